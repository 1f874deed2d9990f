"""The tableau for all worlds at once.

A node stands for the ABox, or for every individual that one demand calls for under parents that could
push the same atoms. Its clauses are projected onto its parent's atoms. What is left are lemmas: "no
individual with this demand has these atoms and lacks those", each a fact with its own inferences.
Parents take the lemmas as clauses. Nodes are shared and may be their own descendants: the least
fixpoint of the rules does the work of blocking.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field

from ontoprob.compiler.logics.tableau.budget import Budget
from ontoprob.compiler.logics.tableau.grounding import PARENT, Grounding
from ontoprob.compiler.logics.tableau.projection import project
from ontoprob.compiler.logics.tableau.proofs import Clause, Fact
from ontoprob.compiler.logics.tableau.search import Outcome
from ontoprob.compiler.logics.tableau.theory import Theory


@dataclass(slots=True, eq=False)
class _Node:
    number: int
    demand: int
    grounding: Grounding
    lemmas: dict[frozenset[int], Fact] = field(default_factory=dict)
    parents: set[int] = field(default_factory=set)
    taken: set[tuple[int, Fact]] = field(default_factory=set)
    """The lemmas of successors that are among its clauses, by individual."""


class Saturation:
    def __init__(self, theory: Theory, budget: Budget) -> None:
        self._theory, self._budget = theory, budget
        self._nodes = [_Node(0, 0, Grounding.of_abox(theory, budget))]
        self._by_request: dict[tuple[int, frozenset[int]], _Node] = {}
        self._stale = [0]
        """A heap of negated numbers: the newest node goes first, and the ABox last."""
        self._queued = {0}
        self._replaceable: set[Fact] = set()

    def run(self) -> Outcome:
        """The fact that holds in exactly the inconsistent worlds. If interrupted, call it again."""
        while True:
            node = self._nodes[-self._stale[0]]
            if not self._gather(node):
                continue
            projected = project(node.grounding.clauses, self._theory.size, self._budget)
            if not node.number:
                return Outcome(projected.get(frozenset()))
            self._queued.remove(-heapq.heappop(self._stale))
            if self._publish(node, projected):
                for parent in node.parents:
                    self._queue(parent)

    def _gather(self, node: _Node) -> bool:
        """Take in the lemmas of the node's successors. False if it must wait for new ones, or has grown."""
        theory, grounding = self._theory, node.grounding
        grounding.close()
        before = len(self._nodes), len(node.taken)
        for individual, label in list(grounding.labels.items()):
            for demand in sorted(label & theory.demands.keys()) if individual != PARENT else ():
                sources = frozenset(label & theory.along(theory.demands[demand].role).keys())
                successor = self._successor(demand, sources)
                successor.parents.add(node.number)
                self._budget.spend(1 + len(successor.lemmas))
                for literals, fact in successor.lemmas.items():
                    if (individual, fact) not in node.taken:
                        node.taken.add((individual, fact))
                        grounding.add(individual, Clause(literals, (fact,)))
        return before == (len(self._nodes), len(node.taken))

    def _successor(self, demand: int, sources: frozenset[int]) -> _Node:
        if (demand, sources) not in self._by_request:
            grounding = Grounding.of_successor(self._theory, self._budget, demand, sources)
            node = self._by_request[demand, sources] = _Node(len(self._nodes), demand, grounding)
            self._nodes.append(node)
            self._queue(node.number)
        return self._by_request[demand, sources]

    def _publish(self, node: _Node, projected: dict[frozenset[int], Fact]) -> bool:
        """Give the lemmas their latest proofs, which cover the earlier ones. True if parents should know."""
        changed = False
        for literals, proof in projected.items():
            if node.demand in literals:
                continue
            lemma = literals | {-node.demand}
            fact = node.lemmas.setdefault(lemma, Fact())
            if not fact.enough & ~proof.needs:
                continue
            needs, enough = fact.needs, fact.enough
            if fact in self._replaceable:
                self._replaceable.remove(fact)
                fact.inferences.pop()
            fact.infer("Successor", (proof,))
            # Inferences are dropped on the strength of `enough`, so the proof behind that has to stay.
            if fact.enough == enough:
                self._replaceable.add(fact)
            changed |= fact.needs != needs or fact.sure
        return changed

    def _queue(self, number: int) -> None:
        if number not in self._queued:
            self._queued.add(number)
            heapq.heappush(self._stale, -number)
