"""Names and the class tree, kept in the server so that typing and browsing never wait for the worker."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import nsmallest
from typing import NamedTuple

from ontoprob.results.document import Json

_COMPLETIONS, _CLASSES = 12, 200
# Whole quoted labels and IRIs are skipped; what is left open at the end is the name being typed.
_TYPED = re.compile(r"""'(?:\\.|[^'\\])*'?|"(?:\\.|[^"\\])*"?|<(?!-)[^>\s]*>?|[\w:][\w:=-]*""")


class Name(NamedTuple):
    kind: str
    iri: str
    short: str
    label: str
    spelling: str
    """What goes into a query."""


class NameIndex:
    def __init__(
        self,
        names: Iterable[Sequence[str]],
        parents: Mapping[str, Sequence[str]],
        arcs: Iterable[tuple[str, list[str], list[str]]],
    ) -> None:
        self._names = [Name(*name) for name in names]
        self._searchable = [(name.short.casefold(), name.label.casefold(), name) for name in self._names]
        self._arcs = list(arcs)
        classes = [name for name in self._names if name.kind == "class"]
        self._children: dict[str, list[Name]] = {}
        for name in classes:
            for parent in parents.get(name.iri) or [""]:
                self._children.setdefault(parent, []).append(name)

    def classes(self, under: str, search: str) -> Json:
        """The classes that match a search, or else the children of a class, or else the roots."""
        if search:
            total, shown = self._matches(search, _CLASSES, lambda name: name.kind == "class")
        else:
            children = self._children.get(under, [])
            # Among the roots, thousands of obsolete terms would bury the few that have subclasses.
            total, shown = (
                len(children),
                nsmallest(
                    _CLASSES,
                    children,
                    lambda c: (c.iri not in self._children, (c.label or c.short).casefold()),
                ),
            )
        listed = [name._asdict() | {"children": len(self._children.get(name.iri, ()))} for name in shown]
        return {"classes": listed, "total": total}

    def complete(self, before: str) -> Json:
        """Ways to finish the name that ends the text before the cursor, and the text that they replace."""
        last = [*_TYPED.finditer(before)][-1:]
        typed = last[0][0] if last and last[0].end() == len(before) else ""
        start = before[: len(before) - len(typed)]
        if start.count("[") > start.count("]") and start.rstrip().endswith(("[", ".", ",", ">", "-")):
            steps = self._next_steps(start)
            _, found = self._matches(typed.lstrip("'\"<"), _COMPLETIONS, lambda name: name.iri in steps)
        else:
            found = self._matches(typed.lstrip("'\"<"), _COMPLETIONS, lambda _: True)[1] if typed else []
        return {"typed": typed, "completions": [name._asdict() for name in found]}

    def _next_steps(self, start: str) -> set[str]:
        """The properties that can continue the open path of a BQ query, from the class that it starts at."""
        target, _, paths = re.sub(r"->|<-", "", start).rpartition("[")
        meaning = {text: name.iri for name in self._names for text in (name.short, name.spelling)}
        here = {meaning.get(word) for word in _TYPED.findall(target)}
        legs = [*self._arcs, *((iri, end, begin) for iri, begin, end in self._arcs)]
        for step in _TYPED.findall(re.sub(r"\([^()]*\)", "", paths).rpartition(",")[2]):
            crossed = [leg for leg in legs if leg[0] == meaning.get(step) and not here.isdisjoint(leg[1])]
            here = {name for _, _, end in crossed for name in end}
        return {iri for iri, begin, _ in legs if not here.isdisjoint(begin)}

    def _matches(self, text: str, most: int, wanted: Callable[[Name], bool]) -> tuple[int, list[Name]]:
        text = text.casefold()
        found = [
            (not (short.startswith(text) or label.startswith(text)), len(label or short), name)
            for short, label, name in self._searchable
            if (text in short or text in label) and wanted(name)
        ]
        return len(found), [name for *_, name in nsmallest(most, found)]
