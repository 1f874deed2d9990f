"""OWL/XML. Its elements are the constructs of functional syntax."""

from __future__ import annotations

import re
import sys
from urllib.parse import urljoin

from ontoprob.compiler.errors import InputError
from ontoprob.compiler.frontends.owl.collector import Collector
from ontoprob.compiler.frontends.owl.constructs import ENTITY_KINDS, KEYWORDS, unknown_keyword
from ontoprob.compiler.frontends.owl.terms import (
    STANDARD_PREFIXES,
    Literal,
    Node,
    Term,
    file_iri,
    literal,
    standard_iri,
    too_deep,
)
from ontoprob.compiler.frontends.owl.xml import XmlParser
from ontoprob.compiler.limits import MAX_NESTING
from ontoprob.compiler.model.source import SourceText

_WITH_TEXT = frozenset({"Literal", "IRI", "AbbreviatedIRI", "Import"})
_ELEMENTS = KEYWORDS | _WITH_TEXT | {"Prefix", "AnonymousIndividual", "FacetRestriction"}
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


def read_owlxml(source: SourceText, collector: Collector) -> None:
    _Reader(source, collector).parser.parse()


class _Reader:
    def __init__(self, source: SourceText, collector: Collector) -> None:
        self._collector = collector
        self._prefixes = dict(STANDARD_PREFIXES)
        self._bases = [file_iri(source.path)]
        self._open: list[tuple[Node, dict[str, str]]] = []
        self._entities: dict[tuple[str | None, str | None, str], str] = {}
        self._text = ""
        self._line = 0
        self.parser = XmlParser(source)
        self.parser.expat.StartElementHandler = self._start
        self.parser.expat.EndElementHandler = self._end
        self.parser.expat.CharacterDataHandler = self._characters

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name not in _ELEMENTS:
            raise self._error(unknown_keyword(name))
        base = attributes.get("xml:base")
        if not self._open:
            base = base or attributes.get("ontologyIRI")
            for key in ("ontologyIRI", "versionIRI"):
                if key in attributes:
                    self._collector.name_ontology(attributes[key].strip())
        elif len(self._open) == 1:
            self._line = self.parser.expat.CurrentLineNumber
        elif len(self._open) > MAX_NESTING + 2:
            raise too_deep(self.parser.origin)
        self._bases.append(self._resolve(base) if base else self._bases[-1])
        self._open.append((Node(name, []), attributes))
        self._text = ""

    def _characters(self, text: str) -> None:
        if self._open[-1][0].name in _WITH_TEXT:
            self._text += text
        elif not text.isspace():
            raise self._error(f"the text {text.strip()[:40]!r} is out of place; a value goes in a <Literal>")

    def _end(self, _tag: str) -> None:
        element, attributes = self._open.pop()
        if not self._open:
            return
        if element.name == "Prefix":
            prefix = self._attribute(attributes, "name", "Prefix").removesuffix(":")
            self._prefixes[prefix] = self._resolve(self._attribute(attributes, "IRI", "Prefix"))
            self._collector.add_prefix(prefix, self._prefixes[prefix])
        elif len(self._open) > 1:
            self._open[-1][0].args += self._terms(element, attributes)
        else:
            item = self._terms(element, attributes)[0]
            if not isinstance(item, Node):
                raise self._error(
                    f"<{element.name}> is not an axiom; put it inside one, such as <Declaration>"
                )
            self._collector.add(item, self._line)
        self._bases.pop()

    def _terms(self, element: Node, attributes: dict[str, str]) -> list[Term]:
        name = element.name
        if element.args and (name in ENTITY_KINDS or name in _WITH_TEXT):
            raise self._error(f"<{name}> cannot have elements inside it")
        if name in ENTITY_KINDS:
            # Elsewhere the place of an entity tells its kind.
            is_typed = self._open[-1][0].name in ("Declaration", "HasKey")
            iri = self._entity(attributes, name)
            return [Node(name, [iri]) if is_typed else iri]
        match name:
            case "Literal":
                datatype = attributes.get("datatypeIRI")
                return [
                    literal(
                        self._text,
                        self._resolve(datatype) if datatype else "",
                        attributes.get("xml:lang", ""),
                    )
                ]
            case "IRI":
                return [self._name(self._text)]
            case "AbbreviatedIRI":
                return [self._expand(self._text)]
            case "AnonymousIndividual":
                return ["_:" + self._attribute(attributes, "nodeID", name).removeprefix("_:")]
            case "FacetRestriction":
                return [self._resolve(self._attribute(attributes, "facet", name)), *element.args]
            case "Import":
                element.args.append(self._resolve(self._text))
            case "Variable" | "BuiltInAtom":
                element.args.insert(0, self._entity(attributes, name))
            case "HasKey":
                element.args = _key_arguments(element.args)
            case _ if name.endswith("Cardinality"):
                element.args.insert(0, Literal(self._attribute(attributes, "cardinality", name)))
        return [element]

    def _entity(self, attributes: dict[str, str], element: str) -> str:
        abbreviated = attributes.get("abbreviatedIRI")
        key = abbreviated, attributes.get("IRI"), self._bases[-1]
        if key not in self._entities:
            self._entities[key] = (
                self._expand(abbreviated)
                if abbreviated
                else self._name(self._attribute(attributes, "IRI", element))
            )
        return self._entities[key]

    def _name(self, iri: str) -> str:
        """py-horned-owl writes prefixed names where OWL/XML takes IRIs."""
        prefix, colon, local = iri.strip().partition(":")
        is_prefixed = colon and prefix in self._prefixes and not local.startswith("//") and prefix != "urn"
        return self._expand(iri) if is_prefixed else self._resolve(iri)

    def _attribute(self, attributes: dict[str, str], name: str, element: str) -> str:
        if name not in attributes:
            raise self._error(f"<{element}> needs the attribute {name}")
        return attributes[name]

    def _resolve(self, iri: str) -> str:
        iri, base = iri.strip(), self._bases[-1]
        if iri.startswith("#") or not iri:
            iri = base.partition("#")[0] + iri
        elif not _ABSOLUTE.match(iri):
            # The OWL API writes an IRI as what follows the base, and reads it back by joining the two.
            iri = base + iri if base.endswith(("#", "/")) or iri.startswith("/") else self._join(base, iri)
        return sys.intern(standard_iri(iri))

    def _join(self, base: str, relative: str) -> str:
        try:
            # urljoin drops an empty fragment.
            return urljoin(base, relative).removesuffix("#") + "#" * relative.endswith("#")
        except ValueError:
            raise self._error(
                f"cannot resolve {relative} against the base {base}; write the IRI in full"
            ) from None

    def _expand(self, name: str) -> str:
        prefix, _, local = name.strip().partition(":") if ":" in name else ("", "", name.strip())
        if prefix not in self._prefixes:
            raise self._error(
                f'the prefix {prefix}: is not declared; add <Prefix name="{prefix}" IRI="..."/>'
            )
        return sys.intern(standard_iri(self._prefixes[prefix] + local))

    def _error(self, message: str) -> InputError:
        return InputError(message, self.parser.origin)


def _key_arguments(args: list[Term]) -> list[Term]:
    """A key's properties follow its class in one row; functional syntax groups them by kind."""
    leading: list[Term] = []
    roles: list[Term] = []
    data: list[Term] = []
    for arg in args:
        name = arg.name if isinstance(arg, Node) else ""
        group = (
            data
            if name == "DataProperty"
            else roles
            if name in ("ObjectProperty", "ObjectInverseOf")
            else leading
        )
        group.append(arg.args[0] if isinstance(arg, Node) and name in ENTITY_KINDS else arg)
    return [*leading, Node("", roles), Node("", data)]
