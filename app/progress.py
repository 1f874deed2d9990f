"""A progress bar for long work."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, unit: str) -> Iterator[Callable[[int], object]]:
    """Yields a function that takes the number of steps just done. Only a terminal sees the bar."""
    if total < 2 or not (sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    # Its monitor thread would otherwise be alive when a worker process is forked.
    tqdm.monitor_interval = 0
    with tqdm(total=total, unit=f" {unit}", delay=1, leave=False, miniters=1) as bar:
        yield bar.update
