"""Axioms and class expressions as one line of Manchester syntax."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ontoprob.compiler.model import owl

Namer = Callable[[str], str]


def render_role(role: owl.Role, name: Namer) -> str:
    return name(role) if isinstance(role, str) else f"inverse {name(role.property)}"


def render_concept(concept: owl.Concept, name: Namer) -> str:
    def inner(part: owl.Concept) -> str:
        text = render_concept(part, name)
        return text if isinstance(part, str | owl.OneOf) else f"({text})"

    match concept:
        case str():
            return name(concept)
        case owl.And(operands):
            return " and ".join(map(inner, operands))
        case owl.Or(operands):
            return " or ".join(map(inner, operands))
        case owl.Not(operand):
            return f"not {inner(operand)}"
        case owl.Some(role, filler):
            return f"{render_role(role, name)} some {inner(filler)}"
        case owl.Only(role, filler):
            return f"{render_role(role, name)} only {inner(filler)}"
        case owl.Cardinality(bound, count, role, filler):
            return f"{render_role(role, name)} {bound} {count} {inner(filler)}"
        case owl.OneOf(individuals):
            return "{" + ", ".join(map(name, individuals)) + "}"
        case owl.HasValue(role, individual):
            return f"{render_role(role, name)} value {name(individual)}"
        case owl.HasSelf(role):
            return f"{render_role(role, name)} Self"
        case owl.DataRestriction(quantifier, data_property, data_range, count):
            number = f" {count}" if quantifier in ("min", "max", "exactly") else ""
            return f"{name(data_property)} {quantifier}{number} {data_range}".rstrip()


def render(statement: owl.Statement, name: Namer) -> str:
    """`name` spells an IRI."""
    concepts = [render_concept(concept, name) for concept in owl.concepts_in(statement)]
    roles = [render_role(role, name) for role in owl.roles_in(statement)]
    match statement:
        case owl.SubClassOf():
            return " SubClassOf ".join(concepts)
        case owl.EquivalentClasses():
            return _symmetric("EquivalentTo", "EquivalentClasses", concepts)
        case owl.DisjointClasses():
            return _symmetric("DisjointWith", "DisjointClasses", concepts)
        case owl.DisjointUnion():
            return f"{concepts[0]} DisjointUnionOf {', '.join(concepts[1:])}"
        case owl.SubPropertyOf():
            return f"{' o '.join(roles[:-1])} SubPropertyOf {roles[-1]}"
        case owl.EquivalentProperties():
            return _symmetric("EquivalentTo", "EquivalentProperties", roles)
        case owl.DisjointProperties():
            return _symmetric("DisjointWith", "DisjointProperties", roles)
        case owl.InverseProperties():
            return " InverseOf ".join(roles)
        case owl.Domain() | owl.Range():
            return f"{roles[0]} {type(statement).__name__} {concepts[0]}"
        case owl.Characteristic(trait, _):
            return f"{trait}: {roles[0]}"
        case owl.DataDomain(data_property, _):
            return f"{name(data_property)} Domain {concepts[0]}"
        case owl.OtherAxiom(construct, mentioned, text):
            return " ".join(text.split()) or f"{construct}({' '.join(name(iri) for _, iri in mentioned)})"
        case owl.ClassAssertion(_, individual):
            return f"{name(individual)} Type {concepts[0]}"
        case owl.PropertyAssertion() | owl.NegativePropertyAssertion():
            negation = "not " if isinstance(statement, owl.NegativePropertyAssertion) else ""
            return f"{negation}{name(statement.subject)} {roles[0]} {name(statement.object)}"
        case owl.SameIndividual() | owl.DifferentIndividuals():
            infix = "SameAs" if isinstance(statement, owl.SameIndividual) else "DifferentFrom"
            return _symmetric(infix, type(statement).__name__, map(name, statement.individuals))
        case owl.DataAssertion(data_property, individual, value):
            return f"{name(individual)} {name(data_property)} {value}"


def _symmetric(infix: str, prefix: str, operands: Iterable[str]) -> str:
    parts = list(operands)
    return f" {infix} ".join(parts) if len(parts) == 2 else f"{prefix}: {', '.join(parts)}"
