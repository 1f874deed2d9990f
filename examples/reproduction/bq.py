"""Bellandi, "Extending Ontology Queries with Bayesian Network Reasoning"."""

from __future__ import annotations

from collections.abc import Iterator

from ontoprob.examples.bq.figures import write_figures
from ontoprob.examples.reproduction.claims import Bench, Claim

CUT = "The thesis cuts the digits off instead of rounding."
REST = "The thesis cuts P(Company) to 0.55, and takes the rest as 1 - 0.55."


def claims(bench: Bench) -> Iterator[Claim]:
    write_figures(bench.scratch)
    counted = bench.load(bench.scratch / "figure-17.ttl", logic="bq")
    for name, printed in ("Company", "3648"), ("Person", "2904"), ("owl:Thing", "6552"):
        yield Claim(
            "Figure 17", f"instances of {name}", printed, counted.query(f"P({name} | {name})").support
        )
    for query, printed, exact, reason in (
        ("P(Company)", "0.55", 3648 / 6552, CUT),
        ("P(not Company)", "0.45", 2904 / 6552, REST),
        ("P(Person)", "0.45", 2904 / 6552, REST),
        ("P(not Person)", "0.55", 3648 / 6552, CUT),
        ("P(Reseller | Company)", "0.08", None, ""),
        ("P(not Reseller | Company)", "0.92", None, ""),
        ("P(Reseller | not Company)", "0.0", None, ""),
        ("P(not Reseller | not Company)", "1.0", None, ""),
        ("P(Man | Person)", "0.66", None, ""),
        ("P(not Man | Person)", "0.44", 976 / 2904, "A misprint for 0.34: its column would sum to 1.1."),
        ("P(Man | not Person)", "0.0", None, ""),
        ("P(not Man | not Person)", "1.0", None, ""),
    ):
        yield Claim(
            "Figure 18", query, printed, counted.query(query).probability, exact, reason, rounded=True
        )

    query = "P(t7 |[p1] t3)"
    linked = bench.asker(bench.scratch / "figure-21.ttl", logic="bq")(query)
    yield Claim("Figure 21", query, "0.194388", linked, 97 / 499, CUT)

    counts = bench.load(bench.scratch / "figure-46.ttl", logic="bq").check().counts
    roots = "The thesis counts the five roots as its high-level nodes. Here they are low-level nodes as well."
    edges = "Each of its 36 classes below a root needs an is-a edge, so 36 is their number and not the total."
    yield Claim("Section 4.5.5", "high-level nodes", "5", counts["high_level_nodes"])
    yield Claim("Section 4.5.5", "low-level nodes", "36", counts["low_level_nodes"], 41, roots)
    yield Claim("Section 4.5.5", "high-level relations", "4", counts["arcs"])
    yield Claim("Section 4.5.5", "low-level relations", "32", counts["subclass_edges"], 36, edges)
    data = (
        "The thesis does not give the instances, and its text, from which this list was made, has no values."
    )
    yield Claim("Figure 22", "a table entry of a node with two fathers", "in the picture", reason=data)
    yield Claim("Figure 50", "P(PCSupplier | Vendor)", "in the picture", reason=data)
    yield Claim("Figure 51", "P(Patent |[leads.hasCeo.hasSector] Financial)", "in the picture", reason=data)
