"""Derived facts with all their inferences, and the ground rules that these become."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from ontoprob.compiler import limits
from ontoprob.compiler.errors import LimitError
from ontoprob.compiler.ir import Atom, Rule
from ontoprob.compiler.logics.calculus import Premise


class Fact:
    """Something that holds in the worlds where all the support of one of its inferences does.

    It is `sure` if it is known to hold in every world. It then keeps only the inference that showed
    this, so a proof of a sure fact never leans on itself.
    """

    __slots__ = ("inferences", "premise", "sure")

    def __init__(self, premise: Premise | None = None) -> None:
        self.premise = premise
        self.sure = premise is not None and premise.guard is None
        self.inferences: list[tuple[str, Support]] = []

    def infer(self, rule: str, support: Support) -> Fact:
        if not self.sure:
            if is_sure(support):
                self.sure, self.inferences = True, []
            self.inferences.append((rule, support))
        return self


Support: TypeAlias = tuple[Fact, ...]


def is_sure(support: Support) -> bool:
    for fact in support:  # noqa: SIM110 (the innermost loop: a generator would double its cost)
        if not fact.sure:
            return False
    return True


class Clause(NamedTuple):
    """A disjunction that holds wherever its support does. A negative number is a negated variable."""

    literals: frozenset[int]
    support: Support = ()


def check_size(rules: int) -> None:
    if rules > limits.MAX_GROUND_RULES:
        raise LimitError(
            f"the tableau needs more than {limits.MAX_GROUND_RULES:,} ground rules; "
            "ask about more specific classes, or make fewer axioms uncertain"
        )


def ground_rules(goal: Fact, head: Atom) -> list[Rule]:
    """The inferences that lead to the goal. Atoms carry `head`, so that derivations do not collide."""
    atoms = {goal: head}
    pending = [goal]
    rules = []

    def atom(fact: Fact) -> Atom:
        if len(fact.inferences) == 1 and len(only := fact.inferences[0][1]) == 1 and only[0].premise:
            fact = only[0]
        if fact not in atoms:
            atoms[fact] = Atom("told" if fact.premise else "clause", (head, len(atoms)))
            pending.append(fact)
        return atoms[fact]

    for fact in pending:
        if fact.premise:
            guard = fact.premise.guard
            rules.append(Rule(atoms[fact], (guard,) if guard else (), name="Axiom", cause=fact.premise.axiom))
        bodies = {tuple(dict.fromkeys(map(atom, support))): name for name, support in fact.inferences}
        rules += [
            Rule(atoms[fact], body, name=name) for body, name in bodies.items() if atoms[fact] not in body
        ]
        check_size(len(rules))
    return rules
