"""The least model of a formula in all worlds at once, whatever stands for a set of worlds."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Generator, Iterable
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ontoprob.compiler.errors import InputError
from ontoprob.compiler.passes.formula import Body, Formula
from ontoprob.compiler.passes.graphs import components

T = TypeVar("T")

Steps: TypeAlias = Generator[None, None, T]
"""A computation that pauses after each operation, so that several can take turns."""


class Algebra(NamedTuple, Generic[T]):
    """Sets of worlds: SDD nodes, or a bit per world."""

    true: T
    false: T
    conjoin: Callable[[T, T], T]
    disjoin: Callable[[T, T], T]
    negate: Callable[[T], T]
    same: Callable[[T, T], bool]


class Schedule:
    """The strongly connected parts below some atoms, premises first, and when each value can be let go."""

    def __init__(self, formula: Formula, literals: Iterable[int]) -> None:
        self.formula = formula
        roots = [abs(literal) for literal in literals]
        self.parts = list(components(roots, formula.premises))
        last_use = {}
        for index, part in enumerate(self.parts):
            for atom in part:
                for premise in formula.premises(atom):
                    last_use[premise] = index
        for root in roots:
            last_use.pop(root, None)
        self.released: dict[int, list[int]] = {}
        for atom, index in last_use.items():
            self.released.setdefault(index, []).append(atom)

    def width(self) -> int:
        """The most values that are held at one time."""
        held = most = 0
        for index, part in enumerate(self.parts):
            held += len(part)
            most = max(most, held + len(self.formula.rules.get(part[0], ())))
            held -= len(self.released.get(index, ()))
        return most


class Model(Generic[T]):
    def __init__(self, schedule: Schedule, algebra: Algebra[T], outcome: Callable[[int], T]) -> None:
        self._schedule = schedule
        self._rules = schedule.formula.rules
        self._algebra = algebra
        self._outcome = outcome
        self._values: dict[int, T] = {}
        self.settled = 0
        """How many parts of the schedule are done."""

    def value(self, literal: int) -> T:
        return self._values[literal] if literal > 0 else self._algebra.negate(self._values[-literal])

    def steps(self) -> Steps[None]:
        schedule, values = self._schedule, self._values
        for part in schedule.parts:
            atom = part[0]
            if atom in schedule.formula.variables:
                values[atom] = self._outcome(atom)
            elif len(part) > 1 or any(atom in b or -atom in b for b in self._rules.get(atom, ())):
                yield from self._fixpoint(part)
            else:
                values[atom] = yield from self._any_of(self._rules.get(atom, ()), [])
            for unneeded in schedule.released.get(self.settled, ()):
                del values[unneeded]
            self.settled += 1

    def all_of(self, literals: Iterable[int]) -> Steps[T]:
        return _joined(self._algebra.conjoin, [self.value(x) for x in literals] or [self._algebra.true])

    def _any_of(self, bodies: Iterable[Body], terms: list[T]) -> Steps[T]:
        for body in bodies:
            terms.append((yield from self.all_of(body)))
        return (yield from _joined(self._algebra.disjoin, terms or [self._algebra.false]))

    def _fixpoint(self, part: list[int]) -> Steps[None]:
        """Sweep up and down the cycle, firing only the rules whose premises grew, until none does."""
        values = self._values
        users: dict[int, list[tuple[int, Body]]] = {atom: [] for atom in part}
        for head in part:
            values[head] = self._algebra.false
            for body in self._rules[head]:
                for literal in body:
                    if -literal in users:
                        raise InputError("an atom depends on its own negation; remove `\\+` from that cycle")
                    if literal in users:
                        users[literal].append((head, body))
        due = {head: dict.fromkeys(self._rules[head]) for head in part}
        rank = {atom: at for at, atom in enumerate(part)}
        sweep = _Sweep(len(part))
        while due:
            head = part[sweep.pop()]
            grown = yield from self._any_of(due.pop(head), [values[head]])
            if not self._algebra.same(grown, values[head]):
                values[head] = grown
                for user, body in users[head]:
                    if user not in due:
                        sweep.push(rank[user])
                    due.setdefault(user, {})[body] = None


class _Sweep:
    """A queue of places that serves them as a lift does, from the last down, then up, and so on."""

    def __init__(self, size: int) -> None:
        self._sign = -1
        self._ahead = list(range(1 - size, 1))  # a heap of places times the sign
        self._behind: list[int] = []
        self._at = -size

    def push(self, place: int) -> None:
        if place * self._sign > self._at:
            heapq.heappush(self._ahead, place * self._sign)
        else:
            heapq.heappush(self._behind, -place * self._sign)

    def pop(self) -> int:
        if not self._ahead:
            self._ahead, self._behind, self._sign = self._behind, [], -self._sign
        self._at = heapq.heappop(self._ahead)
        return self._at * self._sign


def _joined(join: Callable[[T, T], T], terms: list[T]) -> Steps[T]:
    """In pairs, because one by one would copy the growing result each time."""
    while len(terms) > 1:
        pairs = []
        for at in range(1, len(terms), 2):
            pairs.append(join(terms[at - 1], terms[at]))
            yield
        terms = pairs + terms[2 * len(pairs) :]
    return terms[0]


def least_model(schedule: Schedule, algebra: Algebra[T], outcome: Callable[[int], T]) -> Model[T]:
    model = Model(schedule, algebra, outcome)
    for _ in model.steps():
        pass
    return model
