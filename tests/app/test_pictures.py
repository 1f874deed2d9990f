"""DOT and SVG output."""

import random
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

from ontoprob.compiler.backends.dot import write_dot
from ontoprob.compiler.backends.svg import write_svg
from ontoprob.compiler.reports import Edge, Graph, Node

HOSTILE = ['"]; n9 [label="x', "</text><script>", "back\\N\\", "&amp; \x00\ud800", ""]


def hostile_graph():
    nodes = tuple(Node(text, text) for text in HOSTILE)
    return Graph(HOSTILE[1], nodes, tuple(Edge(HOSTILE[0], text, text) for text in HOSTILE))


def test_text_stays_text_in_svg():
    root = ElementTree.fromstring(write_svg(hostile_graph()))
    labels = ["".join(group.itertext()) for group in root.findall("{*}g")]
    assert labels == [*HOSTILE[:3], "&amp;", ""]
    assert root.find(".//{*}script") is None


def test_text_stays_text_in_dot():
    structure = re.sub(r'"(?:\\.|[^"\\])*"', "", write_dot(hostile_graph()))
    assert re.findall(r"^  (n\d+) \[", structure, re.M) == [f"n{n}" for n in range(len(HOSTILE))]
    assert not re.search('["<&]|n9', structure)


@pytest.mark.parametrize("seed", range(20))
def test_boxes_neither_overlap_nor_leave_the_picture(seed):
    rng = random.Random(seed)
    nodes = tuple(Node(str(n), "word " * rng.randint(1, 12)) for n in range(rng.randint(0, 30)))
    edges = tuple(Edge(rng.choice(nodes).id, rng.choice(nodes).id) for _ in range(len(nodes) * 3 // 2))
    root = ElementTree.fromstring(write_svg(Graph("random", nodes, edges)))
    boxes = [
        [float(r.get(key)) for key in ("x", "y", "width", "height")] for r in root.findall("{*}g/{*}rect")
    ]
    assert (len(boxes), len(root.findall("{*}path"))) == (len(nodes), len(edges))
    for x, y, width, height in boxes:
        assert 0 <= x <= float(root.get("width")) - width and 0 <= y <= float(root.get("height")) - height
    for first, second in combinations(boxes, 2):
        assert any(
            first[i] + first[i + 2] <= second[i] or second[i] + second[i + 2] <= first[i] for i in (0, 1)
        )


def test_a_long_chain_hits_no_recursion_limit():
    nodes = tuple(Node(str(n), str(n)) for n in range(3000))
    edges = tuple(Edge(str(n), str(n + 1)) for n in range(2999))
    assert write_svg(Graph("chain", nodes, edges)).count("<g ") == 3000
