"""The Python API, as a script or a notebook uses it."""

import json
import pickle
import unicodedata
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import ontoprob
from support.cli import EXAMPLES, ofn

LABEL = 'AnnotationAssertion(<http://www.w3.org/2000/01/rdf-schema#label> :{} "{}")'


@pytest.fixture(scope="module")
def born():
    with ontoprob.load(EXAMPLES / "born/abc.ofn", network=EXAMPLES / "born/abc.pl") as knowledge:
        yield knowledge


def test_the_public_names_are_those_released():
    assert set(ontoprob.__all__) >= {
        *("load", "run", "serve", "KnowledgeBase", "Result", "Results", "Records", "Compiled"),
        *("CheckReport", "Explanation", "OntoprobError", "InputError", "LimitError", "OntoprobWarning"),
    }


def test_one_query_gives_a_result_and_several_give_results(born):
    assert float(born.query("A SubClassOf E")) == pytest.approx(0.1796)
    results = born.query(["A SubClassOf E", "x0"])
    assert [record["probability"] for record in results.to_records()] == pytest.approx([0.1796, 0.7])
    assert json.loads(results.to_json()) == results.to_dict()
    assert pickle.loads(pickle.dumps(results))[1] == results[1]
    assert len(born.query(EXAMPLES / "born/abc.queries")) == 5


def test_options_of_one_call_do_not_stick(born):
    sampled = born.query("A SubClassOf E", method="sample", samples=20_000, seed=3)
    assert sampled.interval[0] < 0.1796 < sampled.interval[1]
    assert sampled == born.query("A SubClassOf E", method="sample", samples=20_000, seed=3)
    assert (sampled.at_least(0.1), sampled.at_least(sampled.probability), sampled.at_least(0.3)) == (
        True,
        None,
        False,
    )
    assert born.query("A SubClassOf E").exactly(0.1796) is True


def test_with_options_leaves_the_original_alone(born):
    assert born.with_options(trust={"abc": 0.5}).query("A SubClassOf E").probability == pytest.approx(0.0898)
    assert born.query("A SubClassOf E").probability == pytest.approx(0.1796)
    with pytest.raises(ontoprob.InputError, match="give it to load"):
        born.with_options(confidence=0.5)
    with pytest.raises(TypeError, match="timeout"):
        born.query("x0", time_out=3)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_answers_do_not_depend_on_the_workers(born, pool):
    queries = ["A SubClassOf E", "A SubClassOf D", "P(x0 | x5)"]
    with pool(2) as executor:
        for method in ("exact", "sample"):
            alone = born.query(queries, method=method).to_dict()
            assert born.query(queries, method=method, executor=executor).to_dict() == alone
            assert born.query(queries, method=method, jobs=2).to_dict() == alone
        assert born.classify(executor=executor).to_records() == born.classify().to_records()


def test_compile_and_then_run(born):
    compiled = born.compile(["A SubClassOf E", "A SubClassOf C"])
    assert [result.probability for result in ontoprob.run(compiled)] == pytest.approx([0.1796, 0.366])


def test_classify_agrees_with_query(born):
    rows = born.classify()
    asked = born.query([f"<{row['subclass']}> SubClassOf <{row['superclass']}>" for row in rows])
    assert len(rows) == 4
    assert [row["probability"] for row in rows] == pytest.approx([result.probability for result in asked])


def test_warnings_reach_a_script_at_its_own_line(tmp_path):
    with pytest.warns(ontoprob.OntoprobWarning, match="no axiom is uncertain") as caught:
        knowledge = ontoprob.load(ofn(tmp_path / "kb.ofn", "SubClassOf(:A :B)"))
    assert caught[0].filename == __file__
    assert knowledge.query(["A SubClassOf B"]).warnings == knowledge.warnings


def test_errors_have_their_place_and_survive_pickling(born):
    with pytest.raises(ontoprob.InputError) as caught:
        born.query(["A SubClassOf E", "A SubClassOf Z"])
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert "column 14" in str(caught.value)


def test_notebooks_get_html_in_which_labels_stay_text(tmp_path):
    label = "<script>x</script>"
    knowledge = ontoprob.load(
        ofn(tmp_path / "kb.ofn", "SubClassOf([0.5] :A owl:Nothing)", LABEL.format("A", label))
    )
    query = f"'{label}' SubClassOf owl:Nothing"
    for shown in (
        knowledge.query(query),
        knowledge.query([query]),
        knowledge.explain(query),
        knowledge.classify(),
    ):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
    assert "<script>" not in knowledge.check()._repr_html_()


def test_labels_that_look_alike_are_alike(tmp_path):
    stored = unicodedata.normalize("NFD", "café\N{NO-BREAK SPACE}noir")
    knowledge = ontoprob.load(ofn(tmp_path / "kb.ofn", "SubClassOf([0.5] :A :B)", LABEL.format("A", stored)))
    assert knowledge.query("'café noir' SubClassOf B").probability == 0.5
