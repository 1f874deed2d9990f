"""Cycles of ground rules -> the same rules, applied in numbered rounds.

ProbLog follows every path that leads to a cycle or through it, which takes for ever once they are many.
Rules in rounds have no cycle. Some atoms of the cycle are read from the round before, and all others from
the same round. Each round either finds a new one of the former or is the last that changes anything, so
one round more than their number reaches the least model. `run` folds the rounds back into cycles.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from ontoprob.compiler.graphs import components, reachable
from ontoprob.compiler.ir import Atom, Program, Rule, Section, Var
from ontoprob.compiler.model.prolog import IN_ROUND, ROUND_BEFORE

_Graph: TypeAlias = Mapping[Atom, Sequence[Atom]]

_NOW, _BEFORE = Var("K"), Var("J")
_FEW_PATHS = 200
_MANY_PATHS = 200_000


def rule_sections(program: Program) -> list[Section]:
    asked = [atom for query in program.queries for atom in (query.target, query.evidence) if atom]
    cycles = _costly_cycles(program.rules, asked)
    if not cycles:
        return [Section("The rules.", program.rules)]
    number = {atom: index for index, (graph, _) in enumerate(cycles, 1) for atom in graph}
    plain = [rule for rule in program.rules if rule.head not in number]
    needed = {*asked, *(query.rival for query in program.queries)}
    needed.update(alert.atom for query in program.queries for alert in query.alerts)
    inner: list[list[Rule]] = [[] for _ in cycles]
    for rule in program.rules:
        own = number.get(rule.head)
        needed.update(atom for atom in rule.body + rule.negated if number.get(atom) != own)
        if own:
            inner[own - 1].append(_in_rounds(rule, own, *cycles[own - 1]))
    sections = [Section("The rules.", tuple(plain))]
    for index, (graph, carried) in enumerate(cycles, 1):
        last = len(carried) + 1
        exits = [Rule(atom, (Atom(IN_ROUND, (index, last, atom)),)) for atom in graph if atom in needed]
        comment = (
            f"ProbLog is slow on cycles, so cycle {index} goes in rounds. {last} are enough.\n"
            f"{IN_ROUND}({index}, K, Atom) says that Atom is derived in round K."
        )
        sections.append(Section(comment, (*exits, *inner[index - 1])))
    steps = range(1, max(len(carried) for _, carried in cycles) + 1)
    return [*sections, Section("The rounds.", tuple(Rule(Atom(ROUND_BEFORE, (k, k + 1))) for k in steps))]


def _cycles(graph: _Graph) -> Iterator[_Graph]:
    """The strongly connected parts that have an arc."""
    for component in components(graph, lambda atom: graph.get(atom, ())):
        members = set(component)
        if len(component) > 1 or component[0] in graph.get(component[0], ()):
            yield {atom: [used for used in graph[atom] if used in members] for atom in component}


def _costly_cycles(rules: Sequence[Rule], asked: Sequence[Atom]) -> list[tuple[_Graph, set[Atom]]]:
    """Each cycle with the atoms to read from the round before, or none if following the paths is cheaper."""
    # An arc stands once for each rule that has it, as ProbLog follows each.
    uses: dict[Atom, list[Atom]] = defaultdict(list)
    users: dict[Atom, list[Atom]] = defaultdict(list)
    for rule in rules:
        for atom in rule.body + rule.negated:
            uses[rule.head].append(atom)
            users[atom].append(rule.head)
    cycles = list(_cycles(dict(uses)))
    above = set(reachable((atom for cycle in cycles for atom in cycle), users.__getitem__))
    graph = {atom: [used for used in uses[atom] if used in above] for atom in above}
    roots = [atom for atom in asked if atom in above]
    if not _has_more_paths(graph, roots, _FEW_PATHS):
        return []
    found = [(cycle, _feedback_atoms(cycle)) for cycle in cycles]
    size = sum(sum(map(len, cycle.values())) * len(carried) for cycle, carried in found)
    return found if _has_more_paths(graph, roots, min(size, _MANY_PATHS)) else []


def _has_more_paths(graph: _Graph, roots: Sequence[Atom], limit: int) -> bool:
    path: dict[Atom, None] = {}
    pending = [iter(roots)]
    while pending and limit >= 0:
        atom = next((atom for atom in pending[-1] if atom not in path), None)
        if atom is None:
            pending.pop()
            if path:
                path.popitem()
        else:
            limit -= 1
            path[atom] = None
            pending.append(iter(graph[atom]))
    return limit < 0


def _feedback_atoms(cycle: _Graph) -> set[Atom]:
    """Few atoms without which no cycle is left, chosen greedily by the paths through them."""
    found: set[Atom] = set()
    pending = [cycle]
    while pending:
        graph = pending.pop()
        users = dict.fromkeys(graph, 0)
        for used in graph.values():
            for atom in used:
                users[atom] += 1
        # Several at a time from a large part, or this would be quadratic.
        busiest = sorted(graph, key=lambda atom: -users[atom] * len(graph[atom]))[: 1 + len(graph) // 100]
        found.update(busiest)
        pending += _cycles({atom: used for atom, used in graph.items() if atom not in found})
    return found


def _in_rounds(rule: Rule, number: int, cycle: _Graph, carried: set[Atom]) -> Rule:
    body = [Atom(ROUND_BEFORE, (_BEFORE, _NOW))] if not carried.isdisjoint(rule.body) else []
    for atom in rule.body:
        body.append(
            Atom(IN_ROUND, (number, _BEFORE if atom in carried else _NOW, atom)) if atom in cycle else atom
        )
    return rule._replace(head=Atom(IN_ROUND, (number, _NOW, rule.head)), body=tuple(body))
