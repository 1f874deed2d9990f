"""A network in the Bayesian Interchange Format."""

from __future__ import annotations

import itertools
import re

from ontoprob.compiler.backends.tables import decimal, full_tables, identifiers
from ontoprob.compiler.model.network import Network
from ontoprob.compiler.model.prolog import printable

_IDENTIFIER = (
    r"(?!(?:network|variable|probability|property|type|discrete|table|default)$)[A-Za-z][A-Za-z0-9_]*"
)
_NAME = re.compile(_IDENTIFIER)
_VALUE = re.compile(rf"{_IDENTIFIER}|0|[1-9][0-9]{{0,8}}")
_LENGTH = 200


def write_bif(network: Network) -> str:
    nodes = full_tables(network)
    names = identifiers(nodes, _NAME, _LENGTH)
    values = {}
    lines = ["network ontoprob {", "}"]
    for name, node in nodes.items():
        spelled = identifiers(node.values, _VALUE, _LENGTH)
        values[name] = [spelled[value] for value in node.values]
        renamed = [(names[name], name), *((spelled[value], value) for value in node.values)]
        lines += [f"// {new} stands for {printable(old)}" for new, old in renamed if new != old]
        lines.append(f"variable {names[name]} {{")
        lines += [f"  type discrete [ {len(node.values)} ] {{ {', '.join(values[name])} }};", "}"]
    for name, node in nodes.items():
        parents = f" | {', '.join(names[parent] for parent in node.parents)}" if node.parents else ""
        lines.append(f"probability ( {names[name]}{parents} ) {{")
        keys = itertools.product(*(values[parent] for parent in node.parents))
        for key, row in zip(keys, node.rows, strict=True):
            start = f"({', '.join(key)})" if key else "table"
            lines.append(f"  {start} {', '.join(map(decimal, row))};")
        lines.append("}")
    return "\n".join([*lines, ""])
