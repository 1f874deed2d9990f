"""Where things come from, and the errors that point there."""

from __future__ import annotations

from typing import NamedTuple


class Origin(NamedTuple):
    """A place in an input. Line and column count from 1; 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}, column {self.column}" if self.column else place


class OntoprobError(Exception):
    """The root of every error that ontoprob raises on purpose."""

    exit_status = 2

    def __init__(self, message: str, origin: Origin | None = None, excerpt: str = "") -> None:
        # Passing everything on keeps the error picklable, so that it survives a worker process.
        super().__init__(message, origin, excerpt)
        self.message = message
        self.origin = origin
        self.excerpt = excerpt

    def __str__(self) -> str:
        text = f"{self.origin}: {self.message}" if self.origin else self.message
        if not (self.excerpt and self.origin and self.origin.column):
            return text
        start = max(0, self.origin.column - 60)
        shown = self.excerpt[start : start + 120].replace("\t", " ")
        return f"{text}\n  {shown}\n  {' ' * (self.origin.column - 1 - start)}^"


class InputError(OntoprobError):
    """A file, query or option is wrong. The message says what to do about it."""


class LimitError(OntoprobError):
    """A limit on time, memory or size was reached."""

    exit_status = 3
