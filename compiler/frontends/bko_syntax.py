"""What `.bko` files and `bko` queries share: assertions as written, before their names are resolved."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from lark import Token, Tree

from ontoprob.compiler.ir import Var
from ontoprob.compiler.model.bko import Assertion, Individual, Predicate
from ontoprob.compiler.model.owl import Kind
from ontoprob.compiler.model.vocabulary import quote

_ESCAPE = re.compile(r"""\\(['"\\])|\\u((?![dD][89a-fA-F])[0-9a-fA-F]{4})""")


class Written(NamedTuple):
    """An assertion whose names are still tokens."""

    predicate: Token
    args: tuple[Token, ...]
    positive: bool

    @property
    def kind(self) -> Kind:
        return "class" if len(self.args) == 1 else "property"

    def resolve(self, iri: Callable[[Token, Kind], str]) -> Assertion:
        args: list[Individual] = [
            Var(arg[1:]) if arg.type == "VARIABLE" else iri(arg, "individual") for arg in self.args
        ]
        return Assertion(Predicate(iri(self.predicate, self.kind), len(args), self.positive), tuple(args))


def written(tree: Tree[Any]) -> Written:
    tokens = [token for token in tree.children if isinstance(token, Token)]
    positive = sum(token.type == "NOT" for token in tokens) % 2 == 0
    subject, middle, last = (token for token in tokens if token.type != "NOT")
    if middle.type == "TYPE":
        return Written(last, (subject,), positive)
    return Written(middle, (subject, last), positive)


def all_written(tree: Tree[Any] | None) -> list[Written]:
    return [] if tree is None else [written(child) for child in tree.children]


def text_of(token: Token) -> str:
    """A name itself, or what stands between the quotes or angle brackets."""
    if token.type == "NAME":
        return str(token)
    return _ESCAPE.sub(lambda escape: escape[1] or chr(int(escape[2], 16)), token[1:-1])


def spelling(token: Token) -> str:
    """A name as a Vocabulary takes it."""
    if token.type == "QUOTED_LABEL":
        return quote(text_of(token))
    return f"<{text_of(token)}>" if token.type == "IRI" else str(token)


def new_iri(token: Token) -> str:
    """The IRI of an entity that has no namespace. Its local name is the whole of it."""
    text = text_of(token)
    return text if token.type == "IRI" else re.sub(r"[#/:%<>]", lambda odd: f"%{ord(odd[0]):02X}", text)


def misused_keyword(role: str) -> str | None:
    """What to say if a role is more likely a mistake for a word of this language or of Manchester syntax."""
    if role.casefold() in ("type", "types", "rdf:type"):
        return f"write Type, not {role}, for membership of a class"
    if role in ("SubClassOf", "EquivalentTo", "DisjointWith"):
        return f"the logic bko has no {role}; it speaks of individuals, as in P(a Type D | a Type C)"
    return None
