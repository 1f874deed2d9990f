"""Timing, peak memory and tables, for every benchmark."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Measured(NamedTuple, Generic[T]):
    value: T
    seconds: float
    megabytes: float
    """The peak resident size of the process so far."""


def measure(work: Callable[..., T], *args: object) -> Measured[T]:
    start = time.perf_counter()
    value = work(*args)
    return Measured(value, time.perf_counter() - start, _peak_megabytes())


def measure_apart(work: Callable[..., T], *args: object) -> Measured[T]:
    """Measure in a fresh process, so that the peak is this work's alone. `work` must be picklable."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, work, *args).result()


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, with floats to three significant digits."""
    lines = [list(columns), ["---"] * len(columns), *([_cell(value) for value in row] for row in rows)]
    print(f"\n{title}\n")
    print("\n".join("| " + " | ".join(line) + " |" for line in lines), flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _peak_megabytes() -> float:
    if sys.platform == "linux":
        # getrusage would also count the parent's size at the moment of the fork.
        with open("/proc/self/status", encoding="ascii") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
