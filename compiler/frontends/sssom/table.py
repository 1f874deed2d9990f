"""SSSOM text -> metadata and rows, as tools write it and as spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ontoprob.compiler.errors import InputError, Origin

REQUIRED = ("subject_id", "predicate_id", "object_id")

_DELIMITERS = "\t,;|"
_COLUMN = re.compile(r"(?<!\w)(subject|predicate|object)[_ -]id(?!\w)", re.IGNORECASE)
_COMMENT = re.compile(r'\s*"?#')
_PAIR = re.compile(r"""["']?([^\s"':,{}]+)["']?\s*:\s*["'<]?([^\s"'<>]*[^\s"'<>,{}])""")
_MAX_TITLE_LINES = 5
_MAX_CELL_LINES = 100


class Table(NamedTuple):
    metadata: dict[str, str]
    prefixes: dict[str, str]
    columns: list[str]
    line: int
    """Of the column names."""
    rows: Iterator[tuple[int, dict[str, str]]]


def find_header(text: str) -> int | None:
    """The index of the line with the column names. A few lines of title may come before it."""
    others = 0
    for index, found in enumerate(re.finditer(r"([^\n]*)\n?", text)):
        line = found[1][:10_000]
        if not _COMMENT.match(line) and line.strip(_DELIMITERS + ' "'):
            if len({name.lower() for name in _COLUMN.findall(line)}) > 1 and not re.search(
                r"[:(<]", line[:30]
            ):
                return index
            others += 1
            if others > _MAX_TITLE_LINES:
                break
    return None


def read_table(text: str, file: str) -> Table:
    start = find_header(text)
    if start is None:
        raise InputError(f"found no line with the columns {', '.join(REQUIRED)}", Origin(file, 1))
    lines, origin = text.split("\n"), Origin(file, start + 1)
    delimiter = max(_DELIMITERS, key=lines[start].count)
    columns = _column_names(_cells([lines[start]], delimiter) or [])
    for name in REQUIRED:
        if name not in columns:
            raise InputError(f"there is no column {name}; SSSOM needs it, and tabs between columns", origin)
    for name in columns:
        if name and columns.count(name) > 1:
            raise InputError(f"there are two columns named {name}; remove one", origin)
    metadata, prefixes = _metadata(lines[:start], delimiter)
    return Table(metadata, prefixes, columns, start + 1, _rows(lines, start + 1, columns, delimiter, file))


def _column_names(cells: Sequence[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().strip('"').lower()) for cell in cells]


def _cells(lines: Sequence[str], delimiter: str) -> list[str] | None:
    """The cells of the one record that these lines make, if their quotes are in order."""
    try:
        records = list(
            csv.reader(
                [f"{line}\n" for line in lines], delimiter=delimiter, strict=True, skipinitialspace=True
            )
        )
    except csv.Error:
        return None
    return records[0] if len(records) == 1 else None


def _metadata(lines: Sequence[str], delimiter: str) -> tuple[dict[str, str], dict[str, str]]:
    """The top-level keys and the curie_map of the YAML in the comments."""
    metadata: dict[str, str] = {}
    prefixes: dict[str, str] = {}
    depth: int | None = None  # The indentation of `curie_map:`, while inside it.
    for line in filter(_COMMENT.match, lines):
        cells = (_cells([line], delimiter) if line.lstrip()[0] == '"' else None) or [line]
        content = delimiter.join(cells).rstrip(delimiter + " \t").lstrip()[1:].replace("\t", "  ")
        key, _, value = content.strip().partition(":")
        indentation = len(content) - len(content.lstrip())
        if not key or key[0] == "#":
            continue
        if key.strip() == "curie_map":
            depth = indentation
            prefixes.update(_PAIR.findall(value))
        elif depth is not None and indentation > depth:
            prefixes.update(_PAIR.findall(content.partition(" #")[0]))
        else:
            depth = None
            metadata[key.strip()] = value.strip(" \"'")
    return metadata, prefixes


def _rows(
    lines: Sequence[str], index: int, columns: Sequence[str], delimiter: str, file: str
) -> Iterator[tuple[int, dict[str, str]]]:
    while index < len(lines):
        line, origin = lines[index], Origin(file, index + 1)
        index += 1
        if _COMMENT.match(line):
            continue
        cells = plain = line.split(delimiter)
        if '"' in line:
            # A stray quote mark must not swallow the rows below it.
            parsed = _cells([line], delimiter) or (plain if len(plain) == len(columns) else None)
            length = 1
            while parsed is None:
                length += 1
                if length > _MAX_CELL_LINES:
                    raise InputError(
                        'a cell opens with " but is not closed; write a " inside it twice', origin
                    )
                parsed = _cells(lines[index - 1 : index - 1 + length], delimiter)
            cells, index = parsed, index + length - 1
        cells = [cell.strip() for cell in cells]
        if any(cells[len(columns) :]):
            message = f"this row has {len(cells)} cells for {len(columns)} columns; quote or remove the extra"
            raise InputError(message, origin)
        row = dict(zip(columns, cells, strict=False))
        if any(cells) and row.get("subject_id", "").lower() != "subject_id":
            yield origin.line, row
