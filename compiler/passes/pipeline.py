"""The order of the passes."""

from __future__ import annotations

from ontoprob.compiler.ir import Program
from ontoprob.compiler.passes.cut import cut


def simplify(program: Program) -> Program:
    """A smaller program with the same answers."""
    return cut(program)
