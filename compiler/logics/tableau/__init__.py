"""BALC's tableau as ground clauses, for SH with inverses, reflexivity and regular property chains."""

from ontoprob.compiler.logics.tableau.calculus import Tableau

__all__ = ["Tableau"]
