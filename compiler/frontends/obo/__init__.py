"""The OBO flat file format, read by its standard mapping to OWL."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ontoprob.compiler.model.ontology import Header, Ontology
from ontoprob.compiler.model.source import SourceText

_START = re.compile(
    r"\s*+(?:[!#].*\s*+)*+(?:format-version\s*:|(?:[\w-]+:.*\s*+|[!#].*\s*+)*+\[(?i:Term|Typedef|Instance)\])"
)


def looks_like_obo(text: str) -> bool:
    return _START.match(text) is not None


def read_obo(source: SourceText, ontology: Ontology, annotations: Sequence[str]) -> Header:
    """Add the file's axioms, names and warnings to the ontology."""
    from ontoprob.compiler.frontends.obo.translate import Translator

    return Translator(source, ontology, annotations).run()
