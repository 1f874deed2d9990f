"""Loading an ontology, against the bare parsers and against ten times its size.

Usage: python benchmarks/loading.py ONTOLOGY.ofn[.gz]

The ontology is in functional syntax with one axiom a line. It is converted to the other syntaxes with
py-horned-owl and pyoxigraph. Times are CPU seconds without imports, the best of three fresh processes.
"""

from __future__ import annotations

import argparse
import importlib
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from harness import measure_apart, print_table

from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text

_RDF_SYNTAXES = {"RDF/XML": "rdf", "Turtle": "ttl", "N-Triples": "nt", "JSON-LD": "jsonld"}


def load(path: Path) -> tuple[int, float]:
    if path.suffix[1:] in _RDF_SYNTAXES.values():
        for module in ("syntax", "mapping"):
            importlib.import_module(f"ontoprob.compiler.frontends.owl.rdf.{module}")
    start = time.process_time()
    ontology = load_ontology([read_text(path)])
    return len(ontology.axioms), time.process_time() - start


def parse_with_horned(path: Path) -> tuple[int, float]:
    import pyhornedowl

    start = time.process_time()
    ontology = pyhornedowl.open_ontology_from_file(str(path), path.suffix[1:])
    seconds = time.process_time() - start
    return len(ontology.get_axioms()), seconds


def parse_with_oxigraph(path: Path) -> tuple[int, float]:
    import pyoxigraph

    start = time.process_time()
    return sum(1 for _ in pyoxigraph.parse(path=path)), time.process_time() - start


def best(work: Callable[[Path], tuple[int, float]], path: Path, runs: int = 3) -> tuple[int, float, float]:
    """The count that `work` returns, its seconds, and its peak megabytes."""
    fastest = min((measure_apart(work, path) for _ in range(runs)), key=lambda run: run.value[1])
    return *fastest.value, fastest.megabytes


def convert(functional: Path) -> None:
    """Write the same ontology beside it in OWL/XML and in each RDF syntax."""
    import pyhornedowl
    import pyoxigraph

    ontology = pyhornedowl.open_ontology_from_file(str(functional), "ofn")
    for extension in ("owx", "rdf"):
        ontology.save_to_file(str(functional.with_suffix(f".{extension}")), extension)
    for extension in ("ttl", "nt", "jsonld"):
        triples = pyoxigraph.parse(path=functional.with_suffix(".rdf"))
        pyoxigraph.serialize(triples, functional.with_suffix(f".{extension}"))


def tenfold(text: str) -> str:
    """Ten copies of the axioms, each with its own names for whatever ends in several digits."""
    lines = text.splitlines()
    first = next(number for number, line in enumerate(lines) if line.startswith("Ontology(")) + 1
    axioms = "\n".join(lines[first:]).rstrip().removesuffix(")")
    copies = (re.sub(r"(?<=[:_])(\d{4,})", rf"{copy}\1", axioms) for copy in range(10))
    return "\n".join([*lines[:first], *copies, ")"])


def compare_syntaxes(functional: Path) -> None:
    rows = []
    for name, extension in (("functional", "ofn"), ("OWL/XML", "owx")):
        path = functional.with_suffix(f".{extension}")
        (axioms, seconds, megabytes), (_, bare, _) = best(load, path), best(parse_with_horned, path)
        rows.append((name, axioms, seconds, megabytes, bare, seconds / bare))
    columns = ["syntax", "axioms", "seconds", "MB"]
    print_table("Against py-horned-owl's bare parse", [*columns, "bare parse", "ratio"], rows)

    in_functional = rows[0][2]
    rdf_rows = []
    for name, extension in _RDF_SYNTAXES.items():
        path = functional.with_suffix(f".{extension}")
        (axioms, seconds, megabytes), (triples, bare, _) = best(load, path), best(parse_with_oxigraph, path)
        rdf_rows.append(
            (name, axioms, seconds, megabytes, triples, bare, seconds / (3 * bare + in_functional))
        )
    print_table(
        "Against three times pyoxigraph's bare parse plus the time in functional syntax (target: at most 1)",
        [*columns, "triples", "bare parse", "ratio"],
        rdf_rows,
    )


def compare_sizes(functional: Path) -> None:
    larger = functional.with_name("tenfold.ofn")
    larger.write_text(tenfold(functional.read_text(encoding="utf-8")), encoding="utf-8")
    small, large = best(load, functional), best(load, larger, runs=1)
    ratios = [after / before for before, after in zip(small, large, strict=True)]
    print_table(
        "Ten times the axioms (target: at most twelve times the time and memory)",
        ["input", "axioms", "seconds", "MB"],
        [("as given", *small), ("tenfold", *large), ("ratio", *ratios)],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the loading of an ontology in each syntax.")
    parser.add_argument("ontology", type=Path)
    with tempfile.TemporaryDirectory() as folder:
        functional = Path(folder, "ontology.ofn")
        functional.write_text(read_text(parser.parse_args().ontology).text, encoding="utf-8")
        measure_apart(convert, functional)
        compare_syntaxes(functional)
        compare_sizes(functional)


if __name__ == "__main__":
    main()
