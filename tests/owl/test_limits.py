"""Inputs that would take all the memory or time are refused, in a process that has little of either."""

import gzip
import subprocess
import sys

import pytest

from ontoprob.compiler.limits import MAX_FILE_BYTES, MAX_NESTING
from ontoprob.compiler.model.owl import OWL, RDF, RDFS
from support.owl_syntaxes import load

UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from ontoprob.compiler.errors import OntoprobError
from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text
for path in sys.argv[1:]:
    try:
        load_ontology([read_text(path)])
        print(0)
    except OntoprobError as error:
        print(error.exit_status)
"""
TURTLE = f"@prefix : <e:> . @prefix owl: <{OWL}> . @prefix rdf: <{RDF}> . :A <{RDFS}subClassOf> "
RDFXML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns="{OWL}">{{}}</rdf:RDF>'


def nested(depth):
    """In each syntax, an axiom with `depth` complements around a class."""

    def around(opening, inner, closing):
        return opening * depth + inner + closing * depth

    owlxml = around("<ObjectComplementOf>", '<Class IRI="e:B"/>', "</ObjectComplementOf>")
    rdfxml = around("<Class><complementOf>", '<Class rdf:about="e:B"/>', "</complementOf></Class>")
    jsonld = around('{"complementOf": ', '{"@id": "e:B"}', "}")
    return {
        "functional": f"Ontology(SubClassOf(<e:A> {around('ObjectComplementOf(', '<e:B>', ')')}))",
        "owlxml": f'<Ontology xmlns="{OWL}"><SubClassOf><Class IRI="e:A"/>{owlxml}</SubClassOf></Ontology>',
        "manchester": f"Class: <e:A> SubClassOf: {around('not (', '<e:B>', ')')}",
        "turtle": f"{TURTLE}{around('[ owl:complementOf ', ':B', ']')} .",
        "rdfxml": RDFXML.format(f'<Class rdf:about="e:A"><disjointWith>{rdfxml}</disjointWith></Class>'),
        "jsonld": f'{{"@context": {{"@vocab": "{OWL}"}}, "@id": "e:A", "disjointWith": {jsonld}}}',
    }


def with_entities(count, each):
    declared = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * each}">' for n in range(count))
    return f'<!DOCTYPE x [<!ENTITY e0 "words">{declared}]>' + RDFXML.format(f'<Class rdf:ID="&e{count};"/>')


@pytest.mark.parametrize("syntax", nested(0))
def test_nesting_up_to_the_limit_is_read(syntax):
    assert str(load(nested(MAX_NESTING)[syntax]).axioms[0]).count("not ") == MAX_NESTING


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_refusals_under_a_cap_on_memory_and_time(tmp_path):
    doubling = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) ." for n in range(60))
    past_a_limit = {
        **{f"{syntax}-just-over": text for syntax, text in nested(MAX_NESTING + 12).items()},
        **nested(20_000),
        "triple-terms": f"{TURTLE}{'<<( :a :r ' * 20_000}:b{' )>>' * 20_000} .",
        "shared-nodes": f"{TURTLE}_:n0 . {doubling} _:n60 owl:complementOf :B .",
        "multiplying-entities": with_entities(12, 10),
        "chain-of-entities": with_entities(50_000, 1),
        "gzip": gzip.compress(bytes(1 << 24)) * (MAX_FILE_BYTES // (1 << 24) + 1),
    }
    cyclic = {
        "cyclic-expression": f"{TURTLE}_:x . _:x owl:complementOf _:x .",
        "cyclic-list": f"{TURTLE}[ owl:unionOf _:x ] . _:x rdf:first :B ; rdf:rest _:x .",
    }
    inputs = past_a_limit | cyclic
    for name, content in inputs.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *inputs], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, (done.stdout, done.stderr)
    statuses = dict(zip(inputs, done.stdout.split(), strict=True))
    assert statuses == dict.fromkeys(past_a_limit, "3") | dict.fromkeys(cyclic, "2")
