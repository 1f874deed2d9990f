"""Many programs, answered in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ontoprob.compiler.evaluator import Estimate
from ontoprob.compiler.ir import Program
from ontoprob.runtime.engine import Engine

if TYPE_CHECKING:
    from concurrent.futures import Executor


def evaluate_all(
    programs: Iterable[Program],
    engine: Engine,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Iterator[list[Estimate]]:
    """The estimates of each program, in order."""
    return map(engine.evaluate, programs)
