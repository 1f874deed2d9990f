"""Tables as tab-separated values."""

from __future__ import annotations

from ontoprob.compiler.reports import Cell, Table


def write_tsv(table: Table) -> str:
    return "".join("\t".join(map(_field, row)) + "\n" for row in (table.columns, *table.rows))


def _field(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return f"{cell:.14g}"
    if not cell.isprintable() or "\\" in cell:
        cell = "".join(c if c.isprintable() and c != "\\" else repr(c)[1:-1] for c in cell)
    # A spreadsheet would run a formula, and a CSV reader would take a quote to open a field.
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@", '"')) else cell
