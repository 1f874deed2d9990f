"""What the compiler may ask of a runtime. The application hands one in; no logic computes on its own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Protocol

from ontoprob.compiler.ir import Atom, Program


@dataclass(frozen=True, slots=True)
class Estimate:
    """The answer to one query of a program."""

    probability: float
    method: Literal["exact", "sample"] = "exact"
    interval: tuple[float, float] | None = None
    upper: float | None = None
    positive: bool | None = None
    """Whether a possible world has the evidence and the target: by logic, not rounding. None if unknown."""
    certain: bool | None = None
    """Whether every possible world with the evidence has the target. None if unknown."""
    warnings: tuple[str, ...] = ()


class Evaluator(Protocol):
    """Evaluates ground programs under the user's method and limits."""

    def evaluate(self, program: Program) -> list[Estimate]:
        """One estimate per query. Raises InputError on impossible evidence, and LimitError."""
        ...

    def possible(self, program: Program, atom: Atom) -> bool:
        """Whether some world of positive probability has the atom. Never a guess: LimitError instead."""
        ...
