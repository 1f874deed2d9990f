"""Reproduce the numbers in the five papers: the printed value, ours, and the reason for any difference.

Usage: python examples/reproduce.py [PAPER ...] [--json FILE]

Exits with 1 if a difference is not explained.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import ontoprob
from ontoprob.examples.reproduction import balc, bayesowl, bko, born, bq
from ontoprob.examples.reproduction.claims import UNEXPLAINED, Bench, Claim

PAPERS = {"born": born, "balc": balc, "bko": bko, "bayesowl": bayesowl, "bq": bq}


def table(claims: Sequence[Claim]) -> Iterator[str]:
    """Aligned columns, with the reasons as numbered notes."""
    reasons = list(dict.fromkeys(claim.reason for claim in claims if claim.reason))
    rows = [("where", "quantity", "printed", "ours", "verdict")]
    for claim in claims:
        note = f" [{reasons.index(claim.reason) + 1}]" if claim.reason else ""
        rows.append((claim.where, claim.quantity, claim.printed, claim.shown, claim.verdict + note))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    for number, reason in enumerate(reasons, 1):
        yield textwrap.fill(reason, 110, initial_indent=f"  [{number}] ", subsequent_indent=" " * 6)


def record(paper: str, claim: Claim) -> dict[str, object]:
    keys = "where", "quantity", "printed", "ours", "verdict", "reason"
    return {"paper": paper} | {key: getattr(claim, key) for key in keys}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Reproduce the numbers in the five papers.")
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)} (default: all)")
    parser.add_argument(
        "--json",
        type=Path,
        metavar="FILE",
        help="also write the rows, with the version, options and input hashes",
    )
    options = parser.parse_args(arguments)
    if unknown := [paper for paper in options.papers if paper not in PAPERS]:
        parser.error(f"there is no paper {unknown[0]}; choose from {', '.join(PAPERS)}")

    records = []
    with tempfile.TemporaryDirectory() as scratch, Bench(Path(scratch)) as bench:
        for paper in dict.fromkeys(options.papers or PAPERS):
            claims = list(PAPERS[paper].claims(bench))
            print(PAPERS[paper].__doc__, *table(claims), "", sep="\n", flush=True)
            records += [record(paper, claim) for claim in claims]
    verdicts = Counter(row["verdict"] for row in records)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    print(f"{len(records)} rows: {tally}.")
    if options.json:
        document = {"version": ontoprob.__version__, "results": records, "runs": bench.runs}
        try:
            options.json.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
        except OSError as error:
            parser.error(f"cannot write {options.json}: {error.strerror}")
    return 1 if verdicts[UNEXPLAINED] else 0


if __name__ == "__main__":
    sys.exit(main())
