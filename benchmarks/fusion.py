"""BKO fusion of two ontologies and their mappings: how loading grows, and what a query costs.

    python benchmarks/fusion.py mondo.obo doid.obo mappings.sssom.tsv

Queries put an individual in a class of the second ontology, and ask for a class of the first that
the fused rules reach from it.
"""

from __future__ import annotations

import argparse
import random
import re
import statistics
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness import measure, measure_apart, print_table

import ontoprob
from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text
from ontoprob.compiler.graphs import reachable
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.bko import Fusion

SCHEMES: tuple[Fusion, ...] = ("per-variable", "renormalized", "per-source")


def load(paths: Sequence[str]) -> ontoprob.KnowledgeBase:
    with warnings.catch_warnings(action="ignore"):
        return ontoprob.load(*paths, logic="bko")


def load_and_forget(paths: Sequence[str]) -> None:
    load(paths)


def shortened(path: str, share: float, folder: str) -> str:
    """The first stanzas of an OBO file, or the first rows of a table."""
    text = read_text(path).text
    parts = re.split(r"(?m)^(?=\[Term\])" if "\n[Term]" in text else r"(?m)^(?=[^#])", text)
    copy = Path(folder, Path(path).name.removesuffix(".gz"))
    copy.write_text("".join(parts[: max(2, round(len(parts) * share))]), encoding="utf-8")
    return str(copy)


def growth(paths: Sequence[str]) -> Iterator[tuple[object, ...]]:
    for share in (0.125, 0.25, 0.5, 1.0):
        with tempfile.TemporaryDirectory() as folder:
            copies = [shortened(path, share, folder) for path in paths]
            axioms = len(load_ontology([read_text(copy) for copy in copies]).axioms)
            _, seconds, megabytes = measure_apart(load_and_forget, copies)
        yield f"{share:.1%}", axioms, seconds, 1e6 * seconds / axioms, megabytes


def random_queries(paths: Sequence[str], count: int, seed: int) -> list[str]:
    ontology = load_ontology([read_text(path) for path in paths])
    above: dict[str, list[str]] = defaultdict(list)
    classes: dict[str, dict[str, None]] = defaultdict(dict)
    for axiom in ontology.axioms:
        named = [concept for concept in owl.concepts_in(axiom.statement) if isinstance(concept, str)]
        if len(named) == 2 and isinstance(axiom.statement, owl.SubClassOf | owl.EquivalentClasses):
            classes[axiom.source].update(dict.fromkeys(named))
            above[named[0]].append(named[1])
            if isinstance(axiom.statement, owl.EquivalentClasses):
                above[named[1]].append(named[0])
    targets, anchors = classes[ontology.sources[0]], list(classes[ontology.sources[1]])
    rng, queries = random.Random(seed), []
    for anchor in rng.sample(anchors, len(anchors)):
        if reached := [iri for iri in reachable([anchor], above.__getitem__) if iri in targets]:
            queries.append(f"P(a Type <{rng.choice(reached)}> | a Type <{anchor}>)")
        if len(queries) == count:
            break
    return queries


def answer(
    knowledge: ontoprob.KnowledgeBase, queries: Sequence[str], load_seconds: float
) -> tuple[object, ...]:
    outcomes: Counter[str] = Counter()
    seconds = []
    for query in queries:
        start = time.perf_counter()
        try:
            with warnings.catch_warnings(action="ignore"):
                knowledge.query(query, method="exact", timeout=10)
            outcomes["exact"] += 1
        except ontoprob.LimitError:
            outcomes["late"] += 1
        except ontoprob.InputError:
            outcomes["refused"] += 1
        seconds.append(time.perf_counter() - start)
    median = statistics.median(seconds)
    share = f"{outcomes['exact'] / len(queries):.1%}"
    return (
        share,
        outcomes["late"],
        outcomes["refused"],
        median,
        f"1/{load_seconds / median:.0f}",
        max(seconds),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs=3, help="the first ontology, the second, and the mappings")
    parser.add_argument("--queries", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    columns = ("of each file", "axioms", "seconds", "microseconds per axiom", "peak MB")
    print_table("Loading and fusing", columns, list(growth(options.files)))
    queries = random_queries(options.files, options.queries, options.seed)
    knowledge, load_seconds, _ = measure(load, options.files)
    print_table(
        f"{len(queries)} random queries, after a load of {load_seconds:.3g} s",
        ("fusion", "exact in 10 s", "over 10 s", "refused", "median s", "median / load", "slowest s"),
        [
            (scheme, *answer(knowledge.with_options(fusion=scheme), queries, load_seconds))
            for scheme in SCHEMES
        ],
    )


if __name__ == "__main__":
    main()
