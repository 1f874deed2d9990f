"""The evaluator of ground programs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from ontoprob.compiler.errors import InputError
from ontoprob.compiler.evaluator import Estimate
from ontoprob.compiler.ir import Atom, Program, Query, Rule
from ontoprob.compiler.passes.cut import asked, cut
from ontoprob.compiler.passes.graphs import components


@dataclass(frozen=True, slots=True)
class Settings:
    method: str = "auto"
    timeout: float = 10.0
    memory: int | None = None
    samples: int = 250_000
    seed: int = 0


class Engine:
    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()

    def evaluate(self, program: Program) -> list[Estimate]:
        diagram = _Diagram(cut(program))
        return [diagram.answer(query) for query in program.queries]

    def possible(self, program: Program, atom: Atom) -> bool:
        return bool(self.evaluate(Program(program.choices, program.rules, (Query("", atom),)))[0].positive)

    def close(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Diagram:
    """An SDD for each atom, over one independent coin per row and outcome."""

    def __init__(self, program: Program) -> None:
        from pysdd.sdd import SddManager, Vtree

        count = 1 + sum(len(choice.rows) * len(choice.outcomes) for choice in program.choices)
        self.manager = SddManager(vtree=Vtree(count, list(range(count, 0, -1)), "right"))
        self.weights = [(0.0, 0.0)]
        self.value: dict[Atom, Any] = {}
        choices = {atom: choice for choice in program.choices for atom in choice.outcomes}
        rules: dict[Atom, list[Rule]] = {}
        for rule in program.rules:
            rules.setdefault(rule.head, []).append(rule)

        def premises(atom: Atom) -> list[Atom]:
            clauses = choices[atom].rows if atom in choices else rules.get(atom, [])
            return [other for clause in clauses for other in clause.body + clause.negated]

        false = self.manager.false()
        for part in components([atom for query in program.queries for atom in asked(query)], premises):
            if part[0] in self.value:
                continue
            if choice := choices.get(part[0]):
                self.value.update(dict.fromkeys(choice.outcomes, false))
                for row in choice.rows:
                    left = self.body(row.body, row.negated)
                    for at, (atom, mass) in enumerate(zip(choice.outcomes, row.probabilities, strict=True)):
                        coin = self.coin(mass, sum(row.probabilities[at + 1 :]) + row.rest)
                        self.value[atom] |= left & coin
                        left &= ~coin
                continue
            self.value.update(dict.fromkeys(part, false))
            changed = True
            while changed:
                changed = False
                for atom in reversed(part):
                    before = self.value[atom]
                    for rule in rules.get(atom, ()):
                        self.value[atom] |= self.body(rule.body, rule.negated)
                    changed |= len(part) > 1 and before.id != self.value[atom].id

    def coin(self, yes: float, no: float) -> Any:
        if yes <= 0 or no <= 0:
            return self.manager.true() if yes > 0 else self.manager.false()
        self.weights.append((yes / (yes + no), no / (yes + no)))
        return self.manager.literal(len(self.weights) - 1)

    def body(self, body: tuple[Atom, ...], negated: tuple[Atom, ...]) -> Any:
        node = self.manager.true()
        for atom in body:
            node &= self.value[atom]
        for atom in negated:
            node &= ~self.value[atom]
        return node

    def mass(self, node: Any) -> float:
        unused = [(1.0, 0.0)] * (self.manager.var_count() + 1 - len(self.weights))
        counter = node.wmc(log_mode=False)
        for variable, (yes, no) in enumerate(self.weights[1:] + unused, 1):
            counter.set_literal_weight(variable, yes)
            counter.set_literal_weight(-variable, no)
        return float(counter.propagate())

    def answer(self, query: Query) -> Estimate:
        given = self.manager.true() if query.evidence is None else self.value[query.evidence]
        if given.is_false():
            raise InputError(f"the evidence '{query.given or query.text}' has probability 0")
        both, total = given & self.value[query.target], self.mass(given)
        return Estimate(
            self.mass(both) / total,
            upper=None if query.rival is None else self.mass(given & ~self.value[query.rival]) / total,
            positive=not both.is_false(),
            certain=both.id == given.id,
            warnings=tuple(
                alert.message.replace("{mass}", f"{self.mass(self.value[alert.atom]):.6g}")
                for alert in query.alerts
                if not self.value[alert.atom].is_false()
            ),
        )
