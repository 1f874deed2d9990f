"""Weighs a diagram under a network: bucket elimination that climbs the diagram level by level."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ontoprob.runtime.budget import Budget, Overrun
from ontoprob.runtime.factors import Factors
from ontoprob.runtime.layers import Diagram
from ontoprob.runtime.plans import MOST_CELLS

_Array: TypeAlias = NDArray[Any]

_DECIMAL_COST = 30
"""How many floats cost as much as one Decimal."""


class _Table(NamedTuple):
    """Axes are named by their step and sorted, so the variable to sum out is always the first."""

    axes: tuple[int, ...]
    cells: _Array


def weigh_network(diagram: Diagram, factors: Factors, steps: Sequence[int], budget: Budget) -> list[Decimal]:
    """The mass of each root. It is 0 only if the root is impossible."""
    moves, tops, leaves = _moves(diagram)
    exact = [cell for table in factors.tables for cell in table.cells]
    sweep = _Sweep(factors, steps, moves, budget)
    try:
        floats = np.array(exact, dtype=float)
        if any(exact[at] for at in np.flatnonzero(floats < 1e-300).tolist()):
            raise FloatingPointError
        with np.errstate(under="raise"):
            masses = sweep.run(floats, leaves.astype(float))
    except FloatingPointError:
        # Rescaling would not do: the cells of one table can differ by more than a float's range.
        masses = sweep.run(np.array(exact, dtype=object), leaves.astype(object))
    return [Decimal(masses[top]) for top in tops]


def _moves(diagram: Diagram) -> tuple[dict[int, _Array], list[int], _Array]:
    """For each variable, from column to column by value; the columns of the roots; the nodes at the end."""
    columns, tops = np.unique(diagram.roots, return_inverse=True)
    moves = {}
    for layer in diagram.layers:
        after = np.tile(columns, (max(layer.branches) + 1, 1))
        if layer.children:
            children = np.array(list(layer.children.values())).T
            after[:, columns.searchsorted(list(layer.children))] = children
        columns, places = np.unique(after, return_inverse=True)
        moves[layer.variable] = places.reshape(after.shape)[layer.branches]
    return moves, tops.tolist(), columns


class _Sweep:
    def __init__(self, factors: Factors, steps: Sequence[int], moves: dict[int, _Array], budget: Budget):
        self._factors = factors
        self._steps = steps
        self._moves = moves
        self._budget = budget
        self._spent = 0

    def run(self, cells: _Array, leaves: _Array) -> _Array:
        """Takes the cells of all the factors, in a row. Gives the mass of each column at the top."""
        column = len(self._steps)  # the last axis, and the bucket of the constants
        buckets = self._buckets(cells)
        message = _Table((column,), leaves)
        for step, variable in enumerate(self._steps):
            tables, buckets[step] = buckets[step], []
            if variable in self._moves:
                message = self._climb(message, step, self._moves[variable])
            if message.axes[0] == step:
                message = self._sum_out([*tables, message])
            elif tables:
                summed = self._sum_out(tables)
                buckets[summed.axes[0] if summed.axes else column].append(summed)
        masses = message.cells
        for constant in buckets[column]:
            masses = masses * constant.cells
        return masses

    def _buckets(self, cells: _Array) -> list[list[_Table]]:
        rank = {variable: step for step, variable in enumerate(self._steps)}
        buckets: list[list[_Table]] = [[] for _ in range(len(rank) + 1)]
        start = 0
        for scope, own in self._factors.tables:
            table = cells[start : start + len(own)].reshape([self._factors.sizes[v] for v in scope])
            start += len(own)
            axes, places = zip(*sorted((rank[v], at) for at, v in enumerate(scope)), strict=True)
            buckets[axes[0]].append(_Table(axes, table.transpose(places)))
        return buckets

    def _climb(self, message: _Table, step: int, moves: _Array) -> _Table:
        """From the nodes below a level to those at it or above, for each value of its variable."""
        axes, below = message
        if axes[0] != step:
            axes, below = (step, *axes), np.broadcast_to(below, (len(moves), *below.shape))
        shape = (*below.shape[:-1], moves.shape[1])
        self._spend(math.prod(shape), below)
        above = np.empty(shape, below.dtype)
        for value, move in enumerate(moves):
            below[value].take(move, axis=-1, out=above[value], mode="clip")
        return _Table(axes, above)

    def _sum_out(self, tables: list[_Table]) -> _Table:
        sizes = {axis: size for axes, cells in tables for axis, size in zip(axes, cells.shape, strict=True)}
        union = sorted(sizes)
        self._spend(math.prod(sizes.values()), tables[0].cells)
        product, *others = (
            cells.reshape([sizes[axis] if axis in axes else 1 for axis in union]) for axes, cells in tables
        )
        for other in others:
            product = product * other
        return _Table(tuple(union[1:]), np.add.reduce(product, axis=0))

    def _spend(self, cells: int, like: _Array) -> None:
        cost = cells * _DECIMAL_COST if like.dtype == object else cells
        self._spent += cost
        self._budget.afford(self._spent, self._budget.cells)
        if cells > MOST_CELLS:
            raise Overrun("needs a table of more than a gigabyte")
