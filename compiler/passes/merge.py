"""Several programs -> one that gives each query its answer, with all the evidence asserted at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ontoprob.compiler.errors import InputError
from ontoprob.compiler.ir import Alert, Atom, Choice, Program, Query, Row, Rule

_Bodies: TypeAlias = frozenset[tuple[frozenset[Atom], frozenset[Atom]]]
_Definition: TypeAlias = Choice | _Bodies
"""An atom that is only used has no bodies. That too is a definition: it is false."""


def merge(programs: Sequence[Program]) -> Program:
    """What the programs define alike is shared, and what they define differently is renamed apart.

    Asserted evidence acts on all that shares a choice with it. So a program that differs from the first in
    a choice or in its evidence shares nothing: it becomes an independent copy.
    """
    queries = [query for program in programs for query in program.queries]
    for query in queries:
        if query.given != queries[0].given:
            raise InputError(
                f"the queries {queries[0].text} and {query.text} have different evidence, but a ProbLog "
                "program can assert only one; write a program for each with -o FOLDER/"
            )
    if len(programs) == 1:
        return programs[0]
    definitions = [_definitions(program) for program in programs]
    taken = {atom.predicate for defined in definitions for atom in defined}
    shared: dict[Atom, _Definition] = {}
    choices: list[Choice] = []
    rules: list[Rule] = []
    queries = []
    for number, (program, defined) in enumerate(zip(programs, definitions, strict=True), 1):
        apart = _conflicts(program, defined, shared)
        evidence = {query.evidence for query in program.queries}
        if (
            any(isinstance(defined[atom], Choice) for atom in apart)
            or not apart.isdisjoint(evidence)
            or (queries and evidence != {query.evidence for query in programs[0].queries})
        ):
            apart = set(defined)
        renamed = _rename(program, _renamer(apart, number, taken))
        choices += [c for c in renamed.choices if c.outcomes and c.outcomes[0] not in shared]
        rules += [rule for rule in renamed.rules if rule.head not in shared]
        queries += renamed.queries
        shared |= {atom: definition for atom, definition in defined.items() if atom not in apart}
    return Program(tuple(choices), tuple(rules), tuple(queries))


def _definitions(program: Program) -> dict[Atom, _Definition]:
    bodies = defaultdict(set)
    for rule in program.rules:
        bodies[rule.head].add((frozenset(rule.body), frozenset(rule.negated)))
    defined: dict[Atom, _Definition] = {used: frozenset() for _, used in _dependencies(program)}
    for query in program.queries:
        asked = (query.target, query.evidence, query.rival, *(alert.atom for alert in query.alerts))
        defined.update({atom: frozenset() for atom in asked if atom is not None})
    defined.update({head: frozenset(found) for head, found in bodies.items()})
    for choice in program.choices:
        defined.update(dict.fromkeys(choice.outcomes, choice._replace(cause=None)))
    return defined


def _dependencies(program: Program) -> Iterator[tuple[Atom, Atom]]:
    for rule in program.rules:
        for used in rule.body + rule.negated:
            yield rule.head, used
    for choice in program.choices:
        for row in choice.rows:
            for used in row.body + row.negated:
                yield from ((outcome, used) for outcome in choice.outcomes[:1])


def _conflicts(
    program: Program, defined: dict[Atom, _Definition], shared: dict[Atom, _Definition]
) -> set[Atom]:
    """The atoms that mean something else in `shared`, and all that depend on them."""
    pending = [atom for atom, definition in defined.items() if shared.get(atom, definition) != definition]
    found = set(pending)
    users = defaultdict(list)
    for head, used in _dependencies(program) if pending else ():
        users[used].append(head)
    while pending:
        for head in users[pending.pop()]:
            if head not in found:
                found.add(head)
                pending.append(head)
    return found


def _renamer(apart: set[Atom], number: int, taken: set[str]) -> Callable[[Atom], Atom]:
    """`sub` in the second program becomes `sub_2`."""
    names = {}
    for predicate in sorted({atom.predicate for atom in apart}):
        name = f"{predicate}_{number}"
        while name in taken:
            name += "_"
        taken.add(name)
        names[predicate] = name
    return lambda atom: Atom(names[atom.predicate], atom.args) if atom in apart else atom


def _rename(program: Program, name: Callable[[Atom], Atom]) -> Program:
    def each(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(map(name, atoms))

    def choice(old: Choice) -> Choice:
        rows = tuple(Row(row.probabilities, each(row.body), each(row.negated)) for row in old.rows)
        return Choice(each(old.outcomes), rows, old.cause)

    def rule(old: Rule) -> Rule:
        return Rule(name(old.head), each(old.body), each(old.negated), old.name, old.cause)

    def query(old: Query) -> Query:
        return replace(
            old,
            target=name(old.target),
            evidence=old.evidence and name(old.evidence),
            rival=old.rival and name(old.rival),
            alerts=tuple(Alert(name(alert.atom), alert.message) for alert in old.alerts),
        )

    return Program(
        tuple(map(choice, program.choices)),
        tuple(map(rule, program.rules)),
        tuple(map(query, program.queries)),
    )
