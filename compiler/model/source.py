"""Text from the user, with where it came from."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

from ontoprob.compiler.errors import InputError, Origin


def source_name(path: str) -> str:
    """A file's name in `--trust` and `--weight`: its base name up to the first dot."""
    return PurePath(path).name.partition(".")[0]


@dataclass(frozen=True, slots=True)
class SourceText:
    """A file, decompressed and decoded, with every line ending as `\\n`."""

    path: str
    text: str
    sha256: str = ""
    """Of the bytes on disk."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class QueryText:
    """One query as typed, on the command line or on a line of a query file."""

    text: str
    file: str = "query"
    line: int = 0

    def error(self, message: str, column: int = 0) -> InputError:
        """An error that points at a column of this query, counted from 1."""
        return InputError(message, Origin(self.file, self.line, column), self.text)
