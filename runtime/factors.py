"""The network, and the small parts of a large conjunction of evidence, as tables."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from decimal import Decimal
from itertools import count
from typing import NamedTuple, TypeAlias

from ontoprob.compiler.passes.formula import Formula, Variable
from ontoprob.runtime.algebra import Algebra
from ontoprob.runtime.budget import Overrun
from ontoprob.runtime.models import Schedule, least_model

_ZERO, _ONE = Decimal(0), Decimal(1)

_DENSE = 64
"""A table with more combinations of parents, and few rows, is broken into a chain."""

_MOST_CELLS = 1 << 22
_CONJUNCT_CELLS = 1 << 10
_CONJUNCT_ATOMS = 200

_Masses: TypeAlias = tuple[Decimal, ...]
_Row: TypeAlias = tuple[dict[int, list[int]], _Masses]
"""The values that a condition allows for each parent that it names."""


class Factor(NamedTuple):
    """A cell for each combination of values. The last variable runs fastest."""

    scope: tuple[int, ...]
    cells: list[Decimal]


class Factors:
    """Tables whose product is the joint distribution, times 0 where absorbed evidence fails."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._fresh = count(-1, -1)
        self.tables: list[Factor] = []
        self.sizes: dict[int, int] = {}
        """The number of values of each variable, parents first."""
        for variable in formula.ancestry(formula.variables):
            self._add(variable)

    def absorb(self, literal: int) -> bool:
        """Take a conjunct of the evidence as a table, if it depends on few variables."""
        formula = self._formula
        atoms = [abs(literal)]
        for atom in atoms:
            atoms += [premise for premise in dict.fromkeys(formula.premises(atom)) if premise not in atoms]
            if len(atoms) > _CONJUNCT_ATOMS:
                return False
        scope = tuple(
            dict.fromkeys(formula.variables[a].outcomes[0] for a in atoms if a in formula.variables)
        )
        size = math.prod(self.sizes[variable] for variable in scope)
        if not scope or size > _CONJUNCT_CELLS:
            return False
        everywhere = (1 << size) - 1
        holds = {}  # a bit per cell
        period = size
        for variable in scope:
            run = period // self.sizes[variable]
            first_value = everywhere // ((1 << period) - 1) * ((1 << run) - 1)
            for value, outcome in enumerate(formula.variables[variable].outcomes):
                holds[outcome] = first_value << value * run
            period = run
        bits = Algebra(everywhere, 0, operator.and_, operator.or_, everywhere.__xor__, operator.eq)
        true = least_model(Schedule(formula, [literal]), bits, holds.__getitem__).value(literal)
        self.tables.append(Factor(scope, [_ONE if true >> cell & 1 else _ZERO for cell in range(size)]))
        return True

    def _add(self, variable: Variable) -> None:
        rows = [(self._allowed(condition), masses) for condition, masses in variable.rows]
        parents = list(dict.fromkeys(parent for allowed, _ in rows for parent in allowed))
        combinations = math.prod([self.sizes[parent] for parent in parents])
        if combinations > max(_DENSE, 4 * len(rows)):
            parents, rows = self._chain(parents, rows)
        self._add_table(variable.outcomes[0], parents, rows, variable.idle)

    def _allowed(self, condition: Sequence[int]) -> dict[int, list[int]]:
        allowed: dict[int, list[int]] = {}
        for literal in condition:
            outcomes = self._formula.variables[abs(literal)].outcomes
            named = abs(literal) - outcomes[0]
            values = allowed.setdefault(outcomes[0], list(range(len(outcomes) + 1)))
            if literal > 0:
                values[:] = [named] if named in values else []
            elif named in values:
                values.remove(named)
        return allowed

    def _add_table(self, child: int, parents: list[int], rows: list[_Row], idle: _Masses) -> None:
        sizes = self.sizes
        size = sizes[child] = len(idle)
        combinations = math.prod([sizes[parent] for parent in parents])
        _check_size(combinations * size)
        cells = list(idle) * combinations
        for allowed, masses in rows:
            places = [0]
            for parent in parents:
                values = allowed.get(parent, range(sizes[parent]))
                places = [place * sizes[parent] + value for place in places for value in values]
            for place in places:
                cells[place * size : (place + 1) * size] = masses
        self.tables.append(Factor((*parents, child), cells))

    def _chain(self, parents: list[int], rows: list[_Row]) -> tuple[list[int], list[_Row]]:
        """Read the parents one by one into new variables, whose values say which rows may still apply.

        Returns the last of these as the only parent, with the rows in its terms.
        """
        rank = {parent: at for at, parent in enumerate(parents)}
        last = [max(map(rank.__getitem__, allowed), default=0) for allowed, _ in rows]
        alike = {masses: index for index, (_, masses) in enumerate(rows)}
        # A state is the rows still open, or the one that is known to apply.
        states: list[tuple[int, ...] | int] = [tuple(range(len(rows)))]
        previous: list[int] = []
        for at, parent in enumerate(parents):
            following: dict[tuple[int, ...] | int, int] = {}
            moves = []
            for state in states:
                for value in range(self.sizes[parent]):
                    after = state
                    if isinstance(state, tuple):
                        after = tuple(row for row in state if value in rows[row][0].get(parent, (value,)))
                        after = next((alike[rows[row][1]] for row in after if last[row] <= at), after)
                    moves.append(following.setdefault(after, len(following)))
            _check_size(len(moves) * len(following))
            link, states = next(self._fresh), list(following)
            self.sizes[link] = len(states)
            cells = [_ONE if move == state else _ZERO for move in moves for state in range(len(states))]
            self.tables.append(Factor((*previous, parent, link), cells))
            previous = [link]
        return previous, [({link: [at]}, rows[s][1]) for at, s in enumerate(states) if isinstance(s, int)]


def _check_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise Overrun("needs too large a table for one variable of the network")
