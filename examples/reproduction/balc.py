"""Botha, Meyer and Peñaloza, "The Probabilistic Description Logic BALC"."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from ontoprob.examples.reproduction.claims import Bench, Claim

WATER, NETWORK = "balc/water.ofn", "balc/water.pl"
DRINKABLE = "Water SubClassOf Drinkable"

TABLE_1 = {
    "x, y, z": "0",
    "x, y, not z": "0.063",
    "x, not y, z": "0",
    "x, not y, not z": "0.567",
    "not x, y, z": "0",
    "not x, y, not z": "0.189",
    "not x, not y, z": "0.0162",
}
MISPRINT = (
    "The last row of Table 1 takes P(w | not z) as 0.3, where its other rows have 0.9, and w depends on z "
    "alone. Examples 23 and 30 add up that row. A network bent to the table gives the printed values."
)


def claims(bench: Bench) -> Iterator[Claim]:
    ask = bench.asker(WATER, network=NETWORK)
    for query, printed in (
        ("P(y | x)", "0.1"),
        ("P(not x, not y, z, not w)", "0.0378"),
        ("P(x, y, z, w)", "0"),
    ):
        yield Claim("Example 1", query, printed, ask(query))
    plain = bench.asker("reproduction/example-2.ofn")
    yield Claim("Example 2", "the four axioms are inconsistent", "yes", plain("inconsistent") == 1)
    worlds = product(*((name, f"not {name}") for name in "xyzw"))
    yield Claim(
        "Example 7",
        "worlds of positive probability",
        "10",
        sum(ask(", ".join(world)) > 0 for world in worlds),
    )
    yield Claim("Example 7", "P(z, x) + P(z, y)", "0", ask("z, x") + ask("z, y"))
    yield Claim("Example 14", "the knowledge base is consistent", "yes", ask("inconsistent") == 0)

    for world, printed in TABLE_1.items():
        yield Claim("Table 1", f"P({world}, w)", printed, ask(f"{world}, w"))
    bent = bench.asker(WATER, network="reproduction/water-table-1.pl")
    for where, query, printed, correct in (
        ("Table 1", "P(not x, not y, not z, w)", "0.0108", 0.0324),
        ("Example 23", f"P({DRINKABLE})", "0.8460", 0.8676),
        ("Example 30", f"P({DRINKABLE}, not x)", "0.216", 0.2376),
        ("Example 30", f"P({DRINKABLE} | not x)", "0.72", 0.792),
    ):
        yield Claim(where, query, printed, ask(query), correct, MISPRINT)
        yield Claim(where, "the same, under the bent network", printed, bent(query))
    yield Claim("Example 30", "P(not x)", "0.3", ask("not x"))

    pipe = bench.asker(WATER, "balc/pipe.ofn", network=NETWORK)
    yield Claim("Example 36", "P(p Type LeadPipe)", "0.054", pipe("p Type LeadPipe"))
