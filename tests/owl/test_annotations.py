import random

import pytest

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.frontends.annotations import parse_condition
from ontoprob.compiler.model.ontology import Context, ContextLiteral
from support.damage import refusals
from support.owl_syntaxes import load

HERE = Origin("f", 3)


def ontology(body, **options):
    prefixes = "Prefix(:=<http://e/#>) Prefix(my:=<http://my/terms/>)"
    return load(f"{prefixes}\nOntology(<http://e/>\n{body}\n)", **options)


@pytest.mark.parametrize(
    ("text", "number"), [("0", 0), (" 1.0 ", 1), (".5", 0.5), ("5.0E-1", 0.5), ("1e-12", 1e-12)]
)
def test_numbers(text, number):
    assert parse_condition(text, HERE) == number


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("x", "x"),
        ("\\+x,\\+ y ;¬z", "not x, not y; not z"),
        ("not(x), \\+ (y), not not z", "not x, not y, z"),
        ("nothing, note", "nothing, note"),
        ("(a, b); (c)", "a, b; c"),
        ("age = 0-10, not age=old", "age=0-10, not age=old"),
        ("'two words'='a, b'", "two words=a, b"),
        ("works(pump, 2)", "works(pump,2)"),
    ],
)
def test_contexts(text, meant):
    assert str(parse_condition(text, HERE)) == meant


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("0,5", "as 0.5"),
        ("50%", "as 0.5"),
        ("NaN", "not a probability"),
        ("INF", "not a probability"),
        ("1/2", "not a probability"),
        ("0.5, x", "not a probability"),
        ("1.5", "1.5 is out of range"),
        ("-0.1", "out of range"),
        (" ", "empty"),
        ("x,", "a variable at its end"),
        ("x, 0.5", "a variable before '0.5'"),
        ("x and y", "before 'and y'"),
        ("not", "a variable"),
        ("not (x, y)", "cannot read the context"),
        ("(x; y), z", "cannot read the context"),
    ],
)
def test_what_is_ambiguous_is_refused(text, says):
    with pytest.raises(InputError, match=says) as error:
        parse_condition(text, HERE)
    assert error.value.origin == HERE


def test_a_printed_context_reads_back_the_same():
    for seed in range(200):
        rng = random.Random(seed)
        literals = [
            ContextLiteral(variable, rng.choice([None, "lo", "3"]), rng.random() < 0.5)
            for variable in ("x", "Not", "note_1", "été")
        ]
        context = Context(
            tuple(tuple(rng.sample(literals, rng.randint(1, 3))) for _ in range(rng.randint(1, 3)))
        )
        assert parse_condition(str(context), HERE) == context
    assert refusals(lambda text: parse_condition(text, HERE), "\\+x, age=old; (not 'y z', w)", range(300))


@pytest.mark.parametrize(
    "name", ["weight", "my:weight", "http://my/terms/weight", "<http://my/terms/weight>"]
)
def test_the_user_names_a_further_property(name):
    loaded = ontology('SubClassOf(Annotation(my:weight "0.5") :A :B)', annotations=[name])
    assert (loaded.axioms[0].conditions, loaded.warnings) == ((0.5,), [])


def test_a_named_property_that_is_never_used_gets_a_warning():
    (warning,) = ontology("SubClassOf(:A :B)", annotations=["my:weight"]).warnings
    assert "--annotation my:weight matches no annotation" in warning


@pytest.mark.parametrize("annotation", ['my:weight "0.5"', 'my:Probability "x"', 'my:confidence "1"'])
def test_a_likely_probability_under_another_property_gets_a_warning(annotation):
    loaded = ontology(
        f"SubClassOf(Annotation({annotation}) :A :B)\nSubClassOf(Annotation({annotation}) :B :C)"
    )
    (warning,) = loaded.warnings
    assert warning.startswith("t.owl:3:") and "--annotation" in warning and "2 times" in warning
    assert loaded.axioms[0].conditions == ()


def test_ordinary_annotations_get_none():
    assert ontology('SubClassOf(Annotation(rdfs:comment "why") Annotation(my:rank "1") :A :B)').warnings == []


@pytest.mark.parametrize(
    "body",
    [
        'AnnotationAssertion(:prob :A "0.5")',
        'Declaration(Annotation(:prob "0.5") Class(:A))',
        'Annotation(:prob "0.5")',
        'AnnotationAssertion(Annotation(:prob "0.5") rdfs:label :A "a")',
        'SubClassOf(Annotation(Annotation(:prob "0.5") rdfs:comment "why") :A :B)',
    ],
)
def test_a_probability_attached_to_nothing_gets_a_warning(body):
    (warning,) = ontology(body).warnings
    assert warning.startswith("t.owl:3:") and "not attached to a logical axiom" in warning


def test_several_annotations_are_alternatives_but_a_repeat_is_not():
    loaded = ontology(
        'SubClassOf(Annotation(:prob "0.5") Annotation(:prob "0.5") Annotation(my:prob "0.5") :A :B)'
    )
    assert loaded.axioms[0].conditions == (0.5, 0.5)


def test_a_repeated_axiom_is_one_coin():
    loaded = ontology(
        'DisjointClasses(Annotation(:prob "0.5") :A :B) DisjointClasses(Annotation(:prob "0.5") :B :A)'
    )
    assert len(loaded.axioms) == 1
    assert "counts once" in loaded.warnings[0]


def test_an_uncertain_axiom_that_is_also_certain_gets_a_warning():
    loaded = ontology('SubClassOf(:A :B)\nSubClassOf(Annotation(:prob "0.5") :A :B)')
    assert [axiom.conditions for axiom in loaded.axioms] == [(), (0.5,)]
    assert loaded.warnings[0].startswith("t.owl:3: an uncertain axiom is also stated without")


def test_a_probability_must_be_a_literal():
    with pytest.raises(InputError, match=r"t\.owl:3: .*write it as a literal"):
        ontology("SubClassOf(Annotation(:prob :x) :A :B)")
