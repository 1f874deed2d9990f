"""A printed number beside ours, and the files that ours came from."""

from __future__ import annotations

import hashlib
import math
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ontoprob

EXAMPLES = Path(__file__).parents[1]
UNEXPLAINED = "UNEXPLAINED"
NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True)
class Claim:
    """A reason explains one value, `expected`, so that it cannot cover for a wrong answer."""

    where: str
    quantity: str
    printed: str
    ours: float | bool | None = None
    expected: float | None = None
    reason: str = ""
    rounded: bool = False
    """The paper shows only the first digits."""

    @property
    def shown(self) -> str:
        if isinstance(self.ours, bool):
            return "yes" if self.ours else "no"
        return "-" if self.ours is None else f"{self.ours:.7g}"

    @property
    def verdict(self) -> str:
        if self.ours is None:
            return NOT_REPRODUCED if self.reason else UNEXPLAINED
        if self.expected is not None:
            return "differs" if self.reason and _same(self.ours, self.expected) else UNEXPLAINED
        if isinstance(self.ours, bool):
            return "same" if self.shown == self.printed else UNEXPLAINED
        if _same(self.ours, float(self.printed)):
            return "same"
        digits = len(self.printed.partition(".")[2])
        return "rounded" if self.rounded and f"{self.ours:.{digits}f}" == self.printed else UNEXPLAINED


def _same(first: float, second: float) -> bool:
    # BayesOWL's fitting stops within 1e-7 of its constraints, which leaves its tables good to five places.
    return math.isclose(first, second, abs_tol=5e-6)


class Bench(ExitStack):
    """Loads knowledge bases, keeps a record of what they were made of, and closes them at the end."""

    def __init__(self, scratch: Path) -> None:
        super().__init__()
        self.scratch = scratch
        """A folder for generated files."""
        self.runs: list[dict[str, Any]] = []
        # Some examples are inconsistent or unconstrained on purpose.
        self.enter_context(warnings.catch_warnings(action="ignore", category=ontoprob.OntoprobWarning))

    def load(self, *files: str | Path, **options: Any) -> ontoprob.KnowledgeBase:
        """Files are named from the examples folder, `network` and `constraints` too."""
        beside: dict[str, Path] = {
            name: EXAMPLES / options.pop(name) for name in ("network", "constraints") if name in options
        }
        paths = [EXAMPLES / file for file in files]
        self._record([*paths, *beside.values()], options)
        options |= beside
        return self.enter_context(ontoprob.load(*paths, method="exact", **options))

    def asker(self, *files: str | Path, **options: Any) -> Callable[[str], float]:
        knowledge = self.load(*files, **options)
        return lambda query: knowledge.query(query).probability

    def run(self, program: str) -> list[float]:
        self._record([EXAMPLES / program], {})
        return [result.probability for result in ontoprob.run(EXAMPLES / program, method="exact")]

    def _record(self, paths: list[Path], options: dict[str, Any]) -> None:
        inputs = [
            {
                "path": path.relative_to(EXAMPLES).as_posix() if path.is_relative_to(EXAMPLES) else path.name,
                "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
            }
            for path in paths
        ]
        self.runs.append({"inputs": inputs, "options": {**options, "method": "exact"}})
