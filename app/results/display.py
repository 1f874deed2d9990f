"""Tables as aligned text and as HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

from ontoprob.compiler.reports import Table

_NOTEBOOK_ROWS = 200


def number(value: float) -> str:
    """Ten digits hide rounding noise, but a number just below 1 is not shown as 1."""
    text = f"{value:.10g}"
    return repr(value) if text == "1" and 1 - value > 1e-14 else text


def one_line(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def cell_text(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " to ".join(map(cell_text, value))
    return number(value) if isinstance(value, float) else one_line(str(value))


def table_of(title: str, records: Sequence[Mapping[str, object]]) -> Table:
    columns = tuple(dict.fromkeys(key for record in records for key in record))
    return Table(title, columns, tuple(tuple(cell_text(r.get(key)) for key in columns) for r in records))


def table_text(table: Table) -> str:
    lines = [[one_line(column) for column in table.columns], *([*map(cell_text, row)] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    body = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines] if table.rows else ["none"]
    return "\n".join([f"{one_line(table.title)}:", *(f"  {line}" for line in body)] if table.title else body)


def table_html(table: Table) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        shown = (f'<{tag} style="text-align:left">{escape(cell_text(cell))}</{tag}>' for cell in cells)
        return f"<tr>{''.join(shown)}</tr>"

    caption = f"<caption>{escape(table.title)}</caption>" if table.title else ""
    body = "".join(row("td", cells) for cells in table.rows[:_NOTEBOOK_ROWS])
    hidden = len(table.rows) - _NOTEBOOK_ROWS
    more = f"<p>and {hidden:,} more rows</p>" if hidden > 0 else ""
    return f"<table>{caption}<thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>{more}"


def notes_html(label: str, notes: Sequence[str]) -> str:
    return "".join(f"<p><b>{label}:</b> {escape(note)}</p>" for note in notes)
