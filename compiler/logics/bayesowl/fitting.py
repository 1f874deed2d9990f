"""D-IPFP (section 2.2.3): fit the tables to the constraints, on a circuit that is compiled once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple

from ontoprob.compiler.circuit import Circuit
from ontoprob.compiler.frontends.constraints.model import Constraint, Proposition
from ontoprob.compiler.ir import Atom
from ontoprob.compiler.logics.bayesowl.clauses import Clauses, Compiler, Model, Net
from ontoprob.compiler.logics.bayesowl.ipfp import TOLERANCE, Fitter, Goal
from ontoprob.compiler.logics.bayesowl.odds import log_odds, share
from ontoprob.compiler.logics.bayesowl.structure import Structure
from ontoprob.compiler.model.owl import And, Concept, Not
from ontoprob.compiler.passes.graphs import components


class Miss(NamedTuple):
    """A constraint that does not hold, with the probability that the best tables gave instead."""

    constraint: Constraint
    reached: float


@dataclass(frozen=True, slots=True)
class Fit:
    net: Net
    """The classes and L-nodes that bear on each other. Every other class has its default table."""
    model: Model
    consistent: bool
    """Whether the L-nodes can hold together."""
    failures: tuple[tuple[Miss, ...], ...] = ()
    """For each group of constraints that could not be met, those that miss, the worst first."""
    vacuous: tuple[Constraint, ...] = ()
    """Constraints whose condition is impossible."""


class Gauge(NamedTuple):
    """The atoms for a constraint's conditions with its class, and without it."""

    inside: Atom
    outside: Atom

    def masses(self, circuit: Circuit) -> tuple[float, float]:
        return circuit.log_masses(self.inside)[0], circuit.log_masses(self.outside)[0]


def target_odds(constraint: Constraint) -> float:
    """Of the class, even if the constraint speaks of its complement."""
    odds = log_odds(constraint.probability)
    return odds if constraint.target.positive else -odds


def gauged_model(
    net: Net, constraints: Sequence[Constraint], compiler: Compiler
) -> tuple[Model, list[Gauge]]:
    clauses = Clauses(compiler.name)
    gauges = []
    for number, constraint in enumerate(constraints):
        given, iri = tuple(map(_concept, constraint.conditions)), constraint.target.iri
        inside = clauses.define(Atom("inside", (number,)), And((*given, iri)))
        gauges.append(Gauge(inside, clauses.define(Atom("outside", (number,)), And((*given, Not(iri))))))
    return compiler.model(net, clauses, [atom for gauge in gauges for atom in gauge]), gauges


def _concept(proposition: Proposition) -> Concept:
    return proposition.iri if proposition.positive else Not(proposition.iri)


def fit(
    structure: Structure, constraints: Sequence[Constraint], start: Mapping[str, float], compiler: Compiler
) -> Fit:
    """`start` has the log-odds of the tables that do not begin even."""
    core = structure.part((iri for c in constraints for iri in c.classes), structure.lnodes)
    odds = dict(start)
    model, gauges = gauged_model(Net(core, odds), constraints, compiler)
    if model.circuit.log_mass() == -inf:
        return Fit(Net(core, odds), model, consistent=False)
    failures = []
    for block in _blocks(core, constraints):
        if misses := _fit_block([constraints[at] for at in block], [gauges[at] for at in block], model, odds):
            failures.append(misses)
    pairs = zip(constraints, gauges, strict=True)
    vacuous = tuple(constraint for constraint, gauge in pairs if share(gauge.masses(model.circuit)) is None)
    return Fit(Net(core, odds), model, True, tuple(failures), vacuous)


def _fit_block(
    constraints: Sequence[Constraint], gauges: Sequence[Gauge], model: Model, odds: dict[str, float]
) -> tuple[Miss, ...]:
    """Record the fitted tables in `odds`; or else leave them as they were, and say what misses."""
    classes = list(dict.fromkeys(constraint.target.iri for constraint in constraints))
    dial = {iri: at for at, iri in enumerate(classes)}
    goals = [
        Goal(target_odds(constraint), partial(gauge.masses, model.circuit), dial[constraint.target.iri])
        for constraint, gauge in zip(constraints, gauges, strict=True)
    ]
    dials = [odds.get(iri, 0.0) for iri in classes]
    fitter = Fitter(goals, dials, lambda at, value: model.set_odds(classes[at], value))
    if fitter.fit_tables():
        odds.update(zip(classes, dials, strict=True))
        return ()
    misses = []
    for goal, constraint in sorted(zip(goals, constraints, strict=True), key=lambda pair: -pair[0].error()):
        if goal.error() > TOLERANCE:
            reached = share(goal.masses()) or 0.0
            misses.append(Miss(constraint, reached if constraint.target.positive else 1 - reached))
    fitter.set([odds.get(iri, 0.0) for iri in classes])
    return tuple(misses)


def _blocks(structure: Structure, constraints: Sequence[Constraint]) -> Iterator[list[int]]:
    """Groups of constraints in the order written, each after the groups whose tables it depends on.

    P(C | D) is blind to the tables that D cuts off from C. So the subtrees of a taxonomy converge one by
    one, from the leaves up, and the work grows with their number, not with its square.
    """
    on_table: dict[object, list[int]] = {}
    for at, constraint in enumerate(constraints):
        on_table.setdefault(constraint.target.iri, []).append(at)
    # After the constraints come regions: the classes that stay linked under some condition.
    needs: list[list[int]] = [[] for _ in constraints]
    by_condition: dict[tuple[Proposition, ...], list[int]] = {}
    for at, constraint in enumerate(constraints):
        by_condition.setdefault(constraint.conditions, []).append(at)
    for conditions, members in by_condition.items():
        known = [*structure.ancestors(c.iri for c in conditions if c.positive), *(c.iri for c in conditions)]
        region_of: dict[str, int] = {}
        for at in members:
            target = constraints[at].target.iri
            if target not in region_of:
                region = structure.linked([target], known)
                region_of.update(dict.fromkeys(region, len(needs)))
                factors = dict.fromkeys(factor for iri in region for factor in structure.factors_of(iri))
                needs.append([other for factor in factors for other in on_table.get(factor, ())])
            needs[at].append(region_of[target])
    for component in components(range(len(constraints)), needs.__getitem__):
        if block := sorted(at for at in component if at < len(constraints)):
            yield block
