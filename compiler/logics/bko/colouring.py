"""The narrowest cut, by linear programming: a fractional colouring of the graph of rivals.

Each stretch of the draw goes to a set of blocks of which no two are rivals. The simplex method starts from
one stretch per block, and brings in the set that saves the most until all the stretches fit.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ontoprob.compiler.logics.bko.relations import SLACK, members, union

_MOST_BLOCKS = 100
_MOST_PIVOTS = 500
_SEARCH_STEPS = 20_000


def colour(widths: Sequence[Fraction], rivals: Sequence[set[int]]) -> list[tuple[int, Fraction]]:
    """Stretches that give each block its width, each as a bit mask and a length. Empty if none are found."""
    size = len(widths)
    if size > _MOST_BLOCKS:
        return []
    excluded = [union(1 << other for other in others) for others in rivals]
    basis, lengths = [1 << n for n in range(size)], list(widths)
    inverse = [[Fraction(row == column) for column in range(size)] for row in range(size)]
    for _ in range(_MOST_PIVOTS):
        if sum(lengths) <= 1 + SLACK:
            return [(blocks, length) for blocks, length in zip(basis, lengths, strict=True) if length]
        entering = _dearest([float(sum(column)) for column in zip(*inverse, strict=True)], excluded)
        if not entering:
            break
        rates = [sum(row[n] for n in members(entering)) for row in inverse]
        pivot = min((n for n in range(size) if rates[n] > 0), key=lambda n: lengths[n] / rates[n])
        basis[pivot] = entering
        lengths[pivot] /= rates[pivot]
        inverse[pivot] = [value / rates[pivot] for value in inverse[pivot]]
        for n, rate in enumerate(rates):
            if rate and n != pivot:
                lengths[n] -= rate * lengths[pivot]
                inverse[n] = [
                    own - rate * other for own, other in zip(inverse[n], inverse[pivot], strict=True)
                ]
    return []


def _dearest(prices: Sequence[float], excluded: Sequence[int]) -> int:
    """The set without rivals whose prices have the largest sum, if that is over 1, and else the empty set."""
    best, record = 0, 1 + SLACK
    pending = [(0, 0.0, union(1 << n for n, price in enumerate(prices) if price > 0))]
    for _ in range(_SEARCH_STEPS):
        if not pending:
            break
        chosen, total, candidates = pending.pop()
        if total > record:
            best, record = chosen, total
        if total + sum(prices[n] for n in members(candidates)) > record:
            n = max(members(candidates), key=prices.__getitem__)
            rest = candidates & ~(1 << n)
            pending += (chosen, total, rest), (chosen | 1 << n, total + prices[n], rest & ~excluded[n])
    return best
