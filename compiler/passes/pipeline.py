"""The order of the passes."""

from __future__ import annotations

from collections.abc import Sequence

from ontoprob.compiler.ir import Program
from ontoprob.compiler.passes.cut import cut
from ontoprob.compiler.passes.detours import drop_detours
from ontoprob.compiler.passes.equivalents import merge_equivalents
from ontoprob.compiler.passes.fold import fold
from ontoprob.compiler.passes.formula import Formula
from ontoprob.compiler.passes.split import split


def simplify(program: Program) -> Program:
    """A smaller program with the same answers. Its choices are the user's, and its rules keep causes."""
    program = cut(program)
    simpler = merge_equivalents(fold(program))
    return program if simpler is program else cut(simpler)


def narrow(formula: Formula, literals: Sequence[int]) -> Formula:
    """What is left to compile of a simplified program, for the joint distribution of a few literals."""
    kept = [abs(literal) for literal in literals]
    formula = split(formula.cut(kept), kept)
    direct = drop_detours(formula, kept)
    return (formula if direct is formula else split(direct.cut(kept), kept)).cut(kept)
