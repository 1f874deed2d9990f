"""Merge what is certainly equivalent: atoms that derive each other with no condition."""

from __future__ import annotations

from ontoprob.compiler.graphs import components
from ontoprob.compiler.ir import Atom, Program, Rule


def merge_equivalents(program: Program) -> Program:
    """One atom stands for each such set, and each of the others keeps a single rule, from that one."""
    implied_by: dict[Atom, list[Atom]] = {}
    for rule in program.rules:
        if len(rule.body) == 1 and not rule.negated:
            implied_by.setdefault(rule.head, []).append(rule.body[0])
    leader = {
        atom: component[0]
        for component in components(implied_by, lambda atom: implied_by.get(atom, ()))
        for atom in component[1:]
    }
    if not leader:
        return program

    def renamed(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(leader.get(atom, atom) for atom in atoms))

    rules: dict[tuple[Atom, tuple[Atom, ...], tuple[Atom, ...]], Rule] = {}
    for rule in program.rules:
        head, body, negated = leader.get(rule.head, rule.head), renamed(rule.body), renamed(rule.negated)
        if head not in body:
            rules.setdefault((head, body, negated), Rule(head, body, negated, rule.name, rule.cause))
    aliases = (Rule(atom, (first,), name="equivalent") for atom, first in leader.items())
    return Program(program.choices, (*rules.values(), *aliases), program.queries)
