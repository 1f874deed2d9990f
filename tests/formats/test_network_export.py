import ast
import itertools
import math
import random
import re

import pytest

from ontoprob.compiler.backends.bif import write_bif
from ontoprob.compiler.backends.dne import write_dne
from ontoprob.compiler.errors import Origin
from ontoprob.compiler.frontends.networks import read_network
from ontoprob.compiler.model.network import BOOLEAN, Case, Network, Variable
from ontoprob.compiler.model.source import SourceText
from support.damage import HOSTILE_NAMES
from support.worlds import worlds


def random_network(seed, names="abcde"):
    """Each table is a decision tree, so it is sparse."""
    rng = random.Random(seed)
    variables = {}
    for name in names:
        values = rng.choice((BOOLEAN, BOOLEAN, ("lo", "mid", "hi")))
        leaves = [()]
        for parent in rng.sample(list(variables), min(len(variables), 3)):
            leaves = [
                (*leaf, *step)
                for leaf in leaves
                for step in rng.choice(([()], [((parent, v),) for v in variables[parent].values]))
            ]
        options = [[rng.randint(1, 4) for _ in values] for _ in range(3)]
        rows = [rng.choice(options) for _ in leaves]
        cases = tuple(
            Case(leaf, tuple(w / sum(row) for w in row)) for leaf, row in zip(leaves, rows, strict=True)
        )
        parents = tuple({parent: None for leaf in leaves for parent, _ in leaf})
        variables[name] = Variable(name, values, parents, cases, Origin("net"))
    return Network(variables)


def joint(network, names):
    """The distribution over the named variables, with any helpers summed out."""
    found = {}
    for true, mass in worlds([network.choice(name) for name in network.variables]):
        key = frozenset(atom for atom in true if atom.args[0] in names)
        found[key] = found.get(key, 0) + mass
    return found


def read(text):
    return read_network(SourceText("net", text))


def marginal_in_pyagrum(text, name, tmp_path):
    gum = pytest.importorskip("pyagrum")
    (tmp_path / "net.bif").write_text(text, encoding="utf-8")
    inference = gum.LazyPropagation(gum.loadBN(str(tmp_path / "net.bif")))
    return inference.posterior(name).tolist()


@pytest.mark.parametrize("helpers", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_bif_reads_back_the_same(seed, helpers, monkeypatch):
    if helpers:
        monkeypatch.setattr("ontoprob.compiler.backends.tables._is_bearable", lambda size, _: size == 1)
        monkeypatch.setattr("ontoprob.compiler.backends.tables._HELPER_ROWS", 2)
    network = random_network(seed)
    assert joint(read(write_bif(network)), "abcde") == pytest.approx(joint(network, "abcde"))


def test_pyagrum_gets_our_marginals(tmp_path):
    network = random_network(3)
    ours = joint(network, "e")
    first = frozenset([network.literal("e", network.variables["e"].values[0])[0]])
    assert marginal_in_pyagrum(write_bif(network), "e", tmp_path)[0] == pytest.approx(ours[first])


def test_we_read_what_pyagrum_writes(tmp_path):
    gum = pytest.importorskip("pyagrum")
    gum.initRandom(1)
    theirs = gum.fastBN("a{lo|mid|hi}->c<-b")
    gum.saveBN(theirs, str(tmp_path / "theirs.bif"))
    network = read((tmp_path / "theirs.bif").read_text(encoding="utf-8"))
    ours = joint(network, "c")[frozenset([network.literal("c", "1")[0]])]
    assert ours == pytest.approx(gum.LazyPropagation(theirs).posterior("c")[1], abs=1e-5)


def test_forty_parents_need_no_huge_table(tmp_path):
    roots = "".join(f"0.9::x{n}. " for n in range(40))
    network = read(f"{roots} 1e-12::rare. 0.5::all :- {', '.join(f'x{n}' for n in range(40))}.")
    text = write_bif(network)
    assert text.count("\n") < 1000 and write_dne(network).count("\n") < 2000
    assert marginal_in_pyagrum(text, "all", tmp_path)[0] == pytest.approx(0.5 * 0.9**40, rel=1e-5)
    assert marginal_in_pyagrum(text, "rare", tmp_path)[0] == pytest.approx(1e-12, rel=1e-5, abs=0)


def test_any_name_becomes_a_distinct_identifier(tmp_path):
    names = [*HOSTILE_NAMES, "table", "a b", "a_b", "a-b", "n" * 300, "n" * 301, "*/ }"]
    case = Case((), (1 / len(names),) * len(names))
    network = Network({name: Variable(name, tuple(names), (), (case,), Origin("net")) for name in names})
    assert len(read(write_bif(network)).variables) == len(names)
    assert len(marginal_in_pyagrum(write_bif(network), "a_b", tmp_path)) == len(names)
    nodes = re.findall(r"^node (.*) \{$", write_dne(network), re.MULTILINE)
    assert len(set(nodes)) == len(names)
    assert all(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,29}", node) for node in nodes)
    without_strings = re.sub(r'"(?:[^"\\\n]|\\.)*"', "", write_dne(network))
    assert without_strings.count("{") == without_strings.count("}") and '"' not in without_strings


@pytest.mark.parametrize("seed", range(5))
def test_dne_tables_nest_by_parent(seed):
    network = random_network(seed)
    tables = re.findall(
        r"node (\w+) .*?parents = \((.*?)\);\s*probs =\s*(.*?);", write_dne(network), re.DOTALL
    )
    assert [name for name, _, _ in tables] == list(network.variables)
    for name, listed, numbers in tables:
        parents = re.findall(r"\w+", listed)
        for key in itertools.product(*(enumerate(network.variables[parent].values) for parent in parents)):
            row = ast.literal_eval(numbers)
            for index, _ in key:
                row = row[index]
            given = {(parent, value) for parent, (_, value) in zip(parents, key, strict=True)}
            [case] = [case for case in network.variables[name].cases if given.issuperset(case.given)]
            assert row == case.probabilities and math.isclose(sum(row), 1)
