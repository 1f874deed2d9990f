"""What BIF and DNE both need of a network: full tables of a bearable size, and plain identifiers."""

from __future__ import annotations

import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ontoprob.compiler.errors import LimitError
from ontoprob.compiler.model.network import Case, Network, Variable

_SMALL_TABLE = 1024
_HELPER_ROWS = 64
_MAX_NUMBERS = 2_000_000

_Rest: TypeAlias = tuple[Case, ...]
"""What is left of a table once some parents are known."""


class Node(NamedTuple):
    """A variable with a row for each combination of its parents' values, the last parent changing fastest."""

    name: str
    values: tuple[str, ...]
    parents: tuple[str, ...]
    rows: list[tuple[float, ...]]


def full_tables(network: Network) -> dict[str, Node]:
    """Parents before children. A sparse table with many parents gets deterministic helper nodes."""
    nodes: dict[str, Node] = {}
    for variable in network.variables.values():
        size = math.prod(len(nodes[parent].values) for parent in variable.parents)
        if _is_bearable(size, variable):
            rows = [rest[0].probabilities for rest in _rests([variable.cases], variable.parents, nodes)]
            nodes[variable.name] = Node(variable.name, variable.values, variable.parents, rows)
        else:
            _add_with_helpers(variable, nodes, network.variables)
    return nodes


def _is_bearable(size: int, variable: Variable) -> bool:
    return size <= max(_SMALL_TABLE, 4 * len(variable.cases))


def _add_with_helpers(variable: Variable, nodes: dict[str, Node], taken: Collection[str]) -> None:
    """Each helper takes a few more parents, and has a value for each table that can then be left."""
    uses = Counter(parent for case in variable.cases for parent, _ in case.given)
    waiting = [parent for parent, _ in reversed(uses.most_common())]
    names = (f"{variable.name}_helper_{number}" for number in itertools.count(1))
    states: list[_Rest] = [variable.cases]
    helper: tuple[str, ...] = ()
    while True:
        group: list[str] = []
        size = len(states)
        while waiting and (not group or size * len(nodes[waiting[-1]].values) <= _HELPER_ROWS):
            group.append(waiting.pop())
            size *= len(nodes[group[-1]].values)
        rests = _rests(states, group, nodes)
        if not waiting:
            rows = [rest[0].probabilities for rest in rests]
            nodes[variable.name] = Node(variable.name, variable.values, (*helper, *group), rows)
            return
        states = list(dict.fromkeys(rests))
        if size * len(states) > _MAX_NUMBERS:
            message = f"the table of {variable.name} is too large to write in full; give it fewer parents"
            raise LimitError(message, variable.origin)
        if len(states) == 1:
            helper = ()
            continue
        name = next(name for name in names if name not in taken and name not in nodes)
        certain = {state: tuple(float(other is state) for other in states) for state in states}
        values = tuple(f"state{number}" for number in range(1, len(states) + 1))
        nodes[name] = Node(name, values, (*helper, *group), [certain[rest] for rest in rests])
        helper = (name,)


def _rests(rests: list[_Rest], parents: Sequence[str], nodes: dict[str, Node]) -> list[_Rest]:
    for parent in parents:
        rests = [_restrict(rest, parent, value) for rest in rests for value in nodes[parent].values]
    return rests


def _restrict(cases: _Rest, parent: str, value: str) -> _Rest:
    left = tuple(
        Case(tuple(pair for pair in given if pair[0] != parent), probabilities)
        for given, probabilities in cases
        if dict(given).get(parent, value) == value
    )
    alike = all(case.probabilities == left[0].probabilities for case in left)
    return (Case((), left[0].probabilities),) if alike else left


def identifiers(names: Collection[str], legal: re.Pattern[str], length: int) -> dict[str, str]:
    """A distinct identifier for each name: the name itself if that is legal, and else something like it."""
    chosen = {name: name for name in names if legal.fullmatch(name) and len(name) <= length}
    used = set(chosen)
    suffixes: dict[str, Iterator[int]] = {}
    for name in names:
        if name not in chosen:
            plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            stem = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[: length - 8]
            candidate = stem = stem if legal.fullmatch(stem) and stem[0].isalpha() else f"x{stem}"
            while candidate in used:
                candidate = f"{stem}_{next(suffixes.setdefault(stem, itertools.count(2)))}"
            chosen[name] = candidate
            used.add(candidate)
    return chosen


def decimal(probability: float) -> str:
    return repr(abs(float(probability)))
