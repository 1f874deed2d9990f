"""BQ queries: from text to classes and paths, and back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import cast

from lark import Token, Tree

from ontoprob.compiler.errors import Origin
from ontoprob.compiler.frontends.grammar import parse
from ontoprob.compiler.model.manchester import Namer, render_concept
from ontoprob.compiler.model.owl import THING, And, Concept, Kind, Not, Or
from ontoprob.compiler.model.source import QueryText
from ontoprob.compiler.model.vocabulary import Vocabulary


@dataclass(frozen=True, slots=True)
class Item:
    """A Boolean combination of named classes, with each class that it names and the column of that name."""

    concept: Concept = THING
    mentions: tuple[tuple[str, int], ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Hop:
    """One property of a path, and the condition on the node that it arrives at."""

    property: str
    forward: bool | None = None
    """Whether it goes from subject to object. None leaves that to the arcs."""
    condition: Item = Item()
    column: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Evidence:
    """What is given, and the path to it. Evidence within the target's taxonomy has no path."""

    item: Item
    path: tuple[Hop, ...] = ()


@dataclass(frozen=True, slots=True)
class BqQuery:
    """Either each piece of evidence has a path, or there is at most one piece."""

    target: Item
    evidence: tuple[Evidence, ...] = ()


def parse_bq(query: QueryText, vocabulary: Vocabulary) -> BqQuery:
    return _Reader(query, vocabulary).read()


def write_bq(query: BqQuery, name: Namer) -> str:
    """The canonical spelling, which `parse_bq` reads back."""
    target = render_concept(query.target.concept, name)
    if not query.evidence:
        return f"P({target})"
    paths = ", ".join(write_path(piece.path, name) for piece in query.evidence)
    given = ", ".join(render_concept(piece.item.concept, name) for piece in query.evidence)
    return f"P({target} |{f'[{paths}]' if paths else ''} {given})"


def write_path(path: Iterable[Hop], name: Namer) -> str:
    return ".".join(_write_hop(hop, name) for hop in path)


def _write_hop(hop: Hop, name: Namer) -> str:
    text = {None: "", True: "->", False: "<-"}[hop.forward] + name(hop.property)
    condition = hop.condition.concept
    return text if condition == THING else f"{text}({render_concept(condition, name)})"


def _subtrees(tree: Tree[Token]) -> list[Tree[Token]]:
    return [child for child in tree.children if isinstance(child, Tree)]


@dataclass(frozen=True, slots=True)
class _Reader:
    query: QueryText
    vocabulary: Vocabulary

    def read(self) -> BqQuery:
        first, *rest = _subtrees(parse("bq", self.query.text, self.query.file, self.query.line))
        target = self._item(first)
        if len(rest) < 2:
            return BqQuery(target, tuple(Evidence(self._item(given)) for given in rest))
        paths = [tuple(map(self._hop, _subtrees(path))) for path in _subtrees(rest[0])]
        given = [rest[1]]
        # One path takes all the evidence. Several take a piece each, which the thesis puts in parentheses.
        while len(paths) > 1 and len(given) == 1 and given[0].data == "items":
            given = _subtrees(given[0])
        if len(given) != len(paths):
            raise self.query.error(
                f"{len(paths)} paths need {len(paths)} pieces of evidence, one for each, but there "
                f"{'is' if len(given) == 1 else 'are'} {len(given)}; join the classes of one path with 'and'",
                paths[-1][0].column,
            )
        return BqQuery(target, tuple(map(Evidence, map(self._item, given), paths)))

    def _hop(self, tree: Tree[Token]) -> Hop:
        *arrow, name = (child for child in tree.children if isinstance(child, Token))
        iri = self._resolve(name, "property")
        condition = next(map(self._item, _subtrees(tree)), Item())
        return Hop(iri, arrow[0] == "->" if arrow else None, condition, _column(name))

    def _item(self, tree: Tree[Token]) -> Item:
        mentions: list[tuple[str, int]] = []
        concept = self._concept(tree, mentions)
        return Item(concept, tuple(mentions))

    def _concept(self, tree: Tree[Token], mentions: list[tuple[str, int]]) -> Concept:
        if tree.data == "name":
            token = cast(Token, tree.children[0])
            iri = self._resolve(token, "class")
            mentions.append((iri, _column(token)))
            return iri
        operands = tuple(self._concept(part, mentions) for part in _subtrees(tree))
        if tree.data == "complement":
            return Not(operands[0])
        if len(operands) == 1:
            return operands[0]
        return Or(operands) if tree.data == "union" else And(operands)

    def _resolve(self, name: Token, kind: Kind) -> str:
        origin = Origin(self.query.file, self.query.line, _column(name))
        return self.vocabulary.resolve(str(name), kind, origin, self.query.text)


def _column(token: Token) -> int:
    return (token.start_pos or 0) + 1
