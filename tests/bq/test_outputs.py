"""The example through the public API: answers, programs for stock ProbLog, explanations and pictures."""

from pathlib import Path

import pytest
from problog import get_evaluatable
from problog.program import PrologString

import ontoprob

BUSINESS = Path(__file__).parents[2] / "examples" / "bq" / "business.ttl"

# Counted from the file.
ANSWERS = {
    "P(PCSupplier | Company)": 2 / 10,
    "P(Supplier, not PCSupplier | Vendor or Customer)": (0.6 * 2 / 6) / (1 - 0.4 * 0.6),
    "P(not Company | owl:Thing)": 27 / 37,
    "P(Chairman | Authority)": 6 / 37 * 2 / 3,
    "P(Woman |[hasCeo] Vendor)": 3 / 5,
    "P(Research |[leads(Woman).hasCeo] Vendor)": 3 / 6 * 2 / 5,
    "P(Customer |[<-owns] Vendor)": 2 / 4,
    "P(Woman |[hasCeo, leads] Vendor, Research)": 0.6 * (3 / 6) / (0.6 * (3 / 6) + 0.4 * (2 / 7)),
}


@pytest.fixture(scope="module")
def business():
    with ontoprob.load(BUSINESS, logic="bq") as knowledge:
        yield knowledge


def stock(text):
    answers = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    return {str(atom): probability for atom, probability in answers.items()}


@pytest.mark.parametrize("query", ANSWERS)
def test_the_runtime_and_stock_problog_agree_with_the_counts(business, query):
    expected = pytest.approx(ANSWERS[query])
    result = business.query(query)
    assert result.probability == expected
    for emit in ("ground", "rules"):
        assert stock(business.compile(query, emit=emit).text)["answer(1)"] == expected
    (again,) = ontoprob.run(business.compile(query))
    assert (again.probability, again.observed, again.support) == (expected, result.observed, result.support)


@pytest.mark.parametrize("emit", ["ground", "rules"])
def test_path_queries_share_a_program(business, emit):
    queries = ["P(Woman |[hasCeo] Vendor)", "P(Man |[hasCeo] Vendor)", "P(Woman|[hasCeo]Vendor)"]
    answers = stock(business.compile(queries, emit=emit).text)
    assert [answers[f"answer({n})"] for n in (1, 2, 3)] == pytest.approx([0.6, 0.4, 0.6])


def test_a_user_can_extend_the_listing(business):
    own = "individual(other). both :- instance(someone, 'Vendor'), instance(other, 'Customer'). query(both)."
    answers = stock(business.compile("P(Vendor)", emit="rules").text + own)
    assert answers["both"] == pytest.approx(6 / 37 * 4 / 37)


def test_explain_shows_each_factor_with_its_counts(business):
    explanation = business.explain("P(Research |[leads.hasCeo.hasSector] Technology)", top=1)
    (table,) = explanation.to_dict()["results"][0]["tables"]
    assert [row[:2] for row in table["rows"]] == [
        ["P(Research |[leads] Person)", "4/9"],
        ["P(S1 |[hasCeo] Company)", "5/9"],
        ["P(S2 |[hasSector] Technology)", "3/6 * 6/10 / (3/6 * 6/10 + 2/5 * (1 - 6/10))"],
    ]
    assert all(name in explanation.to_dot() for name in ("leads", "hasCeo", "hasSector", "Technology"))
    assert "owns" not in explanation.to_dot()


def test_explain_shows_the_terms_of_two_paths(business):
    terms = business.explain("P(Woman |[hasCeo, leads] Vendor, Research)").to_dict()["results"][0]["tables"][
        0
    ]["rows"]
    assert [row[1] for row in terms] == [
        "P(Woman |[hasCeo] Vendor)",
        "P(Research |[leads] Woman)",
        "P(not Woman |[hasCeo] Vendor)",
        "P(Research |[leads] not Woman)",
    ]
    assert [row[2] for row in terms] == pytest.approx([3 / 5, 3 / 6, 2 / 5, 2 / 7])


def test_explain_weighs_the_classes_between(business):
    influences = business.explain("P(PCSupplier | Vendor)").to_dict()["results"][0]["influences"]
    found = [(item["name"], item["if_true"], item["if_false"]) for item in influences]
    assert found == [("Supplier", pytest.approx(0.5), 0), ("Company", pytest.approx(1 / 3), None)]


def test_the_picture_has_both_levels(business, tmp_path):
    business.export(tmp_path / "network.dot")
    text = (tmp_path / "network.dot").read_text(encoding="utf-8")
    assert all(word in text for word in ("Officer/Authority", "hasCeo", "owns", "PCSupplier", "2/4"))
