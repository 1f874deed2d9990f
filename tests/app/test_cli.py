"""The commands, as a user runs them."""

import csv
import hashlib
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import ontoprob
from support.cli import EXAMPLES, call, ofn

BORN = [EXAMPLES / "born/abc.ofn", "--network", EXAMPLES / "born/abc.pl"]
BAYESOWL = [EXAMPLES / "bayesowl/nature.ofn", "--constraints", EXAMPLES / "bayesowl/nature.constraints"]
BKO = [EXAMPLES / f"bko/{name}.bko" for name in ("mondo", "doid", "bridge")]
BQ = [EXAMPLES / "bq/business.ttl", "--logic", "bq"]
ASKED = {
    "dl": [*BORN, "-q", "P(A SubClassOf E | x1)"],
    "bko": [*BKO, "-q", "P(a Type MONDO:0021166 | a Type DOID:11446)"],
    "bq": [*BQ, "-q", "P(Woman |[hasCeo] Vendor)"],
    "bayesowl": [*BAYESOWL, "-q", "P(Female | Male ~ 0.1, Animal ~ 0.7)"],
}


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: call(capsys, *arguments)


@pytest.fixture
def chain(tmp_path):
    return ofn(tmp_path / "chain.ofn", "SubClassOf([0.5] :A :B)", "SubClassOf([0.4] :B :C)")


def test_json_has_the_results_and_what_it_takes_to_repeat_them(cli, chain):
    document = cli("query", chain, "-q", "A SubClassOf C", "--json", "--seed", 7, "--trust", "chain=0.5").json
    assert document["results"] == [
        {"query": "A SubClassOf C", "probability": pytest.approx(0.1), "method": "exact", "complete": True}
    ]
    made = document["provenance"]
    assert (made["version"], made["seed"], made["options"]["trust"]) == (
        ontoprob.__version__,
        7,
        {"chain": 0.5},
    )
    assert made["inputs"] == [{"path": str(chain), "sha256": hashlib.sha256(chain.read_bytes()).hexdigest()}]


def test_queries_and_query_files_keep_their_order(cli, chain, tmp_path):
    (tmp_path / "more").write_text("# a comment\nB SubClassOf C\n")
    out = cli("query", chain, "-q", "A SubClassOf B", "--queries", "more", "-q", "A SubClassOf C").out
    assert out == "P(A SubClassOf B) = 0.5\nP(B SubClassOf C) = 0.4\nP(A SubClassOf C) = 0.2\n"


def test_warnings_go_to_both_places_once(cli, tmp_path):
    path = ofn(tmp_path / "kb.ofn", "ClassAssertion([0.5] owl:Nothing :a)")
    outcome = cli("query", path, "-q", "inconsistent", "-q", "a Type owl:Nothing", "--json")
    [warning] = outcome.json["warnings"]
    assert outcome.err == f"warning: {warning}\n"


@pytest.mark.parametrize("logic", ASKED)
@pytest.mark.parametrize("emit", ["ground", "rules"])
def test_run_gives_the_results_of_query(cli, logic, emit):
    [asked] = cli("query", *ASKED[logic], "--json").json["results"]
    assert cli("compile", *ASKED[logic], "--emit", emit, "-o", "out.pl").status == 0
    assert cli("run", "out.pl", "--json").json["results"] == [pytest.approx(asked)]


@pytest.mark.parametrize("logic", ASKED)
def test_the_same_input_gives_the_same_bytes(logic):
    script = "import sys; from ontoprob.cli import main\n" + "".join(
        f"main([{command!r}, *sys.argv[1:], {option!r}])\n"
        for command, option in [("compile", f"--emit={e}") for e in ("ground", "rules", "ir")]
        + [("explain", "--json")]
    )
    command = [sys.executable, "-c", script, *ASKED[logic]]
    first, second = (
        subprocess.run(
            command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True
        ).stdout
        for seed in "12"
    )
    assert first == second
    assert b"answer(1)" in first


def test_different_evidence_needs_a_folder(cli, tmp_path):
    queries = ["-q", "A SubClassOf E", "-q", "P(A SubClassOf E | x4)"]
    status, _, err = cli("compile", *BORN, *queries, "-o", "out.pl")
    assert (status, "FOLDER/" in err, os.listdir()) == (2, True, [])
    assert cli("compile", *BORN, *queries, "-o", "out/").status == 0
    answers = [ontoprob.run(path)[0].probability for path in sorted((tmp_path / "out").iterdir())]
    assert answers == pytest.approx([0.1796, 0.1796 / 0.366])


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["query", *BORN], "-q"),
        (["query", *ASKED["dl"], "--unknown"], "--unknown"),
        (["query", BORN[0], "-q", "x0", BORN[2]], "give a network with --network"),
        (["query", *ASKED["dl"], "--fusion", "per-source"], "--fusion does not apply"),
        (["query", *ASKED["bko"], "--trust", "mondo=0.5"], "--trust does not apply"),
        (["query", *ASKED["bq"], "--confidence", "0.5"], "--confidence does not apply"),
        (["query", *ASKED["bko"], "--logic", "dl"], "--logic bko"),
        (["query", *ASKED["bayesowl"], "--logic", "dl"], "--constraints does not apply"),
        (["query", *ASKED["dl"], "--network", "other.pl"], "only once"),
        (["query", *ASKED["dl"], "--trust", "abc=1.5"], "from 0 to 1"),
        (["query", *ASKED["dl"], "--trust", "abc"], "SOURCE=NUMBER"),
        (["query", *ASKED["dl"], "--trust", "abc=0.1", "--trust", "abc=0.2"], "twice"),
        (["query", *ASKED["dl"], "--trust", "other=0.5"], "abc"),
        (["query", *ASKED["dl"], "--timeout", "nan"], "--timeout"),
        (["query", *ASKED["dl"], "--samples", "0"], "--samples"),
        (["query", *ASKED["dl"], "--memory", "lots"], "500M"),
        (["query", *ASKED["dl"], "--jobs", "0"], "--jobs"),
        (["query", *ASKED["dl"], "--at-least", "2"], "--at-least"),
        (["query", *BORN, "--queries", "nowhere"], "nowhere"),
        (["explain", *ASKED["dl"], "--top", "0"], "--top"),
        (["similar", *BORN, "-q", "A"], "--constraints"),
        (["classify", *BQ], "--logic dl"),
        (["classify", *BORN, "-o", "out.xlsx"], ".tsv"),
        (["export", *BORN, "-o", "out.bko"], "--logic bko"),
        (["export", *BKO, "-o", "out.bif"], "not a Bayesian network"),
        (["export", *BORN, "-o", "nowhere/out.bif"], "does not exist"),
        (["compile", *BORN, "-o", "out.pl"], "no query"),
    ],
)
def test_bad_usage_says_what_to_do(cli, arguments, says):
    status, out, err = cli(*arguments)
    assert (status, out, os.listdir()) == (2, "", [])
    assert says in err


def test_an_input_is_never_overwritten(cli, chain):
    before = chain.read_text()
    assert cli("classify", chain, "-o", "chain.ofn").status == 2
    assert chain.read_text() == before


def test_a_failed_write_leaves_the_old_file_and_nothing_else(cli, chain, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.pl").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    status, _, err = cli("compile", chain, "-q", "A SubClassOf C", "-o", "out.pl")
    assert (status, "No space left" in err) == (2, True)
    assert ((tmp_path / "out.pl").read_text(), sorted(os.listdir())) == ("old", ["chain.ofn", "out.pl"])


@pytest.mark.parametrize(
    ("decision", "holds"),
    [
        (["--positive"], [True, True, True, False]),
        (["--almost-certain"], [False, False, True, False]),
        (["--at-least", "1"], [False, False, True, False]),
        (["--exactly", "0"], [False, False, False, True]),
        (["--at-least", "0.5"], [False, True, True, False]),
    ],
)
def test_zero_and_one_are_decided_by_logic(cli, tmp_path, decision, holds):
    """The first probability rounds to 0, and the second to 1."""
    tiny = ["SubClassOf([1e-200] :A :B)", "SubClassOf([1e-200] :B :C)"]
    path = ofn(tmp_path / "kb.ofn", *tiny, *(f"SubClassOf([0.99999999{n}] :C :D)" for n in range(3)))
    queries = [word for pair in ("AC", "CD", "AA", "DA") for word in ("-q", " SubClassOf ".join(pair))]
    assert [r["holds"] for r in cli("query", path, *queries, *decision, "--json").json["results"]] == holds


def test_check_exits_with_one_on_a_fault(cli, chain, tmp_path):
    assert cli("check", chain).status == 0
    clash = ofn(tmp_path / "clash.ofn", "ClassAssertion([0.5] owl:Nothing :a)")
    outcome = cli("check", clash, "--json")
    assert (outcome.status, [f["kind"] for f in outcome.json["results"]]) == (1, ["inconsistent"])


def test_classify_writes_tsv_in_which_labels_stay_text(cli, tmp_path):
    label = 'AnnotationAssertion(<http://www.w3.org/2000/01/rdf-schema#label> :A "=1+1\tx\ny")'
    path = ofn(tmp_path / "kb.ofn", "SubClassOf([0.5] :A :B)", "SubClassOf([0.4] :B :C)", label)
    rows = csv.DictReader(cli("classify", path, "--min-probability", 0.4).out.splitlines(), delimiter="\t")
    found = [
        (r["subclass"][-1], r["superclass"][-1], float(r["probability"]), r["subclass_label"]) for r in rows
    ]
    assert found == [("A", "B", 0.5, r"'=1+1\tx\ny"), ("B", "C", 0.4, "")]


@pytest.mark.parametrize("name", ["out.ofn", "out.ttl", "out.owl"])
def test_classify_writes_owl_that_reads_back(cli, tmp_path, name):
    label = r'AnnotationAssertion(<http://www.w3.org/2000/01/rdf-schema#label> :A "<a> & \"b\" \\")'
    path = ofn(tmp_path / "kb.ofn", "SubClassOf([0.5] :A :B)", "SubClassOf([0.4] :B :C)", label)
    assert cli("classify", path, "-o", name) == (0, "", "")
    outcome = cli("query", name, "-q", r"""'<a> & "b" \\' SubClassOf B""", "-q", "B SubClassOf C", "--json")
    assert ([r["probability"] for r in outcome.json["results"]], outcome.err) == ([0.5, 0.4], "")


def test_similar_ranks_the_classes(cli):
    ranked = cli("similar", *BAYESOWL, "-q", "not Male and Animal", "--top", 2, "--json").json["results"]
    assert [(r["class"], round(r["jaccard"], 4)) for r in ranked] == [("Female", 0.96), ("Animal", 0.5)]


@pytest.mark.parametrize("logic", ASKED)
def test_every_logic_explains_and_draws(cli, logic, tmp_path):
    [explained] = cli("explain", *ASKED[logic], "--json", "-o", "why.svg").json["results"]
    assert explained["reasons"][0]["steps"]
    drawn = ElementTree.parse("why.svg").findall("{*}g")
    assert len(drawn) == len(explained["graph"]["nodes"]) > 1
    assert cli("export", *ASKED[logic], "-o", "out.dot").status == 0
    assert " -> " in (tmp_path / "out.dot").read_text()


def test_a_closed_pipe_is_no_traceback(chain):
    command = [sys.executable, "-m", "ontoprob", "classify", chain]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
