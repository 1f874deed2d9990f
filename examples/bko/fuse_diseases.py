"""Section 7 of the BKO paper, on the whole of MONDO and DO.

    python examples/bko/fuse_diseases.py mondo.obo doid.obo mondo_exactmatch_doid.sssom.tsv

The files may be OWL too, and gzipped. Nothing is downloaded.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import ontoprob


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mondo")
    parser.add_argument("doid")
    parser.add_argument("mappings", nargs="+")
    parser.add_argument("--anchor", default="DOID:11446", help="default: sciatic neuropathy")
    parser.add_argument("--target", default="MONDO:0021166", help="default: inflammatory disease")
    parser.add_argument("--json", type=Path, help="also write the explanation here, with the inputs' hashes")
    options = parser.parse_args()
    query = f"P(patient Type {options.target} | patient Type {options.anchor})"

    try:
        # Mappings with a confidence overlap wherever two lead to one class.
        fused = ontoprob.load(options.mondo, options.doid, *options.mappings, logic="bko", overlap="noisy-or")
        print(fused.check(query), end="\n\n")
        print(fused.explain(query, options.json), end="\n\n")
        print("per-variable:", fused.query(query))
        print("renormalized:", fused.with_options(fusion="renormalized").query(query))
        print("per-source:  ", fused.with_options(fusion="per-source").query(query))
    except ontoprob.OntoprobError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    return 0


if __name__ == "__main__":
    sys.exit(main())
