"""The script that reproduces the papers' numbers."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from ontoprob.examples import reproduce
from ontoprob.examples.reproduction import bq
from ontoprob.examples.reproduction.claims import Claim


def test_every_difference_from_the_papers_is_explained(tmp_path):
    script = Path(__file__).parents[2] / "examples" / "reproduce.py"
    done = subprocess.run(
        [sys.executable, script, "--json", "out.json"], cwd=tmp_path, capture_output=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    document = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    matched = {
        (row["paper"], row["printed"]) for row in document["results"] if row["verdict"] in ("same", "rounded")
    }
    assert matched >= {
        ("born", "0.1796"),
        ("balc", "0.8460"),
        ("bko", "0.33"),
        ("bayesowl", "0.9593"),
        ("bq", "0.08"),
    }
    assert all(len(file["sha256"]) == 64 for run in document["runs"] for file in run["inputs"])


@pytest.mark.parametrize(
    "claim",
    [
        Claim("here", "a wrong number", "0.5", 0.51),
        Claim("here", "rounded the wrong way", "0.5", 0.56, rounded=True),
        Claim("here", "not the value that the reason explains", "0.5", 0.7, 0.6, "A misprint."),
        Claim("here", "no reason", "0.5", 0.6, 0.6),
        Claim("here", "left out without a reason", "0.5"),
        Claim("here", "false", "yes", False),
    ],
    ids=lambda claim: claim.quantity,
)
def test_an_unexplained_difference_fails(claim, monkeypatch, capsys):
    monkeypatch.setattr(bq, "claims", lambda bench: [claim])
    assert reproduce.main(["bq"]) == 1
    assert "UNEXPLAINED" in capsys.readouterr().out
