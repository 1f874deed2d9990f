"""XML catalogs, which Protégé and ROBOT keep beside an ontology to say which files its imports are."""

from __future__ import annotations

import os
import re
from urllib.parse import unquote

from ontoprob.compiler.frontends.owl.xml import XmlParser
from ontoprob.compiler.model.source import SourceText

CATALOG_NAME = "catalog-v001.xml"


class Catalog:
    def __init__(self, source: SourceText) -> None:
        self.path = source.path
        self._exact: dict[str, str] = {}
        self._rewrites: dict[str, str] = {}
        self.next_catalogs: list[str] = []
        self._bases = [os.path.join(os.path.dirname(source.path), "")]
        parser = XmlParser(source)
        parser.expat.StartElementHandler = self._start
        parser.expat.EndElementHandler = lambda _: self._bases.pop()
        parser.parse()

    def locate(self, iri: str) -> str | None:
        """The path, or perhaps the web address, that the catalog gives for an IRI."""
        if location := self._exact.get(same_ontology(iri)):
            return location
        start = max((start for start in self._rewrites if iri.startswith(start)), key=len, default=None)
        return None if start is None else self._rewrites[start] + unquote(iri[len(start) :])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._bases.append(self._resolve(attributes.get("xml:base", "")))
        match tag.rpartition(":")[2], attributes:
            case ("uri", {"name": iri, "uri": location}) | ("system", {"systemId": iri, "uri": location}):
                self._exact.setdefault(same_ontology(iri), self._resolve(location))
            case "rewriteURI", {"uriStartString": start, "rewritePrefix": location}:
                self._rewrites.setdefault(start, self._resolve(location))
            case "nextCatalog", {"catalog": location}:
                self.next_catalogs.append(self._resolve(location))

    def _resolve(self, location: str) -> str:
        if re.match(r"(?!file:)[A-Za-z][A-Za-z0-9+.-]+:", location):
            return location
        # file:///C:/x is a path on Windows, and file:///x elsewhere.
        path = unquote(re.sub(r"^file:(//(localhost)?(?=/))?(/(?=[A-Za-z]:))?", "", location))
        return os.path.join(os.path.dirname(self._bases[-1]), path.replace("\\", "/"))


def same_ontology(iri: str) -> str:
    """One spelling for the IRIs of an ontology: tools disagree on a closing `#` or `/`."""
    return iri.rstrip("#/")
