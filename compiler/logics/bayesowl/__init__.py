"""BayesOWL: a taxonomy as a Bayesian network, fitted to stated probabilities.

Zhang, Sun, Peng and Wang, "BayesOWL: A Prototype System for Uncertainty in Semantic Web".
"""

from ontoprob.compiler.logics.bayesowl.logic import BayesOwlLogic

__all__ = ["BayesOwlLogic"]
