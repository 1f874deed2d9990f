"""OWL 2 class expressions and logical axioms, the same whatever the syntax.

An entity is its IRI, as a plain string. An anonymous individual starts with `_:`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
XSD = "http://www.w3.org/2001/XMLSchema#"
OBO = "http://purl.obolibrary.org/obo/"
THING = OWL + "Thing"
NOTHING = OWL + "Nothing"
TOP_PROPERTY = OWL + "topObjectProperty"
BOTTOM_PROPERTY = OWL + "bottomObjectProperty"

Kind: TypeAlias = Literal["class", "property", "individual", "data property"]
Entity: TypeAlias = tuple[Kind, str]


@dataclass(frozen=True, slots=True)
class Inverse:
    property: str


Role: TypeAlias = str | Inverse


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class Not:
    operand: Concept


@dataclass(frozen=True, slots=True)
class Some:
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class Only:
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class Cardinality:
    bound: Literal["min", "max", "exactly"]
    count: int
    role: Role
    filler: Concept = THING


@dataclass(frozen=True, slots=True)
class OneOf:
    individuals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class HasValue:
    role: Role
    individual: str


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class DataRestriction:
    """A restriction on a data property. `range` is a data range or literal in functional syntax, or empty."""

    quantifier: Literal["some", "only", "value", "min", "max", "exactly"]
    property: str
    range: str = ""
    count: int = 0


Concept: TypeAlias = (
    str | And | Or | Not | Some | Only | Cardinality | OneOf | HasValue | HasSelf | DataRestriction
)


@dataclass(frozen=True, slots=True)
class SubClassOf:
    sub: Concept
    sup: Concept


@dataclass(frozen=True, slots=True)
class EquivalentClasses:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class DisjointClasses:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class DisjointUnion:
    union: str
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class SubPropertyOf:
    """A chain of one role is a plain inclusion."""

    chain: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class EquivalentProperties:
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class DisjointProperties:
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class InverseProperties:
    first: Role
    second: Role


@dataclass(frozen=True, slots=True)
class Domain:
    role: Role
    concept: Concept


@dataclass(frozen=True, slots=True)
class Range:
    role: Role
    concept: Concept


Trait: TypeAlias = Literal[
    "Transitive", "Reflexive", "Irreflexive", "Symmetric", "Asymmetric", "Functional", "InverseFunctional"
]


@dataclass(frozen=True, slots=True)
class Characteristic:
    trait: Trait
    role: Role


@dataclass(frozen=True, slots=True)
class ClassAssertion:
    concept: Concept
    individual: str


@dataclass(frozen=True, slots=True)
class PropertyAssertion:
    role: Role
    subject: str
    object: str


@dataclass(frozen=True, slots=True)
class NegativePropertyAssertion:
    role: Role
    subject: str
    object: str


@dataclass(frozen=True, slots=True)
class SameIndividual:
    individuals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class DifferentIndividuals:
    individuals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class DataDomain:
    property: str
    concept: Concept


@dataclass(frozen=True, slots=True)
class DataAssertion:
    """`value` is a literal in functional syntax."""

    property: str
    individual: str
    value: str


@dataclass(frozen=True, slots=True)
class OtherAxiom:
    """An axiom that no logic looks into, kept so that it is reported: keys, SWRL rules, data ranges, ...

    `construct` is its name in functional syntax, and `entities` are in the order written.
    """

    construct: str
    entities: tuple[Entity, ...]
    text: str = ""


Statement: TypeAlias = (
    SubClassOf
    | EquivalentClasses
    | DisjointClasses
    | DisjointUnion
    | SubPropertyOf
    | EquivalentProperties
    | DisjointProperties
    | InverseProperties
    | Domain
    | Range
    | Characteristic
    | ClassAssertion
    | PropertyAssertion
    | NegativePropertyAssertion
    | SameIndividual
    | DifferentIndividuals
    | DataDomain
    | DataAssertion
    | OtherAxiom
)


def property_of(role: Role) -> str:
    return role if isinstance(role, str) else role.property


def entities(item: Statement | Concept) -> Iterator[Entity]:
    """The signature of an axiom or class expression, in the order written and with repeats."""
    pending: list[Statement | Concept] = [item]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            yield "class", part
        else:
            yield from _own_entities(part)
            pending.extend(reversed(concepts_in(part)))


def concepts_in(item: Statement | Concept) -> tuple[Concept, ...]:
    """The class expressions directly inside an axiom or class expression."""
    match item:
        case SubClassOf(sub, sup):
            return sub, sup
        case Some() | Only() | Cardinality():
            return (item.filler,)
        case And() | Or() | EquivalentClasses() | DisjointClasses():
            return item.operands
        case ClassAssertion() | Domain() | Range() | DataDomain():
            return (item.concept,)
        case Not(operand):
            return (operand,)
        case DisjointUnion(union, operands):
            return union, *operands
    return ()


def roles_in(item: Statement | Concept) -> tuple[Role, ...]:
    """The roles directly inside an axiom or class expression."""
    match item:
        case SubClassOf() | And():
            return ()
        case Some() | Only() | Cardinality() | HasValue() | HasSelf():
            return (item.role,)
        case PropertyAssertion() | NegativePropertyAssertion() | Domain() | Range() | Characteristic():
            return (item.role,)
        case SubPropertyOf(chain, sup):
            return *chain, sup
        case EquivalentProperties(roles) | DisjointProperties(roles):
            return roles
        case InverseProperties(first, second):
            return first, second
    return ()


def _own_entities(item: Statement | Concept) -> list[Entity]:
    found: list[Entity] = [("property", property_of(role)) for role in roles_in(item)]
    match item:
        case SubClassOf() | Some() | And():
            pass
        case ClassAssertion() | HasValue():
            found.append(("individual", item.individual))
        case PropertyAssertion() | NegativePropertyAssertion():
            found += [("individual", item.subject), ("individual", item.object)]
        case OneOf() | SameIndividual() | DifferentIndividuals():
            found += [("individual", individual) for individual in item.individuals]
        case DataRestriction() | DataDomain():
            found.append(("data property", item.property))
        case DataAssertion():
            found += [("data property", item.property), ("individual", item.individual)]
        case OtherAxiom():
            found += item.entities
    return found
