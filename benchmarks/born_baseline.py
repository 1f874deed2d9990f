"""BORN's method: the module with the completion rules, on unmodified ProbLog."""

from __future__ import annotations

import time

from problog import get_evaluatable
from problog.program import PrologString


def answer(program: str) -> tuple[float, float]:
    """The probability and the seconds. It is called in a worker, which has imported this module before."""
    start = time.perf_counter()
    (probability,) = get_evaluatable("sdd").create_from(PrologString(program)).evaluate().values()
    return probability, time.perf_counter() - start
