"""Finds the clauses whose head may match a goal, without looking at the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

from ontoprob.compiler.frontends.problog.syntax import Clause
from ontoprob.compiler.frontends.problog.terms import NUMBERED
from ontoprob.compiler.ir import Atom, Term, Var

Entry: TypeAlias = tuple[Atom, int]
"""A head, and the position of its clause."""

_Path: TypeAlias = tuple[int, ...]
_MAX_PATHS = 12


class ClauseIndex:
    """Each way of calling a predicate gets a table of its own, when it is first used."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self.predicates: dict[tuple[str, int], list[Entry]] = {}
        self._tables: dict[Hashable, dict[tuple[int, ...], dict[Hashable, list[Entry]]]] = {}
        self._ground: dict[Atom, list[Entry]] = defaultdict(list)
        self._general: set[tuple[str, int]] = set()
        for position, clause in enumerate(clauses):
            for head in dict.fromkeys(clause.heads):
                signature = head.predicate, len(head.args)
                self.predicates.setdefault(signature, []).append((head, position))
                if clause.ground:
                    self._ground[head].append((head, position))
                else:
                    self._general.add(signature)

    def candidates(self, goal: Atom, ground: bool) -> Sequence[Entry]:
        """`goal` is frozen, and its predicate has a clause."""
        signature = goal.predicate, len(goal.args)
        entries = self.predicates[signature]
        if ground and signature not in self._general:
            return self._ground.get(goal, ())
        if len(entries) < 4:
            return entries
        paths, symbols = _symbols(goal)
        tables = self._tables.get((signature, paths))
        if tables is None:
            tables = self._tables[signature, paths] = defaultdict(lambda: defaultdict(list))
            for entry in entries:
                found = [_symbol_at(entry[0], path) for path in paths]
                fixed = tuple(index for index, symbol in enumerate(found) if symbol is not None)
                tables[fixed][tuple(found[index] for index in fixed)].append(entry)
        return list(_lookup(tables, symbols))


def _lookup(
    tables: dict[tuple[int, ...], dict[Hashable, list[Entry]]], symbols: list[Hashable]
) -> Iterator[Entry]:
    """Heads are grouped by the places at which they have no variable."""
    for fixed, table in tables.items():
        yield from table.get(tuple([symbols[index] for index in fixed]), ())


def _symbols(goal: Atom) -> tuple[tuple[_Path, ...], list[Hashable]]:
    """The outermost places at which the goal has no variable, and what it has there."""
    paths: list[_Path] = []
    symbols: list[Hashable] = []
    compounds: list[tuple[_Path, Atom]] = [((), goal)]
    for path, compound in compounds:
        for index, term in enumerate(compound.args):
            if len(paths) < _MAX_PATHS and not (isinstance(term, Atom) and term.predicate == NUMBERED):
                paths.append((*path, index))
                symbols.append(_symbol(term))
                if isinstance(term, Atom):
                    compounds.append((paths[-1], term))
    return tuple(paths), symbols


def _symbol(term: Term) -> Hashable:
    return (term.predicate, len(term.args)) if isinstance(term, Atom) else term


def _symbol_at(term: Term, path: _Path) -> Hashable | None:
    """None where a variable could stand for anything, and also where the term has no such place."""
    for index in path:
        if not isinstance(term, Atom) or index >= len(term.args):
            return None
        term = term.args[index]
    return None if isinstance(term, Var) else _symbol(term)
