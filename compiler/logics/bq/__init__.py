"""BQ: the two-level Bayesian network of Bellandi's thesis, learnt from an ontology's instances."""

from ontoprob.compiler.logics.bq.logic import BqLogic

__all__ = ["BqLogic"]
