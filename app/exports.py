"""What `export` writes for each extension."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

from ontoprob.compiler.backends.bif import write_bif
from ontoprob.compiler.backends.dne import write_dne
from ontoprob.compiler.backends.dot import write_dot
from ontoprob.compiler.backends.svg import write_svg
from ontoprob.compiler.logics.base import Logic
from ontoprob.compiler.model.source import QueryText

if TYPE_CHECKING:
    from ontoprob.compiler.logics.bko import BkoLogic

EXPORTS: dict[str, Callable[[Logic, Sequence[QueryText]], str]] = {
    ".bif": lambda logic, _: write_bif(logic.network()),
    ".dne": lambda logic, _: write_dne(logic.network()),
    ".dot": lambda logic, queries: write_dot(logic.graph(queries)),
    ".svg": lambda logic, queries: write_svg(logic.graph(queries)),
    ".bko": lambda logic, _: cast("BkoLogic", logic).fused_rules(),
}
