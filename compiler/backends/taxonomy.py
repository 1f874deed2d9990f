"""Subsumptions with their probabilities, as TSV or annotated OWL."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ontoprob.compiler.backends.markup import xml_text
from ontoprob.compiler.backends.tsv import write_tsv
from ontoprob.compiler.model.owl import NOTHING, OWL, RDF, RDFS, THING, XSD
from ontoprob.compiler.reports import Table

_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD, "disponte": "http://ml.unife.it/disponte#"}
_CAVEAT = (
    "Each number is the probability of that one subsumption. The subsumptions are not independent, "
    "so reasoning over this file does not give the answers of the knowledge base that it came from."
)


class Subsumption(NamedTuple):
    subclass: str
    superclass: str
    probability: float
    method: str
    interval_low: float | None
    interval_high: float | None
    complete: bool
    subclass_label: str | None
    superclass_label: str | None


def as_table(found: Sequence[Subsumption]) -> Table:
    return Table("", Subsumption._fields, tuple(found))


def write_functional(found: Sequence[Subsumption]) -> str:
    lines = [f"Prefix({prefix}:=<{namespace}>)" for prefix, namespace in _PREFIXES.items()]
    lines += ["Ontology(", f"Annotation(rdfs:comment {_string(_CAVEAT)})"]
    lines.append("Declaration(AnnotationProperty(disponte:probability))")
    for iri, label in _classes(found).items():
        lines.append(f"Declaration(Class(<{_iri(iri)}>))")
        lines += [f"AnnotationAssertion(rdfs:label <{_iri(iri)}> {_string(label)})"] if label else []
    for row in found:
        notes = " ".join(f"Annotation({name} {_string(text)})" for name, text in _annotations(row))
        lines.append(f"SubClassOf({notes} <{_iri(row.subclass)}> <{_iri(row.superclass)}>)")
    return "\n".join([*lines, ")\n"])


def write_turtle(found: Sequence[Subsumption]) -> str:
    def literal(text: str) -> str:
        return _string(text).replace("\n", "\\n").replace("\r", "\\r")

    lines = [f"@prefix {prefix}: <{namespace}> ." for prefix, namespace in _PREFIXES.items()]
    lines += [f"[] a owl:Ontology ; rdfs:comment {literal(_CAVEAT)} ."]
    lines += ["disponte:probability a owl:AnnotationProperty ."]
    for iri, label in _classes(found).items():
        lines.append(f"<{_iri(iri)}> a owl:Class{f' ; rdfs:label {literal(label)}' if label else ''} .")
    for row in found:
        sub, sup = f"<{_iri(row.subclass)}>", f"<{_iri(row.superclass)}>"
        notes = " ; ".join(f"{name} {literal(text)}" for name, text in _annotations(row))
        lines.append(
            f"{sub} rdfs:subClassOf {sup} .\n[] a owl:Axiom ; owl:annotatedSource {sub} ;"
            f" owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget {sup} ; {notes} ."
        )
    return "\n".join([*lines, ""])


def write_rdf_xml(found: Sequence[Subsumption]) -> str:
    namespaces = " ".join(f'xmlns:{prefix}="{namespace}"' for prefix, namespace in _PREFIXES.items())
    lines = ['<?xml version="1.0" encoding="utf-8"?>', f"<rdf:RDF {namespaces}>"]
    lines += [f"<owl:Ontology><rdfs:comment>{_CAVEAT}</rdfs:comment></owl:Ontology>"]
    lines += [f'<owl:AnnotationProperty rdf:about="{_PREFIXES["disponte"]}probability"/>']
    for iri, label in _classes(found).items():
        labelled = f"<rdfs:label>{xml_text(label)}</rdfs:label>" if label else ""
        lines.append(f'<owl:Class rdf:about="{xml_text(_iri(iri))}">{labelled}</owl:Class>')
    for row in found:
        sub, sup = xml_text(_iri(row.subclass)), xml_text(_iri(row.superclass))
        notes = "".join(f"<{name}>{xml_text(text)}</{name}>" for name, text in _annotations(row))
        lines.append(
            f'<rdf:Description rdf:about="{sub}"><rdfs:subClassOf rdf:resource="{sup}"/></rdf:Description>\n'
            f'<owl:Axiom><owl:annotatedSource rdf:resource="{sub}"/>'
            f'<owl:annotatedProperty rdf:resource="{RDFS}subClassOf"/>'
            f'<owl:annotatedTarget rdf:resource="{sup}"/>{notes}</owl:Axiom>'
        )
    return "\n".join([*lines, "</rdf:RDF>\n"])


WRITERS: dict[str, Callable[[Sequence[Subsumption]], str]] = {
    ".tsv": lambda found: write_tsv(as_table(found)),
    ".ofn": write_functional,
    ".ttl": write_turtle,
    ".owl": write_rdf_xml,
    ".rdf": write_rdf_xml,
}


def _classes(found: Sequence[Subsumption]) -> dict[str, str | None]:
    labels = {row.subclass: row.subclass_label for row in found}
    labels |= {row.superclass: row.superclass_label for row in found}
    return {iri: label for iri, label in labels.items() if iri not in (THING, NOTHING)}


def _annotations(row: Subsumption) -> Iterator[tuple[str, str]]:
    yield "disponte:probability", f"{row.probability:.14g}"
    if row.method == "sample":
        yield "rdfs:comment", f"sampled, 99% interval {row.interval_low} to {row.interval_high}"
    if not row.complete:
        yield "rdfs:comment", "incomplete: something that was left out could change this number"


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _iri(iri: str) -> str:
    """Forgiving readers let through characters that would end an IRI in the output."""
    return re.sub(r'[\x00-\x20<>"{}|^`\\]', lambda found: f"%{ord(found[0]):02X}", iri)
