"""Cuts a large network down to what a query needs.

Every L-node is evidence, so the whole taxonomy bears on every answer. But a *branch*, which hangs from
the rest by one class, does so through one number: the chance that its L-nodes hold when that class is
true. A query keeps the branches that lead to its classes; the others are folded into the tables.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import TypeAlias

from ontoprob.compiler.logics.bayesowl.clauses import Model, Net
from ontoprob.compiler.logics.bayesowl.odds import log_sides, log_sum
from ontoprob.compiler.logics.bayesowl.structure import LNode, Structure

_SMALL = 30
"""A connected network with no more nodes than this is kept whole, with its tables as fitted."""

_Vertex: TypeAlias = tuple[bool, "str | LNode"]  # whether it is a table (or else a class), and whose
_TOP: _Vertex = (False, "")


@dataclass(eq=False, slots=True)
class _Branch:
    """A biconnected part of the graph of classes and tables. Without an anchor it is the top of a network."""

    anchor: str
    classes: list[str] = field(default_factory=list)
    lnodes: list[LNode] = field(default_factory=list)
    log_holds: float = 0.0


class Folding:
    def __init__(self, structure: Structure, net: Net, model: Model) -> None:
        """`net` and `model` cover the part of the structure that is not barren. The model is not kept."""
        self.whole = Net(structure, net.odds)
        self._branch_of: dict[str, _Branch] = {}
        self._hanging: dict[str, list[_Branch]] = {}
        self._small: dict[_Branch, list[_Branch]] = {}
        self._required: set[str] = set()
        rank = {iri: at for at, iri in enumerate(net.structure.parents)}
        network: list[_Branch] = []
        for branch in _branches(net.structure):
            branch.classes.sort(key=rank.__getitem__)
            self._branch_of.update(dict.fromkeys(branch.classes, branch))
            network.append(branch)
            if branch.anchor:
                self._hanging.setdefault(branch.anchor, []).append(branch)
                continue
            if sum(len(part.classes) + len(part.lnodes) for part in network) <= _SMALL:
                self._small[branch] = network
            else:
                for part in network[:-1]:
                    self._measure(part, model)
            network = []

    def around(self, classes: Iterable[str]) -> Net:
        """A network in which these classes have the same joint distribution, given the L-nodes."""
        classes = list(classes)
        kept: dict[_Branch, None] = {}
        for iri in self.whole.structure.ancestors(classes):
            branch = self._branch_of.get(iri)
            while branch and branch not in kept:
                kept.update(dict.fromkeys(self._small.get(branch, [branch])))
                branch = self._branch_of.get(branch.anchor)
        below: dict[str, float] = {}
        for iri in (iri for branch in kept for iri in branch.classes):
            folded = [branch for branch in self._hanging.get(iri, ()) if branch not in kept]
            if log_holds := sum(branch.log_holds for branch in folded):
                below[iri] = log_holds
        required = [iri for branch in kept for iri in branch.classes if iri in self._required]
        lnodes = sorted((lnode for branch in kept for lnode in branch.lnodes), key=lambda lnode: lnode.number)
        part = self.whole.structure.part([*classes, *below, *required], lnodes)
        return _absorb(Net(part, self.whole.odds, {}, tuple(required)), below)

    def _measure(self, branch: _Branch, model: Model) -> None:
        """Take any one state of the branch: its weight over its posterior is the chance that we want."""
        true, false = model.log_masses(branch.anchor)
        if false == -inf:
            self._required.add(branch.anchor)
        if true == -inf:
            branch.log_holds = -inf
            return
        if not branch.lnodes and not any(map(self._log_below, branch.classes)):
            return
        state = {branch.anchor: True}
        model.circuit.observe(model.atom(branch.anchor), 0.0, -inf)
        for iri in branch.classes:
            masses = model.log_masses(iri)
            state[iri] = masses[0] > masses[1]
            model.circuit.observe(model.atom(iri), *((0.0, -inf) if state[iri] else (-inf, 0.0)))
            if all(state[parent] for parent in self.whole.structure.parents[iri]):
                passes, fails = log_sides(self.whole.odds.get(iri, 0.0))
                branch.log_holds += passes + self._log_below(iri) if state[iri] else fails
            branch.log_holds -= max(masses) - log_sum(*masses)
        for iri in state:
            model.circuit.observe(model.atom(iri), 0.0, 0.0)

    def _log_below(self, iri: str) -> float:
        return sum(branch.log_holds for branch in self._hanging.get(iri, ()))


def _absorb(net: Net, below: dict[str, float]) -> Net:
    """Condition each table on what was folded below it, and hand the rest of the weight to its parent."""
    odds, survival = {}, {}
    for iri, parents in reversed(net.structure.parents.items()):
        odds[iri] = net.odds.get(iri, 0.0)
        if iri not in below:
            continue
        true, false = log_sides(odds[iri])
        total = min(log_sum(true + below[iri], false), 0.0)
        odds[iri] = odds[iri] + below[iri] if below[iri] > -inf else -inf
        if parents[1:]:
            survival[iri] = total
        elif parents:
            below[parents[0]] = below.get(parents[0], 0.0) + total
    return Net(net.structure, odds, survival, net.required)


def _branches(structure: Structure) -> Iterator[_Branch]:
    """Hopcroft and Tarjan's search, inner branches first. The root classes all hang from one top."""
    roots = [(True, iri) for iri, parents in structure.parents.items() if not parents]

    def neighbours(vertex: _Vertex) -> list[_Vertex]:
        is_table, owner = vertex
        if not is_table:
            return [(True, factor) for factor in structure.factors_of(str(owner))]
        top = [_TOP] if isinstance(owner, str) and not structure.parents[owner] else []
        return [*((False, iri) for iri in structure.scope(owner)), *top]

    found, low = {_TOP: 0}, {_TOP: 0}
    unassigned: list[_Vertex] = []
    path: list[tuple[_Vertex, Iterator[_Vertex], int]] = [(_TOP, iter(roots), 0)]
    while path:
        vertex, pending, start = path[-1]
        for other in pending:
            if other not in found:
                found[other] = low[other] = len(found)
                path.append((other, iter(neighbours(other)), len(unassigned)))
                unassigned.append(other)
                break
            low[vertex] = min(low[vertex], found[other])
        else:
            path.pop()
            above = path[-1][0] if path else _TOP
            low[above] = min(low[above], low[vertex])
            if path and not above[0] and low[vertex] >= found[above]:
                owners = [owner for is_table, owner in unassigned[start:] if is_table]
                del unassigned[start:]
                classes = [owner for owner in owners if isinstance(owner, str)]
                yield _Branch(str(above[1]), classes, [owner for owner in owners if isinstance(owner, LNode)])
