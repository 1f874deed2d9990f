"""Triples, sorted into those that state something and those that only build an expression."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from ontoprob.compiler.frontends.owl.terms import Literal
from ontoprob.compiler.model.owl import OWL, RDF, RDFS

SWRL = "http://www.w3.org/2003/11/swrl#"
RESERVED = (OWL, RDF, RDFS, SWRL)
TYPE = RDF + "type"
FIRST, REST, NIL = RDF + "first", RDF + "rest", RDF + "nil"
AXIOM = OWL + "Axiom"
ANNOTATED = (OWL + "annotatedSource", OWL + "annotatedProperty", OWL + "annotatedTarget")
REIFIED = (RDF + "subject", RDF + "predicate", RDF + "object")

Value: TypeAlias = str | Literal
"""A blank node starts with `_:`."""
Triple: TypeAlias = tuple[str, str, Value]
LocatedTriple: TypeAlias = tuple[str, str, Value, int]


def in_namespace(namespace: str, names: str) -> frozenset[str]:
    return frozenset(namespace + name for name in names.split())


_PARTS = (
    in_namespace(
        OWL,
        """onProperty someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange cardinality
        minCardinality maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality
        onDatatype withRestrictions datatypeComplementOf members distinctMembers
        sourceIndividual assertionProperty targetIndividual targetValue""",
    )
    | in_namespace(
        SWRL, "body head classPredicate propertyPredicate dataRange builtin argument1 argument2 arguments"
    )
    | {FIRST, REST, *ANNOTATED, *REIFIED}
)
# With a named subject, these are axioms.
_PARTS_OF_BLANK = in_namespace(OWL, "intersectionOf unionOf complementOf oneOf inverseOf")
# Types that add nothing to what a node's parts say.
_IMPLIED_TYPES = frozenset({OWL + "Restriction", RDF + "List", RDF + "Statement", SWRL + "AtomList"})
_CLASS = OWL + "Class"


class Graph:
    """Everything keeps the order of the input, so that the names of blank nodes never matter."""

    def __init__(self, triples: Iterable[LocatedTriple]) -> None:
        self.statements: dict[Triple, int] = {}
        """With their lines."""
        self.parts: dict[str, dict[str, Value]] = {}
        """The values of each expression, list cell or reification, by predicate."""
        self.lines: dict[str, int] = {}
        """Where each node with parts starts."""
        self.conflicts: dict[str, str] = {}
        """Nodes with two values for a predicate that takes one, and that predicate."""
        self._add(triples)

    def _add(self, triples: Iterable[LocatedTriple]) -> None:
        statements, all_parts = self.statements, self.parts
        last, parts = "", dict[str, Value]()
        for subject, predicate, value, line in triples:
            if predicate not in _PARTS:
                if predicate == TYPE and value == AXIOM:
                    # Kept as a part, so that a reification is known for one even if it has no other.
                    predicate = AXIOM
                elif predicate == TYPE and (
                    value in _IMPLIED_TYPES or (value == _CLASS and subject[:2] == "_:")
                ):
                    continue
                elif predicate not in _PARTS_OF_BLANK or subject[:2] != "_:":
                    statements.setdefault((subject, predicate, value), line)
                    continue
            if subject is not last:
                last, parts = subject, all_parts.get(subject) or {}
                if not parts:
                    all_parts[subject] = parts
                    self.lines[subject] = line
            if parts.setdefault(predicate, value) is not value and parts[predicate] != value:
                self.conflicts[subject] = predicate
