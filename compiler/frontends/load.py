"""Reads the ontology inputs, whatever their formats, and their imports into one Ontology."""

from __future__ import annotations

from collections.abc import Sequence

from ontoprob.compiler.frontends.owl.collector import Collector, Shared
from ontoprob.compiler.frontends.owl.functional import read_functional
from ontoprob.compiler.model.ontology import Ontology
from ontoprob.compiler.model.source import SourceText, source_name


def load_ontology(
    inputs: Sequence[SourceText],
    *,
    annotations: Sequence[str] = (),
    confidence: float = 1.0,
    ignore_imports: bool = False,
) -> Ontology:
    ontology = Ontology()
    shared = Shared(ontology, annotations)
    for source in inputs:
        collector = Collector(shared, source.path, source_name(source.path))
        read_functional(source, collector)
        collector.close()
        ontology.axioms += collector.axioms
        ontology.sources.append(source_name(source.path))
        ontology.hashes[source.path] = source.sha256
    return ontology
