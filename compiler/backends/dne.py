"""A network in Netica's DNET-1 format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from ontoprob.compiler.backends.tables import Node, decimal, full_tables, identifiers
from ontoprob.compiler.model.network import Network
from ontoprob.compiler.model.prolog import printable

# Netica's rule for the names of nodes and states.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LENGTH = 30


def write_dne(network: Network) -> str:
    nodes = full_tables(network)
    names = identifiers(nodes, _NAME, _LENGTH)
    lines = ["// ~->[DNET-1]->~", "", "bnet ontoprob {", "", "visual V1 {", "\tdefdispform = BELIEFBARS;"]
    lines += ["\tnodelabeling = TITLE;", "\t};"]
    for node, (x, y) in zip(nodes.values(), _centres(nodes.values()), strict=True):
        states = identifiers(node.values, _NAME, _LENGTH)
        lines += ["", f"node {names[node.name]} {{", "\tkind = NATURE;", "\tdiscrete = TRUE;"]
        lines.append(f"\tstates = ({', '.join(states[value] for value in node.values)});")
        if any(value != state for value, state in states.items()):
            lines.append(f"\tstatetitles = ({', '.join(map(_string, node.values))});")
        lines.append(f"\tparents = ({', '.join(names[parent] for parent in node.parents)});")
        lines.append(f"\tprobs =\n\t\t{_nested(node, nodes)};")
        lines.append(f"\ttitle = {_string(node.name)};")
        lines += ["\tvisual V1 {", f"\t\tcenter = ({x}, {y});", "\t\t};", "\t};"]
    return "\n".join([*lines, "};", ""])


def _string(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _nested(node: Node, nodes: Mapping[str, Node]) -> str:
    """The table, with a level of brackets for each parent."""
    parts = [f"({', '.join(map(decimal, row))})" for row in node.rows]
    for parent in reversed(node.parents):
        size = len(nodes[parent].values)
        parts = ["(" + ",\n\t\t".join(parts[at : at + size]) + ")" for at in range(0, len(parts), size)]
    return parts[0]


def _centres(nodes: Iterable[Node]) -> Iterator[tuple[int, int]]:
    """Each node below its parents. Without a position, Netica would draw them all in one place."""
    depths: dict[str, int] = {}
    widths: Counter[int] = Counter()
    for node in nodes:
        depth = depths[node.name] = max((depths[parent] + 1 for parent in node.parents), default=0)
        yield 120 + 220 * widths[depth], 60 + 130 * depth
        widths[depth] += 1
