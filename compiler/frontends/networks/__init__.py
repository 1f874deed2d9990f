"""Bayesian networks, as ProbLog clauses or as BIF."""

from __future__ import annotations

from dataclasses import replace

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.frontends.networks.bif import looks_like_bif, read_bif
from ontoprob.compiler.frontends.networks.clauses import read_clause_network
from ontoprob.compiler.model.network import Network
from ontoprob.compiler.model.source import SourceText


def read_network(source: SourceText) -> Network:
    """A validated network, in whichever of the two syntaxes the text is."""
    start = source.text.lstrip()[:200]
    if start.startswith(("<", "// ~->[DNET")):
        kind = "XML" if start[0] == "<" else "a Netica file"
        raise InputError(
            f"this is {kind}; give the network as BIF or ProbLog clauses", Origin(source.path, 1)
        )
    network = read_bif(source) if looks_like_bif(source.text) else read_clause_network(source)
    if not network.variables:
        raise InputError(
            "the network has no variables; define some, as in 0.3::rain.", Origin(source.path, 1)
        )
    return replace(network, warnings=source.warnings + network.warnings)
