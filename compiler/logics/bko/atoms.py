"""States and draws as atoms and clauses, the same in ground programs and in listings."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from ontoprob.compiler.ir import Atom, Choice, Row, Rule, Term, coin
from ontoprob.compiler.logics.bko.cut import Block, Draw, exact
from ontoprob.compiler.logics.bko.instantiate import Instance
from ontoprob.compiler.model.bko import Assertion, Individual, Namer


class Atoms:
    def __init__(self, name: Namer) -> None:
        self.name = name

    def state(self, state: Assertion) -> Atom:
        """`type(a, C)`, `not_type(a, C)`, `link(a, r, b)` or `not_link(a, r, b)`."""
        subject, *filler = map(self._individual, state.args)
        predicate = ("" if state.predicate.positive else "not_") + ("link" if filler else "type")
        return Atom(predicate, (subject, self.name(state.predicate.iri), *filler))

    def rule(self, instance: Instance) -> Atom:
        """`r(N, a, ...)`: the Nth rule, with these individuals for its variables."""
        return Atom("r", (instance.rule.number, *map(self._individual, instance.values)))

    def fires(self, instance: Instance) -> Atom:
        return Atom("fires", (self.rule(instance),))

    def clauses(self, draw: Draw) -> Iterator[Rule | Choice]:
        """What defines `fires` for the rules of a draw, which is named after the first of them."""
        first = draw.blocks[0].rules[0]
        if len(draw.blocks) == 1:
            yield coin(self.fires(first), draw.widths[0], first.rule)
            return
        cells = tuple(Atom("draw", (self.rule(first), n)) for n in range(1, len(draw.widths) + 1))
        yield Choice(cells, (Row(tuple(draw.widths)),), first.rule)
        for block in draw.blocks:
            lead = block.rules[0]
            hit = Atom("some_fires", (self.rule(lead),)) if block.rules[1:] else self.fires(lead)
            yield from (Rule(hit, (cells[n],), name="interval", cause=lead.rule) for n in block.cells)
            if block.rules[1:]:
                yield from self._independent(block, hit)

    def _independent(self, block: Block, hit: Atom) -> Iterator[Rule | Choice]:
        """Independent coins, given that one came up: pick the first that did, and toss those after it."""
        firsts, afters, coins = (
            [Atom(predicate, (self.rule(each),)) for each in block.rules]
            for predicate in ("first", "after_first", "also")
        )
        masses, none_yet = [], Fraction(1)
        for instance in block.rules:
            masses.append(none_yet * exact(instance.rule.probability))
            none_yet -= masses[-1]
        row = Row(tuple(float(mass / (1 - none_yet)) for mass in masses))
        yield Choice(tuple(firsts), (row,), block.rules[0].rule)
        for n, instance in enumerate(block.rules):
            yield Rule(self.fires(instance), (hit, firsts[n]), name="noisy-or")
            if n:
                yield coin(coins[n], instance.rule.probability, instance.rule)
                yield Rule(self.fires(instance), (hit, afters[n], coins[n]), name="noisy-or")
                yield Rule(afters[n], (firsts[n - 1],), name="noisy-or")
            if n > 1:
                yield Rule(afters[n], (afters[n - 1],), name="noisy-or")

    def _individual(self, individual: Individual) -> Term:
        return self.name(individual) if isinstance(individual, str) else individual
