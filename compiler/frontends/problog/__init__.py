"""ProbLog programs: their syntax, and the reader behind `run`."""

from __future__ import annotations

from ontoprob.compiler.ir import Program
from ontoprob.compiler.model.source import SourceText


def read_program(source: SourceText, timeout: float = 60.0) -> Program:
    """The ground program of a file's queries. Grounding may take `timeout` seconds."""
    # The network reader needs only the syntax, so the grounder is loaded no sooner than this.
    from ontoprob.compiler.frontends.problog.reader import read

    return read(source, timeout)
