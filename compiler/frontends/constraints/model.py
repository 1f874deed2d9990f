"""A stated probability."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.model.manchester import Namer
from ontoprob.compiler.model.owl import NOTHING, THING
from ontoprob.compiler.model.vocabulary import local_name


class Proposition(NamedTuple):
    """That an individual is in a class, or that it is not."""

    iri: str
    positive: bool = True

    def render(self, name: Namer) -> str:
        return name(self.iri) if self.positive else f"not {name(self.iri)}"


@dataclass(frozen=True, slots=True)
class Constraint:
    """P(target | conditions) = probability."""

    target: Proposition
    conditions: tuple[Proposition, ...]
    probability: float
    origin: Origin

    @property
    def classes(self) -> tuple[str, ...]:
        return self.target.iri, *(condition.iri for condition in self.conditions)

    def render(self, name: Namer) -> str:
        """A line of a constraint file."""
        given = ", ".join(condition.render(name) for condition in self.conditions)
        return f"P({self.target.render(name)}{given and ' | '}{given}) = {self.probability!r}"

    def __str__(self) -> str:
        return self.render(local_name)


def make_constraint(
    targets: list[Proposition], conditions: Iterable[Proposition], probability: float, origin: Origin
) -> Constraint:
    """The checks that every syntax shares."""
    if len(targets) != 1:
        raise InputError(
            "a constraint gives the probability of one class; for P(A, B), state P(A) and P(B | A)", origin
        )
    given = tuple(dict.fromkeys(c for c in conditions if c != Proposition(THING)))
    constraint = Constraint(targets[0], given, probability, origin)
    if THING in constraint.classes or NOTHING in constraint.classes:
        raise InputError("owl:Thing and owl:Nothing have fixed probabilities; remove this constraint", origin)
    if len(set(constraint.classes)) < len(constraint.classes):
        raise InputError(f"{constraint} names a class twice; name each class once", origin)
    return constraint
