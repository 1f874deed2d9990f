"""Iterative proportional fitting, in log-odds.

Scaling a Boolean table by R / Q and normalising it, as D-IPFP does, adds the difference between the
log-odds of R and of Q to its own. Fitting a likelihood is the same step. So a goal turns one *dial*.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import fsum, hypot, inf, isfinite
from operator import mul
from typing import NamedTuple

from ontoprob.compiler.logics.bayesowl.odds import chance, share

TOLERANCE = 1e-7
"""How closely every goal must hold."""

AIM = 1e-10  # in log-odds, so that rare classes get their digits too
_PLAIN_SWEEPS = 50
_NEARLY = 3e-3
_PATIENCE = 40
_MEMORY = 20
_DIVERGED = 1e6


class Goal(NamedTuple):
    odds: float
    masses: Callable[[], tuple[float, float]]
    """The log masses whose difference is to be `odds`."""
    dial: int

    def error(self) -> float:
        """A goal whose condition is impossible asks for nothing."""
        found = share(self.masses())
        return 0.0 if found is None else abs(found - chance(self.odds))


class Fitter:
    """Turns the dials until the goals hold. `apply` passes a dial's new value on to the circuit."""

    def __init__(
        self, goals: Sequence[Goal], dials: list[float], apply: Callable[[int, float], None]
    ) -> None:
        self._goals = goals
        self._dials = dials
        self._apply = apply

    def set(self, values: Sequence[float]) -> None:
        for dial, value in enumerate(values):
            self._turn(dial, value)

    def _turn(self, dial: int, value: float) -> None:
        if value != self._dials[dial]:
            self._dials[dial] = value
            self._apply(dial, value)

    def fit(self) -> bool:
        """Sweep over the goals in order until they hold, or until that stops helping.

        Where several settings meet the goals, the path picks one. So plain sweeps come first.
        """
        extrapolation = _Anderson()
        best, best_dials, milestone, idle, sweeps = inf, list(self._dials), inf, 0, 0
        while idle < _PATIENCE:
            before = list(self._dials)
            gap = hypot(*map(self._step, self._goals))
            sweeps += 1
            if gap < best:
                best, best_dials = gap, list(self._dials)
            if not AIM < gap < _DIVERGED:
                break
            idle += sweeps >= _PLAIN_SWEEPS
            if gap < 0.95 * milestone:
                milestone, idle = gap, 0
            if best < _NEARLY or sweeps >= _PLAIN_SWEEPS:
                self.set(extrapolation.next(before, list(self._dials)))
        self.set(best_dials)
        return all(goal.error() <= TOLERANCE for goal in self._goals)

    def _step(self, goal: Goal) -> float:
        """Returns how far the goal was from holding. No factor can change a mass of 0."""
        true, false = goal.masses()
        if true == -inf or false == -inf:
            return 0.0
        gap = goal.odds - (true - false)
        self._turn(goal.dial, self._dials[goal.dial] + gap if isfinite(gap) else gap)
        return gap if isfinite(gap) else abs(chance(goal.odds) - chance(true - false))


class _Anderson:
    """Anderson acceleration: guess the fixpoint of the sweep from its last few results.

    Plain sweeps crawl when the goals leave little room, as P(A) = P(B) = 0.5 does for disjoint classes.
    """

    def __init__(self) -> None:
        self._history: list[tuple[list[float], list[float]]] = []  # each sweep's move and result
        self._fallback: list[float] = []
        self._last_move = inf
        self._reach = 1.0

    def next(self, before: list[float], after: list[float]) -> list[float]:
        move = [new - old if isfinite(new - old) else 0.0 for old, new in zip(before, after, strict=True)]
        size = hypot(*move)
        if self._fallback and size > 2 * self._last_move:
            retreat, self._fallback, self._history = self._fallback, [], []
            self._reach /= 4
            return retreat
        self._last_move, self._fallback = size, after if self._history else []
        result = [value if isfinite(value) else 0.0 for value in after]
        leap = self._leap(move, result)
        self._history = [(move, result), *self._history[: _MEMORY - 1]]
        length = max(map(abs, leap))
        scale = 1.0
        if length > self._reach:
            scale = self._reach / length
            self._reach = min(2 * self._reach, 100.0)
        return [value + scale * change for value, change in zip(after, leap, strict=True)]

    def _leap(self, move: list[float], result: list[float]) -> list[float]:
        """Least squares by Gram-Schmidt, newest first, leaving out what the newer sweeps nearly span."""
        basis: list[tuple[list[float], list[float]]] = []
        leap = [0.0] * len(move)
        for old_move, old_result in self._history:
            column, effect = _plus(move, -1.0, old_move), _plus(result, -1.0, old_result)
            size = hypot(*column)
            for unit, unit_effect in basis:
                overlap = _dot(column, unit)
                column, effect = _plus(column, -overlap, unit), _plus(effect, -overlap, unit_effect)
            rest = hypot(*column)
            if rest <= 1e-3 * size or rest < 1e-14:
                break
            basis.append(([value / rest for value in column], [value / rest for value in effect]))
            leap = _plus(leap, -_dot(move, basis[-1][0]), basis[-1][1])
        return leap


def _dot(first: list[float], second: list[float]) -> float:
    return fsum(map(mul, first, second))


def _plus(vector: list[float], factor: float, other: list[float]) -> list[float]:
    return [first + factor * second for first, second in zip(vector, other, strict=True)]
