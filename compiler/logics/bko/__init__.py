"""Bayesian knowledge-driven ontologies (Santos, Jurmain and Ragazzi)."""

from ontoprob.compiler.logics.bko.logic import BkoLogic

__all__ = ["BkoLogic"]
