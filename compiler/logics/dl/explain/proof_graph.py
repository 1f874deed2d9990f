"""All proofs of a goal as an and/or graph over axioms, with a lower bound on what a proof costs."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from ontoprob.compiler.ir import Atom, Rule

_GOAL = 0


class Inference(NamedTuple):
    head: int
    premises: tuple[int, ...]
    axioms: tuple[int, ...]


class Bound(NamedTuple):
    cost: float
    """No proof costs less."""
    axioms: frozenset[int]
    """Those of one cheap proof."""


class ProofGraph:
    """Axioms are numbered by their place in `prices`.

    An axiom's price is some items, each with a cost. A proof pays once for each item of its axioms, so
    axioms under one context share its cost.
    """

    def __init__(
        self, rules: Iterable[Rule], goal: Atom, prices: Mapping[Atom, Mapping[Hashable, float]]
    ) -> None:
        numbers = {atom: number for number, atom in enumerate(prices)}
        nodes: dict[Hashable, int] = {goal: _GOAL}

        def node(key: Hashable) -> int:
            return nodes.setdefault(key, len(nodes))

        self.inferences = [
            Inference(
                node(rule.head),
                tuple(dict.fromkeys(node(atom) for atom in rule.body if atom not in numbers)),
                tuple(numbers[atom] for atom in rule.body if atom in numbers),
            )
            for rule in rules
        ]
        # Items are nodes too: leaves, which are reached by paying for them.
        self.items = [
            {node(("item", item)): cost for item, cost in price.items() if cost} for price in prices.values()
        ]
        self.costs = {item: cost for price in self.items for item, cost in price.items()}
        self.bodies = [
            (*dict.fromkeys(item for axiom in each.axioms for item in self.items[axiom]), *each.premises)
            for each in self.inferences
        ]
        self.deriving: list[list[int]] = [[] for _ in nodes]
        self.using: list[list[int]] = [[] for _ in nodes]
        self.citing: list[list[int]] = [[] for _ in prices]
        for index, (inference, body) in enumerate(zip(self.inferences, self.bodies, strict=True)):
            self.deriving[inference.head].append(index)
            for used in body:
                self.using[used].append(index)
            for axiom in inference.axioms:
                self.citing[axiom].append(index)

    def cost(self, axioms: Iterable[int]) -> float:
        return sum(self.costs[item] for item in sorted({item for a in axioms for item in self.items[a]}))

    def bound(self, forced: Collection[int], banned: Iterable[int]) -> Bound | None:
        """For the proofs without `banned`, paying for `forced` too. None if there is no proof."""
        return _Ascent(self, forced, banned).run()

    def necessary(self, among: Collection[int]) -> set[int] | None:
        """The axioms that every proof from `among` uses. None if there is no proof."""
        return _necessary([each for each in self.inferences if all(a in among for a in each.axioms)])

    def minimise(self, axioms: Collection[int], dear: Collection[int] = ()) -> frozenset[int]:
        """A minimal subset that still proves the goal. The axioms in `dear` are dropped last."""
        kept = set(axioms)
        usable = [each for each in self.inferences if kept.issuperset(each.axioms)]
        while spare := kept - (_necessary(usable) or set()):
            dropped = max(spare, key=lambda axiom: (axiom not in dear, self.cost([axiom]), axiom))
            kept.remove(dropped)
            usable = [each for each in usable if dropped not in each.axioms]
        return frozenset(kept)


def _necessary(inferences: Sequence[Inference]) -> set[int] | None:
    """A greatest fixpoint: a node needs what all its inferences need. Sets of axioms are bits."""
    bits = {axiom: bit for bit, axiom in enumerate({a: None for each in inferences for a in each.axioms})}
    using: dict[int, list[Inference]] = {}
    for inference in inferences:
        for premise in inference.premises:
            using.setdefault(premise, []).append(inference)
    needs: dict[int, int] = {}
    pending = deque(each for each in inferences if not each.premises)
    while pending:
        head, premises, axioms = pending.popleft()
        if all(premise in needs for premise in premises):
            needed = 0
            for part in (*(needs[premise] for premise in premises), *(1 << bits[axiom] for axiom in axioms)):
                needed |= part
            needed &= needs.get(head, -1)
            if needed != needs.get(head):
                needs[head] = needed
                pending += using.get(head, ())
    return {axiom for axiom, bit in bits.items() if needs[_GOAL] >> bit & 1} if _GOAL in needs else None


class _Ascent:
    """Dual ascent, as Wong's for Steiner trees.

    The zone holds the goal and, for each inference of a node in it, one part of the body that is not
    reached yet. So every proof has an item in the zone, and paying the same toward all those items
    raises the bound by that much. Where proofs are paths this is Dijkstra's algorithm, and exact.
    """

    def __init__(self, graph: ProofGraph, forced: Collection[int], banned: Iterable[int]) -> None:
        self._graph = graph
        self._paid = graph.cost(forced)
        self._owed = dict(graph.costs)
        self._blocked = {index for axiom in banned for index in graph.citing[axiom]}
        self._missing = [len(body) for body in graph.bodies]
        self._via: dict[int, int | None] = {}
        self._zone: set[int] = set()
        self._due: list[tuple[float, int]] = []
        self._watching: dict[int, list[int]] = {}
        facts = [index for index, body in enumerate(graph.bodies) if not body and index not in self._blocked]
        self._reach([*((item, None) for axiom in sorted(forced) for item in graph.items[axiom])])
        self._reach((graph.inferences[index].head, index) for index in facts)

    def run(self) -> Bound | None:
        while _GOAL not in self._via:
            self._zone, self._due, self._watching = {_GOAL}, [], {}
            self._grow(self._graph.deriving[_GOAL])
            while True:
                if not self._due:
                    return None
                self._paid, item = heappop(self._due)
                # Once a derived node of the zone is reached, the zone is larger than it need be.
                if not self._zone.isdisjoint(self._reach([(item, None)])[1:]):
                    break
                self._grow(self._watching.pop(item))
            self._owed.update((item, due - self._paid) for due, item in self._due)
        return Bound(self._paid, self._proof())

    def _grow(self, inferences: Iterable[int]) -> None:
        pending = list(inferences)
        for index in pending:
            if index in self._blocked:
                continue
            unreached = [node for node in self._graph.bodies[index] if node not in self._via]
            node = next((node for node in reversed(unreached) if node in self._zone), unreached[0])
            self._watching.setdefault(node, []).append(index)
            if node not in self._zone:
                self._zone.add(node)
                pending += self._graph.deriving[node]
                if node in self._owed:
                    heappush(self._due, (self._paid + self._owed[node], node))

    def _reach(self, starts: Iterable[tuple[int, int | None]]) -> list[int]:
        """Breadth first, so that of the proofs that cost the same a shallow one is found."""
        reached = []
        pending = list(starts)
        for node, via in pending:
            if node not in self._via:
                self._via[node] = via
                reached.append(node)
                for index in self._graph.using[node]:
                    self._missing[index] -= 1
                    if not self._missing[index] and index not in self._blocked:
                        pending.append((self._graph.inferences[index].head, index))
        return reached

    def _proof(self) -> frozenset[int]:
        axioms: set[int] = set()
        pending, seen = [_GOAL], {_GOAL}
        for node in pending:
            via = self._via[node]
            assert via is not None
            inference = self._graph.inferences[via]
            axioms.update(inference.axioms)
            pending += [premise for premise in inference.premises if premise not in seen]
            seen.update(inference.premises)
        return frozenset(axioms)
