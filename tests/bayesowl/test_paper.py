"""The paper's example."""

import runpy
from pathlib import Path

import pytest

import ontoprob
from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text
from ontoprob.compiler.model.source import QueryText
from support.bayesowl import Joint, logic_of, probability

EXAMPLE = Path(__file__).parents[2] / "examples" / "bayesowl"
NATURE = "http://example.org/nature#"
FIGURE_9 = runpy.run_path(str(EXAMPLE / "figure9.py"))


@pytest.fixture(scope="module")
def ontology():
    return load_ontology([read_text(EXAMPLE / "nature.ofn")])


@pytest.fixture(scope="module")
def logic(ontology):
    return logic_of(ontology, (EXAMPLE / "nature.constraints").read_text())


def test_the_structure_is_figure_7(logic):
    variables = logic.network().variables
    assert {name: set(variable.parents) for name, variable in variables.items()} == {
        "Animal": set(),
        "Male": {"Animal"},
        "Female": {"Animal"},
        "Human": {"Animal"},
        "Man": {"Human", "Male"},
        "Woman": {"Human", "Female"},
        "LNodeDisjoint1": {"Male", "Female"},
        "LNodeIntersection2": {"Man", "Human", "Male"},
        "LNodeIntersection3": {"Woman", "Human", "Female"},
        "LNodeUnion4": {"Human", "Man", "Woman"},
    }


def test_the_converged_tables(logic):
    variables = logic.network().variables
    found = {name: round(variables[name].cases[0].probabilities[0], 5) for name in FIGURE_9["FIGURE_9"]}
    assert found == {
        "Animal": 0.92866,
        "Male": 0.95754,
        "Female": 0.95546,
        "Human": 0.18770,
        "Man": 0.47019,
        "Woman": 0.51447,
    }


def test_figure_9_gives_the_printed_scores():
    crisp, uncertain = FIGURE_9["figure_9_answers"]().values()
    assert round(crisp, 4) == 0.9593
    assert round(uncertain, 4) == 0.5756
    assert uncertain == pytest.approx(0.5753, abs=3e-4)


def test_the_printed_0_5753_is_what_three_rounds_of_fitting_the_evidence_give(ontology):
    weights = Joint(ontology).weights({NATURE + name: p for name, p in FIGURE_9["FIGURE_9"].items()})
    for iri, wanted in [(NATURE + "Animal", 0.7), (NATURE + "Male", 0.1)] * 3:
        now = probability(weights, iri)
        scale = {True: wanted / now, False: (1 - wanted) / (1 - now)}
        weights = {true: weight * scale[iri in true] for true, weight in weights.items()}
    assert round(probability(weights, NATURE + "Female"), 4) == 0.5753


@pytest.mark.parametrize(
    ("text", "score"), [("not Male and Animal", 0.96), ("Male ~ 0.1, Animal ~ 0.7", 0.576)]
)
def test_female_is_the_most_similar_class(logic, text, score):
    assert logic.similar(QueryText(text))[0] == (NATURE + "Female", pytest.approx(score))


def test_through_the_api():
    with ontoprob.load(EXAMPLE / "nature.ofn", constraints=EXAMPLE / "nature.constraints") as knowledge:
        assert knowledge.query("P(Human | Female)").probability == pytest.approx(0.10625)
        assert knowledge.query("satisfiable Man and Woman").probability == 0
