"""SHI with ABoxes by type elimination: exponential, and sharing nothing with the calculi.

A type gives a truth value to each class name and each existential restriction. Sets of types are
integers, with one bit per type.
"""

from functools import reduce
from itertools import combinations, product
from operator import and_, or_

from ontoprob.compiler.model import owl

MAX_BITS = 16


class TooLarge(Exception):
    """There are too many types to list."""


def inverse(role):
    return owl.Inverse(role) if isinstance(role, str) else role.property


def entails(statements, goal):
    """Whether the statements entail the goal. None stands for inconsistency."""
    match goal:
        case owl.SubClassOf(sub, sup):
            denial = [owl.ClassAssertion(owl.And((sub, owl.Not(sup))), "fresh")]
        case owl.ClassAssertion(concept, individual):
            denial = [owl.ClassAssertion(owl.Not(concept), individual)]
        case owl.PropertyAssertion(role, subject, target):
            denial = [
                owl.ClassAssertion("Fresh", target),
                owl.ClassAssertion(owl.Only(role, owl.Not("Fresh")), subject),
            ]
        case None:
            denial = [owl.ClassAssertion(owl.THING, "fresh")]
    return not _Types([*statements, *denial]).consistent()


def _inclusions(statement):
    match statement:
        case owl.SubClassOf(sub, sup):
            return [(sub, sup)]
        case owl.EquivalentClasses(operands):
            return list(product(operands, repeat=2))
        case owl.DisjointClasses(operands):
            return [(first, owl.Not(second)) for first, second in combinations(operands, 2)]
        case owl.DisjointUnion(union, operands):
            parts = owl.EquivalentClasses((union, owl.Or(operands))), owl.DisjointClasses(operands)
            return [pair for part in parts for pair in _inclusions(part)]
        case owl.Domain(role, concept):
            return [(owl.Some(role, owl.THING), concept)]
        case owl.Range(role, concept):
            return [(owl.THING, owl.Only(role, concept))]
    return []


def _subroles(statement):
    match statement:
        case owl.SubPropertyOf((sub,), sup):
            return [(sub, sup)]
        case owl.EquivalentProperties(roles):
            return list(product(roles, repeat=2))
        case owl.InverseProperties(first, second):
            return [(first, inverse(second)), (inverse(second), first)]
        case owl.Characteristic("Symmetric", role):
            return [(role, inverse(role))]
    return []


class _Types:
    def __init__(self, statements):
        self.members = [s for s in statements if isinstance(s, owl.ClassAssertion)]
        self.links = [s for s in statements if isinstance(s, owl.PropertyAssertion)]
        transitive = [s.role for s in statements if getattr(s, "trait", "") == "Transitive"]
        self.transitive = transitive + [inverse(role) for role in transitive]
        self.hierarchy = {pair for s in statements for pair in _subroles(s)}
        self.hierarchy |= {(inverse(sub), inverse(sup)) for sub, sup in self.hierarchy}
        while (
            more := {(a, d) for (a, b), (c, d) in product(self.hierarchy, repeat=2) if b == c}
            - self.hierarchy
        ):
            self.hierarchy |= more

        inclusions = [pair for s in statements for pair in _inclusions(s)]
        self.bits = {}
        for concept in [side for pair in inclusions for side in pair] + [m.concept for m in self.members]:
            self.collect(concept)
        if len(self.bits) > MAX_BITS:
            raise TooLarge
        self.all = (1 << (1 << len(self.bits))) - 1
        for index, concept in enumerate(self.bits):
            block = 1 << index
            self.bits[concept] = self.all // ((1 << block) + 1) << block
        self.existentials = [concept for concept in self.bits if isinstance(concept, owl.Some)]
        self.alive = reduce(and_, (~self.of(sub) | self.of(sup) for sub, sup in inclusions), self.all)

    def below(self, sub, sup):
        return sub == sup or (sub, sup) in self.hierarchy

    def collect(self, concept):
        if isinstance(concept, owl.Only):
            concept = owl.Some(concept.role, owl.Not(concept.filler))
        if isinstance(concept, owl.Some):
            for role in (concept.role, *(t for t in self.transitive if self.below(t, concept.role))):
                self.bits[owl.Some(role, concept.filler)] = 0
        elif isinstance(concept, str) and concept not in (owl.THING, owl.NOTHING):
            self.bits[concept] = 0
        for part in () if isinstance(concept, str) else owl.concepts_in(concept):
            self.collect(part)

    def of(self, concept):
        match concept:
            case owl.THING | owl.NOTHING:
                return self.all if concept == owl.THING else 0
            case owl.And(operands):
                return reduce(and_, map(self.of, operands), self.all)
            case owl.Or(operands):
                return reduce(or_, map(self.of, operands), 0)
            case owl.Not(operand):
                return self.all ^ self.of(operand)
            case owl.Only(role, filler):
                return self.all ^ self.bits[owl.Some(role, owl.Not(filler))]
        return self.bits[concept]

    def forced(self, role):
        """Pairs of sets: an edge of this role to a type in the second puts its source in the first."""
        for some in self.existentials:
            if self.below(role, some.role):
                yield self.of(some), self.of(some.filler)
            for middle in self.transitive:
                if self.below(role, middle) and self.below(middle, some.role):
                    yield self.of(some), self.of(owl.Some(middle, some.filler))

    def forbidden(self, role):
        """Pairs of sets such that no edge of this role goes from the first to the second."""
        pairs = [(self.all ^ source, target) for source, target in self.forced(role)]
        return pairs + [(source, self.all ^ target) for target, source in self.forced(inverse(role))]

    def with_edge(self, sources, forbidden, targets):
        """The sources from which an edge can go to one of the targets."""
        if not (sources and targets and forbidden):
            return sources if targets else 0
        (bad_sources, bad_targets), rest = forbidden[0], forbidden[1:]
        unaffected = self.with_edge(sources & ~bad_sources, rest, targets)
        return unaffected | self.with_edge(sources & bad_sources, rest, targets & ~bad_targets)

    def consistent(self):
        before = None
        while before != self.alive:
            before = self.alive
            for some in self.existentials:
                needy, fillers = self.alive & self.of(some), self.alive & self.of(some.filler)
                self.alive &= ~needy | self.with_edge(needy, self.forbidden(some.role), fillers)
        allowed = {name: self.alive for link in self.links for name in (link.subject, link.object)}
        for member in self.members:
            allowed[member.individual] = allowed.get(member.individual, self.alive) & self.of(member.concept)
        bans = [
            (link.subject, link.object, *pair) for link in self.links for pair in self.forbidden(link.role)
        ]
        return self.assign(allowed, bans)

    def assign(self, allowed, bans):
        if not all(allowed.values()):
            return False
        bans = [ban for ban in bans if allowed[ban[0]] & ban[2] and allowed[ban[1]] & ban[3]]
        if not bans:
            return True
        subject, target, bad_sources, bad_targets = bans[0]
        if self.assign({**allowed, subject: allowed[subject] & ~bad_sources}, bans[1:]):
            return True
        allowed = {**allowed, subject: allowed[subject] & bad_sources}
        return self.assign({**allowed, target: allowed[target] & ~bad_targets}, bans[1:])
