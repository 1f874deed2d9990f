"""Write ontologies with the counts of Figures 17, 21 and 46 of Bellandi's thesis.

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

# Each root with the classes that Figure 46 lists after it. They are put directly below it: every tree
# over them has the same number of nodes and edges.
FIGURE_46 = {
    "Person": "Man Woman",
    "Company": "Vendor Customer Partnership Jointventure Competitor Supplier Reseller LimitedLiabilityPS "
    "LimitedPS",
    "Sector": "Financial Services Technology CreditServices LifeInsurance MarketingServices "
    "AdvertisingAgencies BroadcastingTV DiversifiedElett BusinessSoftware TelecomServices",
    "Event": "ChangingProfile ChangingConstDoc ChangingCapital ChangingStatus CompanyLegalForm "
    "CompanyClosure CompanyName",
    "Project": "Innovation Research Patent ProductInnov Design ProcessInnov TechnologyInnov",
}
ARCS = [
    ("hasCeo", "Company", "Person"),
    ("hasSector", "Company", "Sector"),
    ("hasEvent", "Company", "Event"),
    ("leads", "Person", "Project"),
]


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


def figure_46() -> Iterator[str]:
    for root, classes in FIGURE_46.items():
        yield from (f":{name} rdfs:subClassOf :{root} ." for name in classes.split())
    for name, domain, range_ in ARCS:
        yield f":{name} a owl:ObjectProperty ; rdfs:domain :{domain} ; rdfs:range :{range_} ."


def write_figures(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, lines in (17, figure_17()), (21, figure_21()), (46, figure_46()):
        text = PREFIXES + "".join(f"{line}\n" for line in lines)
        (folder / f"figure-{number}.ttl").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write figure-17.ttl, figure-21.ttl and figure-46.ttl.")
    parser.add_argument("folder", type=Path)
    write_figures(parser.parse_args().folder)
