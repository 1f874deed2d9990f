"""Zhang, Sun, Peng and Wang, "BayesOWL: A Prototype System for Uncertainty in Semantic Web"."""

from __future__ import annotations

from collections.abc import Iterator

from ontoprob.examples.reproduction.claims import Bench, Claim

CONSTRAINTS = {
    "P(Animal)": "0.5",
    "P(Male | Animal)": "0.5",
    "P(Female | Animal)": "0.48",
    "P(Human | Animal)": "0.1",
    "P(Man | Human)": "0.49",
    "P(Woman | Human)": "0.51",
}
# Each entry as printed, and where the fitting converges.
FIGURE_9 = {
    "P(Animal)": ("0.92752", 0.928660),
    "P(Male | Animal)": ("0.95677", 0.957537),
    "P(Female | Animal)": ("0.95469", 0.955457),
    "P(Human | Animal)": ("0.18773", 0.187700),
    "P(Man | Human, Male)": ("0.47049", 0.470187),
    "P(Woman | Human, Female)": ("0.51433", 0.514475),
}
EARLY = (
    "The paper stopped its fitting early: its tables miss its constraints. Ours runs until they hold to 1e-7."
)
VIRTUAL = (
    "The description leaves 0.6 for 'not Male and Animal', so Figure 9's tables give 0.6 * 0.9593. The last "
    "digit depends on the weights of the paper's virtual evidence, which it does not print."
)


def claims(bench: Bench) -> Iterator[Claim]:
    nature = bench.load("bayesowl/nature.ofn", constraints="bayesowl/nature.constraints")
    report = nature.check()
    yield Claim("Figure 7", "concept nodes", "6", report.counts["concept_nodes"])
    yield Claim("Figure 7", "L-nodes", "4", report.counts["l_nodes"])
    for query, printed in ("P(Man | Human, Male)", "1.0"), ("P(Man | not Human or not Male)", "0.0"):
        yield Claim("Table 1", f"{query}, by its L-node", printed, nature.query(query).probability)
    default = bench.asker("reproduction/table-2.ofn", logic="bayesowl")
    for query, printed in ("P(C | A, B)", "0.5"), ("P(C | not A or not B)", "0.0"):
        yield Claim("Table 2", f"{query}, by default", printed, default(query))
    for query, printed in CONSTRAINTS.items():
        yield Claim("Figure 8", query, printed, nature.query(query).probability)
    fitted = {row[0]: row[1] for row in report.to_dict()["tables"][0]["rows"]}
    for entry, (printed, converged) in FIGURE_9.items():
        yield Claim("Figure 9", f"the entry {entry}", printed, fitted[entry], converged, EARLY)

    both, either = bench.run("reproduction/figure-9.pl")
    for description, printed, converged in (
        ("not Male and Animal", "0.9593", 0.96),
        ("Male ~ 0.1, Animal ~ 0.7", "0.5753", 0.576),
    ):
        best = nature.similar(description)[0]
        score = best["jaccard"] if best["class"] == "Female" else 0.0
        yield Claim(
            "Section 3.5", f"Female, the most similar to {description}", printed, score, converged, EARLY
        )
    yield Claim("Section 3.5", "the first, on the tables of Figure 9", "0.9593", both / either, rounded=True)
    yield Claim(
        "Section 3.5",
        "the second, on the tables of Figure 9",
        "0.5753",
        0.6 * both / either,
        0.575585,
        VIRTUAL,
    )
    swrc = "It needs the version of the SWRC ontology that the authors used, which is not shipped here."
    yield Claim("Section 3.4", "variables, concept nodes and L-nodes of SWRC", "125, 70, 55", reason=swrc)
