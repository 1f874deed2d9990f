"""Santos, Jurmain and Ragazzi, "Bayesian-knowledge driven ontologies"."""

from __future__ import annotations

from collections.abc import Iterator

from ontoprob.examples.reproduction.claims import Bench, Claim


def claims(bench: Bench) -> Iterator[Claim]:
    first, second = bench.asker("bko/first.bko"), bench.asker("bko/second.bko")
    fused = bench.asker("bko/first.bko", "bko/second.bko")
    for ask, cause, prior, effect in (first, "B", "0.2", "0.8"), (second, "C", "0.4", "0.35"):
        alone = ask(f"case Type {cause}")
        rule = f"P(case Type A | case Type {cause})"
        yield Claim("Section 3.5", f"P(case Type {cause}) in its fragment", prior, alone)
        yield Claim("Section 3.5", f"{rule} in its fragment", effect, ask(rule))
        # Fusion multiplies a rule by the probability that its variable picks its source.
        yield Claim("Section 3.5", f"the source node of {cause}", "0.5", fused(f"case Type {cause}") / alone)
    unpicked = first("P(case Type A | case Type B)") * fused("case Type B") + second(
        "P(case Type A | case Type C)"
    ) * fused("case Type C")
    yield Claim("Section 3.5", "each source node of A", "0.5", fused("case Type A") / unpicked)

    diseases = bench.asker("bko/mondo.bko", "bko/doid.bko", "bko/bridge.bko")
    for where, query in (
        ("Figure 12 (a)", "P(a Type MONDO:0006960 | a Type MONDO:0001543)"),
        ("Figure 12 (b)", "P(a Type DOID:12528 | a Type DOID:11446)"),
    ):
        yield Claim(where, query, "0.33", diseases(query), rounded=True)
    inference = "P(a Type MONDO:0021166 | a Type DOID:11446)"
    apart = bench.asker("bko/mondo.bko", "bko/doid.bko")
    new = diseases(inference) > 0 and apart(inference) == 0
    yield Claim("Figure 13", "only fusion makes sciatic neuropathy an inflammatory disease", "yes", new)

    passes = "ontoprob instantiates what a query needs, and has no passes to count."
    yield Claim("Figures 9, 10", "rules instantiated in the first and second pass", "2, 6", reason=passes)
    pictures = "Illustrations. The text, from which this list was made, does not give their knowledge bases."
    yield Claim("Figures 1, 2, 5", "the probabilities of the S-nodes", "0.91, ...", reason=pictures)
