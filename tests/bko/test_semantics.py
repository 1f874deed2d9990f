"""Anchors, validity, cuts and fusion, on small knowledge bases whose answers are plain."""

from pathlib import Path

import pytest

from ontoprob.compiler import limits
from ontoprob.compiler.errors import InputError, LimitError
from ontoprob.compiler.model.source import QueryText
from support.bko import ask, build, estimate, functional

EXAMPLES = Path(__file__).parents[2] / "examples" / "bko"
OVERLAP = "P(a Type B) = 0.2\nP(a Type A | a Type B) = 0.8\nP(a Type C) = 0.4\nP(a Type A | a Type C) = 0.35"


def example(*names, **options):
    return build({f"{name}.bko": (EXAMPLES / f"{name}.bko").read_text() for name in names}, **options)


def refusal(text, query, **options):
    with pytest.raises(InputError) as error:
        ask(build(text, **options), query)
    return str(error.value)


@pytest.mark.parametrize(
    ("fusion", "expected"),
    [("per-variable", 0.075), ("renormalized", 0.15), ("per-source", 1 - 0.92 * 0.93)],
)
def test_section_3_5(fusion, expected):
    assert ask(example("first", "second", fusion=fusion), "case Type A") == pytest.approx(expected)


@pytest.mark.parametrize(("fusion", "expected"), [("per-variable", 3**-6), ("per-source", 3**-3)])
def test_section_7_2(fusion, expected):
    logic = example("mondo", "doid", "bridge", fusion=fusion)
    assert ask(logic, "P(a Type 'inflammatory disease' | a Type DOID:11446)") == pytest.approx(expected)


def test_unassigned_mass_stays_unassigned():
    logic = build("P(a Type Bird) = 0.7")
    assert (estimate(logic, "a Type Bird").upper, ask(logic, "a Type not Bird")) == (1, 0)
    assert estimate(logic, "a Type not Bird").upper == pytest.approx(0.3)


def test_evidence_that_an_anchor_supports_is_conditioned_on():
    logic = build(
        """disjoint Sparrow, Penguin
        P(?x Type Sparrow | ?x Type Bird) = 0.9
        P(?x Type Penguin | ?x Type Bird) = 0.1
        P(?x Type Swimmer | ?x Type Sparrow) = 0.1
        P(?x Type Swimmer | ?x Type Penguin) = 0.9"""
    )
    for evidence in ("a Type Bird, a Type Swimmer", "a Type Swimmer, a Type Bird"):
        assert ask(logic, f"P(a Type Penguin | {evidence})") == pytest.approx(0.5)


def test_evidence_on_one_cycle_is_all_anchor():
    logic = example("mondo", "doid", "bridge")
    query = "P(a Type MONDO:0006960 | a Type MONDO:0001543, a Type DOID:11446)"
    assert ask(logic, query) == pytest.approx(2 / 3)


def test_an_anchor_overrules_its_rivals():
    logic = build("disjoint Red, Green\nP(a Type Red) = 1\nP(?x Type Warm | ?x Type Red) = 1")
    assert ask(logic, "P(a Type Warm | a Type Green)") == 0
    assert ask(logic, "a Type Warm") == 1


def test_thing_holds_known_and_new_individuals():
    logic = build("individual a\nclass C\nP(?x Type Lucky | ?x Type owl:Thing) = 0.25")
    assert ask(logic, "P(a Type Lucky, b Type Lucky | b Type C)") == pytest.approx(0.0625)


def test_overlap_names_both_rules_unless_noisy_or():
    message = refusal(OVERLAP, "a Type B")
    assert all(part in message for part in ("kb.bko:2", "kb.bko:4", "--overlap noisy-or"))
    assert ask(build(OVERLAP, overlap="noisy-or"), "a Type A") == pytest.approx(1 - 0.84 * 0.86)


@pytest.mark.parametrize(
    "rules",
    [
        "P(?x Type A | ?x Type B) = 0.5\nP(?y Type A | ?y Type C) = 0",
        "P(?x Type A | ?x Type B) = 0.5\nP(b Type A) = 0.1",
        "P(?x r ?y | ?y s ?x) = 0.5\nP(b r ?y | ?y Type B) = 0.1",
        "P(b Type Green) = 0.2\nP(b Type not Red) = 0.3\ndisjoint Red, Green",
        "P(?x Type A | ?x Type B) = 1\nP(?x Type not A | ?x Type C) = 0.1",
        "P(b Type R) = 0.4\nP(?x Type G | ?x Type B) = 0.4\nP(b Type Y) = 0.4\ndisjoint R, G, Y",
    ],
)
def test_invalid_rules_are_refused_whatever_the_query(rules):
    message = refusal(rules + "\nP(a Type Other) = 1", "a Type Other")
    assert "kb.bko:1" in message
    assert "kb.bko:2" in message


@pytest.mark.parametrize(
    "rules",
    [
        "P(?x Type A | ?x Type B) = 0.5\nP(?y Type A | ?y Type not B) = 0.9",
        "P(?x Type A | ?x Type B) = 0.5\nP(b Type A | b Type B) = 0.5",
        "P(b Type A) = 0.5\nP(c Type A) = 0.6\nP(c Type not A) = 0.4",
        "P(?x r ?x | ?x Type B) = 0.5\nP(?x r ?y | ?y s ?x) = 0.5",
        "disjoint R, G, Y" + "".join(f"\nP(b Type {name}) = 0.3333333334" for name in "RGY"),
    ],
)
def test_valid_rules_have_no_finding(rules):
    assert not build(rules).check([]).findings


def test_a_certain_rule_that_overlaps_prevails_with_a_warning():
    logic = build("P(?x Type Flier | ?x Type Bird) = 1\nP(?x Type Flier | ?x Type Penguin) = 0.1")
    assert ask(logic, "P(a Type Flier | a Type Bird, a Type Penguin)") == 1
    assert "prevails" in logic.warnings[0]


def test_instances_of_one_rule_can_overlap():
    rules = "P(a r b) = 0.5\nP(a r c) = 0.5\nP(d r c) = 0.5\nP(?x Type A | ?x r ?y) = 0.4"
    assert "P(a Type A | a r b) = 0.4 (kb.bko:4) and P(a Type A | a r c)" in refusal(rules, "a Type A")
    assert ask(build(rules), "d Type A") == pytest.approx(0.2)
    assert [finding.kind for finding in build(rules).check([]).findings] == ["invalid"]


def test_rivals_under_different_antecedents_never_fire_together():
    logic = build(
        """disjoint Red, Green
        P(a Type A) = 1
        P(a Type B) = 1
        P(a Type Red | a Type A) = 0.5
        P(a Type Green | a Type B) = 0.3"""
    )
    assert ask(logic, "a Type Red, a Type Green") == 0
    assert estimate(logic, "a Type Red").upper == pytest.approx(0.7)


def test_groups_that_share_a_class_leave_the_others_independent():
    logic = build(
        """disjoint Red, Green
        disjoint Red, Big
        P(a Type Red) = 0.5
        P(a Type Green) = 0.3
        P(a Type Big) = 0.2"""
    )
    assert ask(logic, "a Type Green, a Type Big") == pytest.approx(0.06)
    assert ask(logic, "a Type not Red") == pytest.approx(1 - 0.7 * 0.8)


def test_a_ring_of_five_halves_is_valid_and_has_no_cut():
    # Each rule excludes the two that are not next to it on the ring.
    lines = ["disjoint S0, S1, S2, S3, S4"]
    for n in range(5):
        lines += [f"P(a Type E{n}) = 0.5", f"P(a Type not E{n}) = 0.5"]
        lines.append(f"P(a Type S{n} | a Type E{n}, a Type not E{(n + 2) % 5}) = 0.5")
    assert not build("\n".join(lines)).warnings
    assert "no cut" in refusal("\n".join(lines), "a Type S0")


def test_a_cut_is_found_where_no_greedy_one_fits():
    logic = build("""
        disjoint Red, Green, Blue
        P(a Type A) = 0.5
        P(a Type not A) = 0.5
        P(a Type B) = 0.5
        P(a Type not B) = 0.5
        P(a Type C) = 0.5
        P(a Type not C) = 0.5
        P(a Type Red | a Type C) = 0.35
        P(a Type Red | a Type not C, a Type not A) = 0.5
        P(a Type Green | a Type C, a Type not A) = 0.5
        P(a Type Green | a Type not C) = 0.35
        P(a Type Blue | a Type A, a Type B) = 0.65
        P(a Type Blue | a Type A, a Type not B) = 0.65
        P(a Type Blue | a Type not A) = 0.15
    """)
    answer = estimate(logic, "a Type Red")
    assert (answer.probability, answer.upper) == pytest.approx((0.3, 0.3))


def test_independent_sources_cannot_both_be_certain_of_rivals():
    files = {"yes.bko": "P(a Type A) = 1", "no.bko": "P(a Type not A) = 1"}
    assert ask(build(files), "a Type A") == 0.5
    assert "--fusion per-variable" in refusal(files, "a Type A", fusion="per-source")


def test_an_unknown_source_lists_the_known():
    with pytest.raises(InputError, match="the sources are first, second"):
        example("first", "second", weights={"third": 2})


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("kb.ofn", "x/kb.v2.ofn", ["kb.ofn", "kb.v2.ofn"]),
        ("x/kb.ofn", "y/kb.ofn", ["x/kb.ofn", "y/kb.ofn"]),
        ("kb.ofn", "kb.bko", ["kb.ofn", "kb.bko"]),
    ],
)
def test_files_with_one_source_name_are_a_fragment_each(first, second, names):
    step = "P(?x Type C | ?x Type B) = 1" if second.endswith("bko") else functional("SubClassOf(:B :C)")
    files = {first: functional("SubClassOf(:A :B)"), second: step, "other.bko": ""}
    query = "P(a Type C | a Type A)"
    assert ask(build(files), query) == pytest.approx(1 / 9)
    logic = build(files, weights={names[1]: 3, "kb": 2})
    assert logic.weights == {names[0]: 2, names[1]: 3, "other": 1}
    assert ask(logic, query) == ask(build(logic.fused_rules()), query) == pytest.approx(2 / 6 * 3 / 6)


def test_a_source_statement_adds_to_the_fragment_of_that_name():
    logic = build({"kb.bko": "P(a Type A) = 0.5", "more.bko": "source kb\nP(a Type B | a Type A) = 0.5"})
    assert ask(logic, "a Type B") == 0.25
    assert "one fragment" in logic.warnings[0]


def test_a_long_chain_needs_no_recursion():
    logic = build("\n".join(f"P(?x Type C{n + 1} | ?x Type C{n}) = 1" for n in range(1500)))
    (reason,) = logic.explain(QueryText("P(a Type C1500 | a Type C0)"), 1).reasons
    assert (reason.probability, len(reason.steps)) == (1, 1501)


def test_instantiation_follows_the_query_and_has_a_limit(monkeypatch):
    lines = [f"P(?x Type Top | ?x Type C{n}) = 1" for n in range(200)]
    lines += [f"P(i{n} next i{n + 1}) = 1" for n in range(100)]
    lines += ["P(?x two ?z | ?x next ?y, ?y next ?z) = 0.5", "P(?x next ?z | ?x far ?y, ?y far ?z) = 1"]
    logic = build("\n".join([*lines, "P(?x Type Busy | ?x next ?y, ?u next ?v) = 1"]))
    monkeypatch.setattr(limits, "MAX_GROUND_RULES", 20)
    assert ask(logic, "P(a Type Top | a Type C7)") == 1
    assert ask(logic, "i3 two i5") == 0.5
    with pytest.raises(LimitError, match="instantiation passed 20"):
        ask(logic, "i3 Type Busy")
