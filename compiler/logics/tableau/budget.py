"""Limits on work. Methods take turns by counted steps, so that no clock decides the output."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class OutOfTime(Exception):
    """The deadline has passed."""


class _OutOfSteps(Exception):
    """An attempt has used up its steps."""


class Budget:
    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._steps = 0
        self._limit = math.inf
        self._next_look = 0

    def spend(self, steps: int = 1) -> None:
        """Call this only where work that is to be resumed can be interrupted."""
        self._steps += steps
        if self._steps > self._limit:
            raise _OutOfSteps
        if self._steps >= self._next_look:
            self._next_look = self._steps + 500
            if time.monotonic() > self._deadline:
                raise OutOfTime

    def attempt(self, steps: float, work: Callable[[], T]) -> T | None:
        """The result of the work, or None if it needs more steps. Attempts can be nested."""
        outer = self._limit
        self._limit = min(outer, self._steps + steps)
        try:
            return work()
        except _OutOfSteps:
            if self._steps > outer:
                raise
            return None
        finally:
            self._limit = outer
