"""The first-order program, on unmodified ProbLog."""

import random
from pathlib import Path

import pytest

from ontoprob.compiler.backends.problog import write_listing
from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text
from ontoprob.compiler.model.manchester import render
from ontoprob.compiler.model.source import QueryText
from support.dl_bases import NETWORK, ask, build, random_ontology, telling_goals, written
from support.stock import stock_answers

EXAMPLE = Path(__file__).parents[2] / "examples" / "born"


def listed(logic, texts):
    return write_listing(logic.listing([QueryText(text) for text in texts]))


def assert_same_answers(logic, texts):
    answers = stock_answers(listed(logic, texts))
    for number, text in enumerate(texts, 1):
        assert answers[f"answer({number})"] == pytest.approx(ask(logic, text), abs=1e-9), text


def test_the_paper_s_example_reads_as_in_the_paper_and_can_be_extended():
    logic = build(load_ontology([read_text(EXAMPLE / "abc.ofn")]), (EXAMPLE / "abc.pl").read_text())
    text = listed(logic, ["A SubClassOf E"])
    assert "subs('A', exists('r', 'B')) :- context('x0')." in text
    answers = stock_answers(text + "both :- sub('A', 'C'), sub('A', 'D').\nquery(both).\n")
    assert answers["answer(1)"] == pytest.approx(0.1796)
    assert answers["both"] == pytest.approx(ask(logic, "A SubClassOf C and D"))


@pytest.mark.parametrize("seed", range(12))
def test_it_gives_the_answers_of_the_ground_program(seed):
    rng = random.Random(seed)
    ontology = random_ontology(rng, size=6, coins=1)
    texts = [render(goal, str) for goal in telling_goals(rng, ontology, 3)]
    assert_same_answers(build(ontology, NETWORK), [*texts, "inconsistent"])


@pytest.mark.parametrize("mode", ["entail", "condition", "strict"])
def test_evidence_inconsistency_and_the_tableau_s_clauses(mode):
    axioms = """
        SubClassOf(@"x"@ :A ObjectUnionOf(:B :C)) SubClassOf(:B :D) SubClassOf(@"0.5"@ :C :D)
        ClassAssertion(@"age=old"@ :E :a) ClassAssertion(@"0.4"@ :F :a) DisjointClasses(:E :F :G)
    """
    texts = ["P(A SubClassOf D | y)", "P(a Type E, not x | y)", "P(satisfiable E and G @ {x} | y)"]
    assert_same_answers(written(axioms, NETWORK, inconsistency=mode), texts)
