"""The last resort of a fit: Levenberg-Marquardt, which turns all the dials at once and never goes uphill."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from ontoprob.compiler.logics.bayesowl.ipfp import AIM, TOLERANCE, Goal

_NUDGE = 1e-6
_ROUNDS = 200


def fit_by_newton(goals: Sequence[Goal], dials: list[float], apply: Callable[[int, float], None]) -> bool:
    """A round costs a sweep per dial. Goals of 0 and 1 are left to the dials that they already fixed."""
    free = [dial for dial, value in enumerate(dials) if isfinite(value)]

    def gaps() -> NDArray[np.float64]:
        found = [goal.odds - true + false for goal in goals for true, false in [goal.masses()]]
        return np.array([gap if isfinite(gap) else 0.0 for gap in found])

    def move(values: NDArray[np.float64]) -> NDArray[np.float64]:
        for dial, value in zip(free, values.tolist(), strict=True):
            if value != dials[dial]:
                dials[dial] = value
                apply(dial, value)
        return gaps()

    here, gap, damping, slow = np.array([dials[dial] for dial in free]), gaps(), 1.0, 0
    for _ in range(_ROUNDS if free else 0):
        size = float(np.linalg.norm(gap))
        if size < AIM or slow > 5:
            break
        slopes = np.array([(gap - move(here + nudge)) / _NUDGE for nudge in _NUDGE * np.eye(len(free))])
        for _ in range(12):
            curvature = slopes @ slopes.T + (damping * size**2 + 1e-14) * np.eye(len(free))
            step = np.linalg.solve(curvature, slopes @ gap)
            if np.linalg.norm(trial := move(here + step)) < size:
                here, gap, damping = here + step, trial, damping / 3
                break
            damping *= 5
        slow = slow + 1 if np.linalg.norm(gap) > 0.995 * size else 0
    move(here)
    return all(goal.error() <= TOLERANCE for goal in goals)
