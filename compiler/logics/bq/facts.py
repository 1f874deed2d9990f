"""Sorts an ontology's axioms into what the network is built from, and what it has no use for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ontoprob.compiler.errors import Origin
from ontoprob.compiler.graphs import reachable
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.ontology import Axiom


class Link(NamedTuple):
    """A property, read from subject to object or the other way."""

    property: str
    forward: bool = True

    def inverse(self) -> Link:
        return Link(self.property, not self.forward)


def link_of(role: owl.Role) -> Link:
    return Link(owl.property_of(role), isinstance(role, str))


class Facts:
    """The is-a edges, instances, links, domains and ranges that the axioms state."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self.parents: dict[str, list[str]] = defaultdict(list)
        self.instances: dict[str, list[str]] = defaultdict(list)
        self.pairs: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        """The subjects and the objects of each property, in step."""
        self.data_subjects: dict[str, list[str]] = defaultdict(list)
        self.data_domains: list[tuple[str, str]] = []
        self.universal: list[str] = []
        """The classes above owl:Thing."""
        self.same: dict[str, list[str]] = defaultdict(list)
        self.origins: dict[str, Origin] = {}
        """An axiom about each class."""
        self.unused: list[Axiom] = []
        """Axioms of which some or all is left out."""
        self.uncertain: list[Axiom] = []
        """Axioms that are taken as certain although they are annotated."""
        self._domains: dict[Link, list[str]] = defaultdict(list)
        self._above: dict[Link, list[Link]] = defaultdict(list)
        self._below: dict[Link, list[Link]] = defaultdict(list)
        for axiom in axioms:
            if axiom.conditions and 1 not in axiom.conditions:
                if all(condition == 0 for condition in axiom.conditions):
                    continue
                self.uncertain.append(axiom)
            if not self._take(axiom.statement, axiom.origin):
                self.unused.append(axiom)

    def above(self, link: Link) -> list[Link]:
        """The link and all that it implies."""
        return reachable([link], lambda other: self._above.get(other, ()))

    def below(self, link: Link) -> list[Link]:
        """The link and all that imply it."""
        return reachable([link], lambda other: self._below.get(other, ()))

    def domains(self, link: Link) -> list[str]:
        """The classes declared for where a link starts: a range is the domain of the inverse."""
        return [name for above in self.above(link) for name in self._domains.get(above, ())]

    def _take(self, statement: owl.Statement, origin: Origin) -> bool:
        """Record what can be used, and say whether that was all."""
        match statement:
            case owl.PropertyAssertion():
                role = statement.role
                subjects, objects = (
                    self.pairs[role] if isinstance(role, str) else self.pairs[role.property][::-1]
                )
                subjects.append(statement.subject)
                objects.append(statement.object)
                return True
            case owl.ClassAssertion():
                names, whole = self._conjuncts(statement.concept, origin)
                for name in names:
                    self.instances[name].append(statement.individual)
                return whole
            case owl.SubClassOf(sub, sup):
                return self._include(sub, sup, origin)
            case owl.EquivalentClasses(operands):
                used = [self._include(sub, sup, origin) for sub in operands for sup in operands if sub != sup]
                return all(used)
            case owl.DisjointUnion(union, operands):
                self._include(owl.Or(operands), union, origin)
            case owl.Domain(role, concept) | owl.Range(role, concept):
                names, whole = self._conjuncts(concept, origin)
                link = link_of(role)
                self._domains[link if isinstance(statement, owl.Domain) else link.inverse()] += names
                return whole
            case owl.DataDomain(data_property, concept):
                names, whole = self._conjuncts(concept, origin)
                self.data_domains += [(data_property, name) for name in names]
                return whole
            case owl.DataAssertion(data_property, individual, _):
                self.data_subjects[data_property].append(individual)
            case owl.SameIndividual(individuals):
                for first, second in pairwise(individuals):
                    self.same[first].append(second)
                    self.same[second].append(first)
                return True
            case _:
                return self._take_hierarchy(statement)
        return False

    def _take_hierarchy(self, statement: owl.Statement) -> bool:
        links = [link_of(role) for role in owl.roles_in(statement)]
        match statement:
            case owl.SubPropertyOf((_,), _):
                inclusions = [(links[0], links[1])]
            case owl.EquivalentProperties():
                inclusions = list(pairwise(links + links[:1]))
            case owl.InverseProperties():
                inclusions = [(links[0], links[1].inverse()), (links[1], links[0].inverse())]
            case owl.Characteristic("Symmetric", _):
                inclusions = [(links[0], links[0].inverse())]
            case _:
                return False
        for sub, sup in inclusions:
            for below, above in (sub, sup), (sub.inverse(), sup.inverse()):
                self._above[below].append(above)
                self._below[above].append(below)
        return True

    def _include(self, sub: owl.Concept, sup: owl.Concept, origin: Origin) -> bool:
        if isinstance(sub, owl.Or):
            used = [self._include(operand, sup, origin) for operand in sub.operands]
            return all(used)
        if sub == owl.NOTHING or sup == owl.THING:
            return True
        if not isinstance(sub, str):
            return False
        names, whole = self._conjuncts(sup, origin)
        if sub == owl.THING:
            self.universal += names
        elif names:
            if sub not in self.parents:
                self.origins[sub] = origin
            self.parents[sub] += names
        return whole

    def _conjuncts(self, concept: owl.Concept, origin: Origin) -> tuple[list[str], bool]:
        """The named classes of an intersection, and whether it has nothing else."""
        if isinstance(concept, owl.And):
            parts = [self._conjuncts(operand, origin) for operand in concept.operands]
            return [name for names, _ in parts for name in names], all(whole for _, whole in parts)
        if not isinstance(concept, str) or concept in (owl.THING, owl.NOTHING):
            return [], concept == owl.THING
        self.origins.setdefault(concept, origin)
        return [concept], True
