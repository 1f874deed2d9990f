"""Write ontologies with the counts of Figures 17 and 21 of Bellandi's thesis.

Usage: python examples/bq/figures.py FOLDER
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

PREFIXES = """\
@prefix : <http://example.org/thesis#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""

# Each class with its parent, and the instances that are in no class below it.
FIGURE_17 = [
    ("Partnership", "Company", 0),
    ("LimitedPS", "Partnership", 345),
    ("LimitedLiabilityPS", "Partnership", 765),
    ("Reseller", "Company", 296),
    ("Jointventure", "Company", 1290),
    ("Customer", "Company", 952),
    ("Man", "Person", 1928),
    ("Woman", "Person", 976),
]

# The individuals of each class that the property p1 links to t3: the terms of the figure's denominator.
# Its quotient needs no more, so the class of those outside t7 and the other links are not the figure's.
FIGURE_21 = [("t7", 97), ("t8", 82 + 320)]


def figure_17() -> Iterator[str]:
    for name, parent, count in FIGURE_17:
        yield f":{name} rdfs:subClassOf :{parent} ."
        yield from (f":{name.lower()}{number} a :{name} ." for number in range(count))


def figure_21() -> Iterator[str]:
    yield ":p1 a owl:ObjectProperty ; rdfs:domain :T1 ; rdfs:range :T2 ."
    yield ":t3 rdfs:subClassOf :T1 ."
    for name, count in FIGURE_21:
        yield f":{name} rdfs:subClassOf :T2 ."
        for number in range(count):
            yield f":from_{name}_{number} a :t3 ; :p1 :{name}_{number} . :{name}_{number} a :{name} ."


def main() -> None:
    parser = argparse.ArgumentParser(description="Write figure-17.ttl and figure-21.ttl.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in ("figure-17.ttl", figure_17()), ("figure-21.ttl", figure_21()):
        (folder / name).write_text(PREFIXES + "".join(f"{line}\n" for line in lines), encoding="utf-8")


if __name__ == "__main__":
    main()
