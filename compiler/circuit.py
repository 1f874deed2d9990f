"""A program that is compiled once and weighed many times. The application hands in the compiler."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

from ontoprob.compiler.ir import Atom, Program


class Circuit(Protocol):
    """The worlds of a program that have its evidence, under weights that can change.

    All the program's queries must have the same evidence. The circuit *watches* their targets and every
    outcome of every choice. Weights and masses are natural logarithms, so they cannot underflow, and
    `-inf` is exactly the impossible. A circuit has state: it serves one thread at a time.
    """

    def reweigh(self, outcome: Atom, log_probabilities: Sequence[float], row: int = 0) -> None:
        """Replace a row of the choice that has this outcome: a number per outcome, then one for none."""
        ...

    def observe(self, atom: Atom, if_true: float, if_false: float) -> None:
        """Set the log-likelihoods of a watched atom: `0, -inf` makes it evidence, and `0, 0` undoes that."""
        ...

    def log_mass(self) -> float:
        """The mass of the worlds that have the evidence, each times its likelihoods."""
        ...

    def log_masses(self, atom: Atom) -> tuple[float, float]:
        """That mass in two parts: where a watched atom is true, and where it is false.

        Only what changed is computed again, so asking about every watched atom costs about one pass.
        """
        ...


CircuitCompiler: TypeAlias = Callable[[Program], Circuit]
"""Raises LimitError if the circuit cannot be built within the user's limits."""
