"""Running the command line in this process, on small files written for the test."""

import json
from pathlib import Path
from typing import NamedTuple

from ontoprob.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)


def call(capsys, *arguments):
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    return Outcome(status, *capsys.readouterr())


def ofn(path, *axioms):
    """Write functional syntax with the first axiom on line 2. `[0.5]` or `[x]` is short for an annotation."""
    text = "\n".join(axioms).replace("([", '(Annotation(:prob "').replace("] ", '") ')
    path.write_text(f"Prefix(:=<http://example.org/t#>) Ontology(\n{text}\n)\n", encoding="utf-8")
    return path
