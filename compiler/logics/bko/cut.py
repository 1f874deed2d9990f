"""One draw from [0, 1), cut into intervals so that rules for rival states never fire together.

    P(Red | A) = 0.5      |--------Red--------|
    P(Green | B) = 0.3                        |---Green---|
    P(Red | not A) = 0.2  |--Red--|

Rules whose antecedents exclude each other may share an interval. Rules that no chain of
consequent-bound rules connects need nothing of each other, so they get separate draws, which compile better.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise, permutations
from typing import NamedTuple, TypeAlias

from ontoprob.compiler.logics.bko.instantiate import Instance
from ontoprob.compiler.logics.bko.relations import SLACK, Relations, members, union

Intervals: TypeAlias = list[tuple[Fraction, Fraction]]

_MOST_STATE_ORDERS = 120


class Block(NamedTuple):
    """Rules that fire independently of each other. Some rule of them fires just if the draw is in `cells`."""

    rules: list[Instance]
    cells: list[int]


class Draw(NamedTuple):
    widths: list[float]
    blocks: list[Block]


class NoCut(Exception):
    def __init__(self, rules: list[Instance]) -> None:
        self.rules = rules


def draws(relations: Relations) -> Iterator[Draw]:
    """The draws of the uncertain rules for one variable. Raises NoCut."""
    for component in _components(relations.everyone, relations.bound):
        rules = [relations.instances[n] for n in members(component)]
        if len(rules) == 1:
            yield Draw([rules[0].rule.probability], [Block(rules, [0])])
            continue
        independent = {n: relations.compatible[n] & ~relations.bound[n] for n in members(component)}
        draw = _cut(list(_components(component, independent)), relations)
        if draw is None:
            raise NoCut(rules)
        yield draw


def exact(probability: float) -> Fraction:
    """The decimal that the user wrote, so that 0.1 + 0.2 + 0.7 is 1."""
    return Fraction(repr(probability))


def _components(among: int, neighbours: Sequence[int] | dict[int, int]) -> Iterator[int]:
    while among:
        component = frontier = among & -among
        while frontier:
            frontier = union(neighbours[n] for n in members(frontier)) & among & ~component
            component |= frontier
        among &= ~component
        yield component


def _cut(blocks: list[int], relations: Relations) -> Draw | None:
    block_of = {n: number for number, block in enumerate(blocks) for n in members(block)}
    rules = [[relations.instances[n] for n in members(block)] for block in blocks]
    widths = [
        1 - math.prod((1 - exact(each.rule.probability) for each in block), start=Fraction(1))
        for block in rules
    ]
    rivals = [{block_of[n] for n in members(union(relations.bound[m] for m in members(b)))} for b in blocks]
    if any(number in others for number, others in enumerate(rivals)):
        return None
    for order in _orders(rules, rivals):
        if placed := _first_fit(order, widths, rivals):
            return _cells(placed, rules)
    return None


def _orders(rules: list[list[Instance]], rivals: list[set[int]]) -> Iterator[list[int]]:
    """State by state, which is enough for two states; then an order that is enough for a chordal graph."""
    states = list(dict.fromkeys(block[0].head for block in rules))
    for attempt, ranking in enumerate(islice(permutations(states), _MOST_STATE_ORDERS)):
        yield sorted(range(len(rules)), key=lambda number: ranking.index(rules[number][0].head))
        if attempt == 0:
            yield _by_most_placed_rivals(rivals)


def _by_most_placed_rivals(rivals: list[set[int]]) -> list[int]:
    counts = dict.fromkeys(range(len(rivals)), 0)
    order = []
    while counts:
        order.append(max(counts, key=counts.__getitem__))
        del counts[order[-1]]
        for other in rivals[order[-1]] & counts.keys():
            counts[other] += 1
    return order


def _first_fit(order: list[int], widths: list[Fraction], rivals: list[set[int]]) -> dict[int, Intervals]:
    """Give each block the lowest part that its rivals have left, in pieces if need be. Empty if it fails."""
    placed: dict[int, Intervals] = {}
    for number in order:
        taken = sorted({piece for other in rivals[number] for piece in placed.get(other, ())})
        pieces: Intervals = []
        start, lacking = Fraction(0), widths[number]
        for low, high in taken:
            if lacking and low > start:
                pieces.append((start, min(low, start + lacking)))
                lacking -= pieces[-1][1] - start
            start = max(start, high)
        if lacking:
            pieces.append((start, start + lacking))
        if pieces[-1][1] > 1 + SLACK:
            return {}
        placed[number] = pieces
    return placed


def _cells(placed: dict[int, Intervals], rules: list[list[Instance]]) -> Draw:
    points = sorted({point for pieces in placed.values() for piece in pieces for point in piece})
    position = {point: n for n, point in enumerate(points)}
    scale = max(points[-1], 1)
    blocks = [
        Block(block, [cell for low, high in placed[n] for cell in range(position[low], position[high])])
        for n, block in enumerate(rules)
    ]
    return Draw([float((high - low) / scale) for low, high in pairwise(points)], blocks)
