"""A Bayesian network over named variables, and its place in the rule IR."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ontoprob.compiler.errors import Origin
from ontoprob.compiler.ir import Atom, Choice, Row

BOOLEAN = ("true", "false")


class Case(NamedTuple):
    """A distribution over a variable's values, for when its parents have the values in `given`.

    A parent that `given` does not name may have any value, so a sparse table stays small.
    """

    given: tuple[tuple[str, str], ...]
    probabilities: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Variable:
    """Its cases exclude each other and cover every combination of the parents. Each sums to 1."""

    name: str
    values: tuple[str, ...]
    parents: tuple[str, ...]
    cases: tuple[Case, ...]
    origin: Origin

    def __str__(self) -> str:
        return f"P({self.name} | {', '.join(self.parents)})" if self.parents else f"P({self.name})"


@dataclass(frozen=True, slots=True)
class Network:
    """The variables by name, parents before children. A Boolean one has exactly the values `BOOLEAN`."""

    variables: dict[str, Variable] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def literal(self, name: str, value: str) -> tuple[Atom, bool]:
        """The atom for a variable's value, and whether the atom is to be true or false."""
        if self.variables[name].values == BOOLEAN:
            return Atom("context", (name,)), value == "true"
        return Atom("context", (name, value)), True

    def choice(self, name: str) -> Choice:
        variable = self.variables[name]
        values = BOOLEAN[:1] if variable.values == BOOLEAN else variable.values
        rows = []
        for case in variable.cases:
            literals = [self.literal(parent, value) for parent, value in case.given]
            body = tuple(atom for atom, positive in literals if positive)
            negated = tuple(atom for atom, positive in literals if not positive)
            rows.append(Row(case.probabilities[: len(values)], body, negated))
        return Choice(tuple(self.literal(name, value)[0] for value in values), tuple(rows), variable)
