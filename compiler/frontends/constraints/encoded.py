"""Constraints in OWL: the encoding of the BayesOWL paper (section 2.2.2), and that of its tool.

Neither is valid RDF/XML (identifiers such as `P(a|b)`, spaces in namespaces, references as text), so
the file is read as plain XML, by local names and in any case.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from ontoprob.compiler.errors import InputError, LimitError, Origin
from ontoprob.compiler.frontends.constraints.model import Constraint, Proposition, make_constraint
from ontoprob.compiler.limits import MAX_NESTING
from ontoprob.compiler.model.source import SourceText
from ontoprob.compiler.model.vocabulary import Vocabulary, local_name

_PROPERTIES = {
    "Variable": ("hasClass",),
    "Proposition": ("hasVariable", "hasState"),
    "PropCollection": ("hasProposition",),
    "CondCollection": ("hasCondition",),
    "Probability": ("hasProposition", "hasCondition", "hasPropCollection", "hasCondCollection", "hasValue"),
}
_SPELLING = {name.lower(): name for kind, names in _PROPERTIES.items() for name in (kind, *names)}
_STATES = {"true": True, "1": True, "false": False, "0": False}
_REMARKS = ("label", "comment", "seealso", "type")


@dataclass(slots=True, eq=False)
class _Element:
    tag: str
    attributes: dict[str, str]
    origin: Origin
    text: str = ""
    children: list[_Element] = field(default_factory=list)

    @property
    def value(self) -> str:
        return self.attributes.get("resource", self.attributes.get("nodeid", self.text)).strip()

    def all(self, tag: str) -> list[_Element]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str) -> _Element:
        found = self.all(tag)
        if len(found) != 1:
            raise InputError(f"this {self.tag} needs exactly one {tag}, and has {len(found)}", self.origin)
        return found[0]


def read_encoded(source: SourceText, vocabulary: Vocabulary) -> list[Constraint]:
    document = _Document(_parse(source), vocabulary)
    if not document.probabilities:
        raise InputError(
            "this XML file has no Probability element; --constraints takes probabilities, not an ontology",
            Origin(source.path, 1),
        )
    return [document.constraint(element) for element in document.probabilities]


def _parse(source: SourceText) -> list[_Element]:
    """Every element, in document order. Expat fetches nothing, and bounds the expansion of entities."""
    parser = expat.ParserCreate()
    text = source.text.lstrip()  # an XML declaration must come first
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    if not text.startswith("<?xml") and "<!DOCTYPE" not in text:
        text = f"<file>{text}</file>"  # the paper's listing has no root element
    elements: list[_Element] = []
    path: list[_Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        origin = Origin(source.path, skipped + parser.CurrentLineNumber)
        if len(path) > MAX_NESTING:
            raise LimitError(f"elements are nested more than {MAX_NESTING} deep; refer to them by ID", origin)
        element = _Element(_word(tag), {}, origin)
        for name, value in attributes.items():
            if _word(name).startswith("has"):  # RDF/XML's short form of a property
                element.children.append(_Element(_word(name), {}, origin, value))
            else:
                element.attributes[_word(name)] = value
        if path:
            path[-1].children.append(element)
        if element.tag == "type" and path and _word(local_name(element.value)) in _PROPERTIES:
            path[-1].tag = _word(local_name(element.value))
        elements.append(element)
        path.append(element)

    def characters(data: str) -> None:
        path[-1].text += data

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _: path.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        origin = Origin(source.path, skipped + error.lineno)
        raise InputError(f"this is not well-formed XML: {expat.ErrorString(error.code)}", origin) from None
    return elements


def _word(name: str) -> str:
    word = name.rpartition(":")[2].lower()
    return _SPELLING.get(word, word)


class _Document:
    def __init__(self, elements: list[_Element], vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._named: dict[tuple[str, str], list[_Element]] = {}
        self.probabilities = [element for element in elements if element.tag == "Probability"]
        for element in elements:
            _check_properties(element)
            for key in ("id", "about", "nodeid"):
                if key in element.attributes:
                    name = _identifier(element.attributes[key])
                    self._named.setdefault((element.tag, name), []).append(element)

    def constraint(self, element: _Element) -> Constraint:
        targets = self._propositions(element, "hasProposition", "PropCollection")
        if not targets:
            raise InputError("this Probability needs a hasProposition or a hasPropCollection", element.origin)
        conditions = self._propositions(element, "hasCondition", "CondCollection")
        value = element.one("hasValue")
        number = re.fullmatch(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", value.value)
        if not number or float(value.value) > 1:
            problem = f"{value.value!r} is not a probability; write a number from 0 to 1, such as 0.5"
            raise InputError(problem, value.origin)
        return make_constraint(targets, conditions, float(value.value), element.origin)

    def _propositions(self, element: _Element, tag: str, collection: str) -> list[Proposition]:
        holders = [element, *(self._follow(link, collection) for link in element.all(f"has{collection}"))]
        links = [link for holder in holders for link in holder.all(tag)]
        return [self._proposition(self._follow(link, "Proposition")) for link in links]

    def _proposition(self, element: _Element) -> Proposition:
        state = element.one("hasState")
        word = _identifier(state.value).lower()
        if word not in _STATES:
            raise InputError(f"the state {state.value!r} must be True or False", state.origin)
        variable = self._follow(element.one("hasVariable"), "Variable")
        return Proposition(self._class(variable.one("hasClass")), _STATES[word])

    def _class(self, link: _Element) -> str:
        # The tool writes `nature.Animal` for the class Animal of nature.owl.
        # A reference such as `nature.owl#Animal` is relative to a base that we cannot know.
        text = link.value if ":" in link.value else _identifier(link.value)
        names = [text, text.partition(".")[2], text.rpartition(".")[2]]
        known = (name for name in names if name and self._vocabulary.candidates(name, "class"))
        return self._vocabulary.resolve(next(known, text), "class", link.origin)

    def _follow(self, link: _Element, kind: str) -> _Element:
        found = link.children or self._named.get((kind, _identifier(link.value)), [])
        if len(found) > 1:
            lines = " and ".join(str(element.origin.line) for element in found[:2])
            raise InputError(f"{link.tag} could mean the {kind} on lines {lines}; keep one", link.origin)
        if not found or found[0].tag != kind:
            raise InputError(f"there is no {kind} with the ID {link.value!r}; declare it", link.origin)
        return found[0]


def _identifier(reference: str) -> str:
    return reference.strip().rpartition("#")[2]


def _check_properties(element: _Element) -> None:
    """A misspelt element must not drop a condition, or a whole constraint, in silence."""
    allowed = _PROPERTIES.get(element.tag)
    for child in element.children:
        if allowed and child.tag not in allowed + _REMARKS:
            raise InputError(f"a {element.tag} takes {', '.join(allowed)}, not {child.tag}", child.origin)
        if not allowed and child.tag.startswith("has") and child.tag in _SPELLING.values():
            kinds = " or ".join(kind for kind, names in _PROPERTIES.items() if child.tag in names)
            if element.tag != "restriction":
                raise InputError(f"{child.tag} belongs in a {kinds}, not in {element.tag}", child.origin)
