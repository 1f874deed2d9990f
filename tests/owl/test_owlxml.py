import pytest

from ontoprob.compiler.errors import InputError
from ontoprob.compiler.model import owl
from support.owl_syntaxes import load


def ontology(body, base="http://e/dir/t"):
    return load(
        f'<!DOCTYPE Ontology [<!ENTITY e "http://e/">]><Ontology xmlns="{owl.OWL}" xml:base="{base}">\n'
        f'<Prefix name="" IRI="http://e/default#"/><Prefix name="ex" IRI="&e;ex#"/>\n{body}\n</Ontology>'
    )


@pytest.mark.parametrize(
    ("attribute", "iri"),
    [
        ('IRI="#A"', "http://e/dir/t#A"),
        ('IRI="other#A"', "http://e/dir/other#A"),
        ('IRI="&e;A"', "http://e/A"),
        ('abbreviatedIRI=":A"', "http://e/default#A"),
        ('abbreviatedIRI="ex:A"', "http://e/ex#A"),
        ('IRI="ex:A"', "http://e/ex#A"),
        ('IRI="https://www.w3.org/2002/07/owl#Nothing"', owl.NOTHING),
    ],
)
def test_the_ways_to_write_a_name(attribute, iri):
    (axiom,) = ontology(f'<SubClassOf>\n<Class {attribute}/><Class IRI="urn:B"/></SubClassOf>').axioms
    assert (axiom.statement, axiom.origin.line) == (owl.SubClassOf(iri, "urn:B"), 3)


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("<SubclassOf/>", "did you mean SubClassOf"),
        ('<Class IRI="#A"/>', "not an axiom"),
        ("<Declaration><Class/></Declaration>", "needs the attribute IRI"),
        ('<Declaration><Class abbreviatedIRI="no:A"/></Declaration>', "prefix no: is not declared"),
        ('<Annotation><AnnotationProperty IRI="#prob"/>0.5</Annotation>', "goes in a <Literal>"),
        ("<Declaration></Class>", "not well-formed: mismatched tag"),
    ],
)
def test_errors_say_where_and_what(body, says):
    with pytest.raises(InputError, match=r"t\.owl:3.*" + says):
        ontology(body)
