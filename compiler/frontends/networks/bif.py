"""A network in the Bayesian Interchange Format."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ontoprob.compiler.errors import InputError, LimitError, Origin
from ontoprob.compiler.frontends.networks.order import parents_first
from ontoprob.compiler.frontends.networks.tables import MAX_EXTRA_CASES
from ontoprob.compiler.model.network import BOOLEAN, Case, Network, Variable, nearest
from ontoprob.compiler.model.source import SourceText

if TYPE_CHECKING:
    from lark import Token, Tree

# Tools print as few as two or three decimals, as in 0.33, 0.33, 0.33.
_MAX_ROUNDING = 0.0101
_UNREMARKABLE_ROUNDING = 1e-5

_START = re.compile(
    r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:(?:network|variable)\b[^{}:%;(]*\{|probability\s*\([^()]*\)\s*\{)",
    re.DOTALL,
)


def looks_like_bif(text: str) -> bool:
    return _START.match(text) is not None


def read_bif(source: SourceText) -> Network:
    from ontoprob.compiler.frontends.grammar import parse

    tree = parse("bif", source.text, source.path, 1)
    reader = _Reader(source.path)
    for block in _parts(tree, "variable"):
        reader.declare(block)
    for block in _parts(tree, "probability"):
        reader.define(block)
    return reader.network()


def _parts(tree: Tree[Token], *kinds: str) -> Iterator[Any]:
    return (child for child in tree.children if getattr(child, "data", None) in kinds)


def _name(token: Token) -> str:
    return str(token).strip('"')


class _Reader:
    def __init__(self, file: str) -> None:
        self.file = file
        self.values: dict[str, tuple[str, ...]] = {}
        self.declared: dict[str, Origin] = {}
        self.variables: dict[str, Variable] = {}
        self.warnings: dict[str, str] = {}

    def origin(self, token: Token) -> Origin:
        return Origin(self.file, token.line or 0)

    def declare(self, block: Any) -> None:
        name, origin = _name(block.children[0]), self.origin(block.children[0])
        size = next(token for token in block.children if getattr(token, "type", "") == "NUMBER")
        values = tuple(map(_name, next(_parts(block, "names")).children))
        if name in self.values:
            raise InputError(
                f"{name} is also declared on line {self.declared[name].line}; remove one", origin
            )
        if not values or float(size) != len(values):
            raise InputError(f"{name} is declared with {size} values, but lists {len(values)}", origin)
        if len(set(values)) < len(values):
            raise InputError(f"{name} lists a value twice", origin)
        self.values[name], self.declared[name] = values, origin

    def define(self, block: Any) -> None:
        name, origin = _name(block.children[0]), self.origin(block.children[0])
        parents = tuple(map(_name, block.children[1].children))
        for used in (name, *parents):
            if used not in self.values:
                raise InputError(
                    f"the table of {name} uses {used}, which is not declared{nearest(used, self.values)}; "
                    "add a variable block",
                    origin,
                )
        if name in self.variables:
            raise InputError(f"{name} also has a table on line {self.variables[name].origin.line}", origin)
        if len(set(parents)) < len(parents):
            raise InputError(f"{name} lists a parent twice", origin)
        rows = self.rows(name, parents, block, origin)
        values = self.values[name]
        step = -1 if values == BOOLEAN[::-1] else 1
        cases = tuple(Case(tuple(zip(parents, key, strict=True)), row[::step]) for key, row in rows.items())
        self.variables[name] = Variable(name, values[::step], parents, cases, origin)

    def rows(
        self, name: str, parents: tuple[str, ...], block: Any, origin: Origin
    ) -> dict[tuple[str, ...], tuple[float, ...]]:
        """A distribution for each combination of the parents' values."""
        domains = [self.values[parent] for parent in parents]
        size = math.prod(map(len, domains))
        rows: dict[tuple[str, ...], tuple[float, ...]] = {}
        default = None
        for entry in _parts(block, "row", "table", "default"):
            tokens = entry.children[1].children
            numbers, place = list(map(float, tokens)), self.origin(tokens[0])
            if entry.data == "default":
                if default:
                    raise InputError(f"{name} has two default rows; remove one", place)
                default = self.distribution(name, numbers, place)
                continue
            if entry.data == "row":
                found = [(self.key(name, parents, entry.children[0], place), numbers)]
            else:
                found = list(
                    zip(itertools.product(*domains), self.table(name, numbers, size, place), strict=True)
                )
            for key, row in found:
                if key in rows:
                    raise InputError(f"{name} has two rows for ({', '.join(key)}); remove one", place)
                rows[key] = self.distribution(name, row, place)
        if default and size - len(rows) > MAX_EXTRA_CASES:
            raise LimitError(
                f"the default of {name} stands for over {MAX_EXTRA_CASES:,} rows; use fewer parents", origin
            )
        for key in itertools.product(*domains):
            if key not in rows:
                if default is None:
                    missing = f"row for ({', '.join(key)})" if key else "probabilities"
                    raise InputError(f"the table of {name} has no {missing}; complete it", origin)
                rows[key] = default
        return rows

    def key(self, name: str, parents: tuple[str, ...], names: Any, origin: Origin) -> tuple[str, ...]:
        key = tuple(map(_name, names.children))
        if len(key) != len(parents):
            raise InputError(
                f"{name} has {len(parents)} parents, but this row names {len(key)} values", origin
            )
        for parent, value in zip(parents, key, strict=True):
            if value not in self.values[parent]:
                hint = nearest(value, self.values[parent])
                raise InputError(f"in the table of {name}, {parent} has no value {value}{hint}", origin)
        return key

    def table(self, name: str, numbers: list[float], size: int, origin: Origin) -> list[list[float]]:
        """The rows of a flat table, in which the variable changes slowest and its last parent fastest."""
        width = len(self.values[name])
        if len(numbers) != size * width:
            raise InputError(
                f"the table of {name} needs {size * width} numbers, but has {len(numbers)}", origin
            )
        rows = [numbers[index::size] for index in range(size)]
        chunks = [numbers[start : start + width] for start in range(0, len(numbers), width)]
        if not all(map(_sums_to_one, rows)) and all(map(_sums_to_one, chunks)):
            raise InputError(
                f"the table of {name} is listed row by row, but in BIF the variable changes slowest; "
                "write each row after its parents' values, as in (yes) 0.9, 0.1;",
                origin,
            )
        return rows

    def distribution(self, name: str, row: list[float], origin: Origin) -> tuple[float, ...]:
        if len(row) != len(self.values[name]):
            raise InputError(
                f"{name} has {len(self.values[name])} values, but this row has {len(row)}", origin
            )
        for number in row:
            if not 0 <= number <= 1:
                raise InputError(f"a probability of {name} is {number:g}; it must be from 0 to 1", origin)
        total = math.fsum(row)
        if not _sums_to_one(row):
            raise InputError(f"a row of {name} sums to {total:.10g}; it must sum to 1", origin)
        if abs(total - 1) > _UNREMARKABLE_ROUNDING:
            self.warnings.setdefault(
                name, f"{origin}: a row of {name} sums to {total:.10g}, and was scaled to 1"
            )
        return tuple(row) if abs(total - 1) < 1e-14 else tuple(number / total for number in row)

    def network(self) -> Network:
        for name, origin in self.declared.items():
            if name not in self.variables:
                raise InputError(f"{name} has no table; add probability ( {name} ) {{ ... }}", origin)
        parents = {name: self.variables[name].parents for name in self.declared}
        order = parents_first(parents, lambda name: self.variables[name].origin)
        return Network({name: self.variables[name] for name in order}, tuple(self.warnings.values()))


def _sums_to_one(row: list[float]) -> bool:
    return abs(sum(row) - 1) <= _MAX_ROUNDING
