"""A network as clauses of the rule IR: for a query's program, and for a circuit."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ontoprob.compiler.circuit import Circuit, CircuitCompiler
from ontoprob.compiler.errors import LimitError
from ontoprob.compiler.ir import Atom, Choice, Program, Query, Row, Rule, coin
from ontoprob.compiler.logics.bayesowl.formulas import Gates
from ontoprob.compiler.logics.bayesowl.odds import log_sides
from ontoprob.compiler.logics.bayesowl.structure import LNode, Structure
from ontoprob.compiler.model.manchester import Namer, render_concept
from ontoprob.compiler.model.owl import THING, Concept

L_NODES = Atom("l_nodes")
BROKEN = Atom("broken")


@dataclass(frozen=True, slots=True)
class Net:
    """A structure with its tables. The last two fields stand for parts that were folded away."""

    structure: Structure
    odds: Mapping[str, float]
    """The log-odds of a class when all its parents are true. Even, unless given."""
    survival: Mapping[str, float] = field(default_factory=dict)
    """The log-probability that the L-nodes below a class hold when all its parents are true."""
    required: tuple[str, ...] = ()
    """Classes that the L-nodes make true."""


class Clauses:
    """Gathers a program. `name` spells a class in its atoms."""

    def __init__(self, name: Namer) -> None:
        self._name = name
        self._gates = Gates(self._expression)
        self.choices: list[Choice] = []
        self.rules = self._gates.rules

    def atom(self, concept: Concept) -> Atom:
        return self._gates.atom(concept)

    def define(self, head: Atom, concept: Concept) -> Atom:
        self._gates.define(head, concept)
        return head

    def add_concepts(self, net: Net) -> None:
        for iri, parents in net.structure.parents.items():
            draw, passes = self.draw(iri, net.odds.get(iri, 0.0))
            self.choices.append(draw)
            body, negated = (draw.outcomes, ()) if passes else ((), draw.outcomes)
            self.rules.append(
                Rule(self.atom(iri), (*map(self.atom, parents), *body), negated, "concept node")
            )

    def draw(self, iri: str, odds: float) -> tuple[Choice, bool]:
        """A class's table as a coin, and whether that is to be true. Near 1 it is the chance of failing."""
        true, false = log_sides(odds)
        passes = odds < 7 or odds == math.inf
        atom = Atom("passes" if passes else "fails", (self._name(iri),))
        return coin(atom, representable(true if passes else false, self._name(iri))), passes

    def add_l_nodes(self, net: Net) -> tuple[Atom, ...]:
        """Returns the atom that says they all hold, if there are any."""
        before = len(self.rules)
        for lnode in net.structure.lnodes:
            self.rules += self.violation_rules(lnode)
            self.rules.append(Rule(BROKEN, (violated(lnode),), (), "L-node", lnode.axiom))
        for iri, log_chance in net.survival.items():
            survives = Atom("l_nodes_below", (self._name(iri),))
            self.choices.append(coin(survives, representable(log_chance, self._name(iri))))
            parents = tuple(map(self.atom, net.structure.parents[iri]))
            self.rules.append(Rule(BROKEN, parents, (survives,), "folded L-nodes"))
        self.rules += [Rule(BROKEN, (), (self.atom(iri),), "folded L-nodes") for iri in net.required]
        if len(self.rules) == before:
            return ()
        self.rules.append(Rule(L_NODES, (), (BROKEN,)))
        return (L_NODES,)

    def violation_rules(self, lnode: LNode) -> list[Rule]:
        parts: list[Concept] = []

        def name(concept: Concept) -> Atom:
            if isinstance(concept, str) and concept != THING:
                return self._expression(concept)
            parts.append(concept)
            return Atom("l_node_part", (lnode.number, len(parts)))

        gates = Gates(name, lnode.axiom)
        gates.define(violated(lnode), lnode.violation)
        return gates.rules

    def conjunction(self, head: Atom, body: Sequence[Atom], negated: Sequence[Atom] = ()) -> Atom:
        if len(body) == 1 and not negated:
            return body[0]
        self.rules.append(Rule(head, tuple(body), tuple(negated)))
        return head

    def program(self, *queries: Query) -> Program:
        return Program(tuple(self.choices), tuple(self.rules), queries)

    def _expression(self, concept: Concept) -> Atom:
        text = render_concept(concept, self._name)
        return Atom("class" if isinstance(concept, str) else "expression", (text,))


def violated(lnode: LNode) -> Atom:
    return Atom("violated", (lnode.number,))


def representable(log_probability: float, name: str) -> float:
    if -math.inf < log_probability < -700:
        raise LimitError(
            f"the table of {name} has an entry below 1e-300, which cannot be written; "
            "too many L-nodes lie below that class, so split the ontology"
        )
    return math.exp(log_probability)


class Model(NamedTuple):
    """A network's circuit, conditioned on the L-nodes. It watches every class."""

    circuit: Circuit
    atom: Callable[[Concept], Atom]

    def set_odds(self, iri: str, odds: float) -> None:
        self.circuit.reweigh(self.atom(iri), log_sides(odds))

    def log_masses(self, iri: str) -> tuple[float, float]:
        return self.circuit.log_masses(self.atom(iri))


@dataclass(frozen=True, slots=True)
class Compiler:
    """What every step that needs a circuit is handed."""

    name: Namer
    compile_circuit: CircuitCompiler

    def model(
        self, net: Net, clauses: Clauses, watched: Sequence[Atom], evidence: Sequence[Atom] = ()
    ) -> Model:
        """Add the network to the clauses and compile them.

        Here a class is itself a random variable, so that the circuit can follow the graph.
        """
        for iri, parents in net.structure.parents.items():
            clauses.choices.append(
                Choice((clauses.atom(iri),), (Row((0.5,), tuple(map(clauses.atom, parents))),))
            )
        given = clauses.conjunction(Atom("assumed"), (*clauses.add_l_nodes(net), *evidence))
        # A query carries the evidence, so there must be one.
        queries = [Query("", atom, given) for atom in watched or [clauses.atom(THING)]]
        model = Model(self.compile_circuit(clauses.program(*queries)), clauses.atom)
        for iri in net.structure.parents:
            model.set_odds(iri, net.odds.get(iri, 0.0))
        return model
