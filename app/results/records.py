"""Results that are rows: subsumptions, and ranked classes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import overload

from ontoprob.compiler.reports import Table
from ontoprob.results.display import table_html, table_text
from ontoprob.results.document import Document, Json


class Records(Document, Sequence[Json]):
    """Rows, each a dictionary with the keys in `columns`."""

    def __init__(self, table: Table, warnings: Iterable[str], provenance: Json) -> None:
        super().__init__(warnings, provenance)
        self.columns = table.columns
        self._table = table

    @overload
    def __getitem__(self, index: int) -> Json: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Json]: ...
    def __getitem__(self, index: int | slice) -> Json | Sequence[Json]:
        if isinstance(index, slice):
            return [dict(zip(self.columns, row, strict=True)) for row in self._table.rows[index]]
        return dict(zip(self.columns, self._table.rows[index], strict=True))

    def __len__(self) -> int:
        return len(self._table.rows)

    def to_records(self) -> list[Json]:
        return list(self[:])

    def to_tsv(self) -> str:
        from ontoprob.compiler.backends.tsv import write_tsv

        return write_tsv(self._table)

    def __str__(self) -> str:
        return table_text(self._table)

    def _html(self) -> str:
        return table_html(self._table)
