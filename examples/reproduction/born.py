"""Ceylan, Mendez and Peñaloza, "The Bayesian Ontology Reasoner is BORN!"."""

from __future__ import annotations

from collections.abc import Iterator

from ontoprob.examples.reproduction.claims import Bench, Claim


def claims(bench: Bench) -> Iterator[Claim]:
    abc = bench.load("born/abc.ofn", network="born/abc.pl")
    yield Claim("Example 3", "P(A SubClassOf E)", "0.1796", abc.query("A SubClassOf E").probability)
    row = "P(x7 | not x3, not x6)"
    misprint = "A misprint: 9 is no probability, and a network that has it is refused. Our file has 0.9."
    yield Claim("Figure 1", row, "9", abc.query(row).probability, 0.9, misprint)

    counts = abc.check().counts
    yield Claim("Table 1", "axioms of ABC", "6", counts["axioms"])
    yield Claim("Table 1", "variables of its network", "8", counts["context_variables"])
    random = (
        "The paper does not give the annotations, networks and queries that were made for its experiment."
    )
    yield Claim("Table 1", "axioms and variables of DBPEDIA", "266, 17", reason=random)
    yield Claim("Table 1", "axioms and variables of GO", "23507, 200", reason=random)
    yield Claim("Figure 2", "module sizes of fifteen queries", "1 to 30", reason=random)
    timings = "Timings of BORN on its authors' machine."
    yield Claim("Figure 2", "seconds per query, and for preprocessing", "0.25 to 2.2", reason=timings)
