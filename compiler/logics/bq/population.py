"""The individuals, numbered and indexed by class and by property, to be counted per query."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from itertools import chain, compress
from typing import TypeAlias

from ontoprob.compiler.graphs import reachable
from ontoprob.compiler.logics.bq.facts import Facts, Link
from ontoprob.compiler.logics.bq.taxonomy import HighNode, Taxonomy
from ontoprob.compiler.model import owl

Members: TypeAlias = Set[int]

_CACHE_LIMIT = 4_000_000
"""Memberships kept between queries. Classes times individuals may be far more than fits in memory."""


class Population:
    def __init__(self, declared: Iterable[str], facts: Facts, taxonomy: Taxonomy) -> None:
        self._facts = facts
        self._taxonomy = taxonomy
        self._cache: dict[str, Members] = {}
        self._cached = 0
        self.names: list[str] = []
        """A name for each individual: those that are the same share a number."""
        number = self._number(declared).__getitem__
        self._pairs = {
            name: (list(map(number, subjects)), list(map(number, objects)))
            for name, (subjects, objects) in facts.pairs.items()
        }
        self._direct: dict[str, set[int]] = defaultdict(set)
        for name, instances in facts.instances.items():
            self._direct[taxonomy.representative[name]].update(map(number, instances))
        for name in facts.universal:
            self._direct[taxonomy.representative[name]].update(range(len(self.names)))

        typings: list[tuple[str, Iterable[int]]] = [
            (name, map(number, facts.data_subjects.get(data_property, ())))
            for data_property, name in facts.data_domains
        ]
        for name, ends in self._pairs.items():
            for link, end in zip((Link(name), Link(name, False)), ends, strict=True):
                typings += [(domain, end) for domain in facts.domains(link)]
        self.inferred = self._infer(typings)
        """For each class, how many instances only a domain or range puts in it."""

    def __len__(self) -> int:
        return len(self.names)

    def instances(self, name: str) -> Members:
        """The instances of a class and of all below it."""
        name = self._taxonomy.representative[name]
        cache = self._cache
        if name not in cache:
            children = self._taxonomy.children
            below = reachable([name], lambda other: () if other in cache else children[other])
            found = frozenset[int]().union(
                *(cache.get(other) or self._direct.get(other, ()) for other in below)
            )
            if self._cached > _CACHE_LIMIT:
                cache = self._forget()
            self._cached += len(found)
            cache[name] = found
        return cache[name]

    def within(self, node: HighNode) -> Members:
        """The individuals of a high-level node."""
        parts = [self.instances(root) for root in node.roots]
        return parts[0] if len(parts) == 1 else frozenset[int]().union(*parts)

    def everyone(self) -> Members:
        return frozenset(range(len(self)))

    def select(self, concept: owl.Concept, among: Members) -> Members:
        """Those of a set that are in a Boolean combination of classes."""
        match concept:
            case owl.THING:
                return among
            case owl.NOTHING:
                return frozenset()
            case str():
                return among & self.instances(concept)
            case owl.Not(operand):
                return among - self.select(operand, among)
            case owl.And(operands):
                for operand in operands:
                    among = self.select(operand, among)
                return among
        return frozenset[int]().union(*(self.select(operand, among) for operand in owl.concepts_in(concept)))

    def columns(self, link: Link) -> Iterator[tuple[list[int], list[int]]]:
        """Where the links start and where they end, in step, for each property that implies this one."""
        for name, forward in self._facts.below(link):
            if name in self._pairs:
                subjects, objects = self._pairs[name]
                yield (subjects, objects) if forward else (objects, subjects)

    def pairs(self, link: Link) -> set[tuple[int, int]]:
        return {pair for starts, ends in self.columns(link) for pair in zip(starts, ends, strict=True)}

    def linked(self, link: Link, sources: Members, among: Members) -> Members:
        """Those of a set that a link leads to from any of the sources."""
        found: set[int] = set()
        for starts, ends in self.columns(link):
            found.update(compress(ends, map(sources.__contains__, starts)))
        return found & among

    def homes(self) -> list[tuple[int, ...]]:
        """For each individual, the indexes of the high-level nodes that it is in."""
        homes: list[tuple[int, ...]] = [()] * len(self)
        for node in self._taxonomy.nodes:
            own = (node.index,)
            for individual in self.within(node):
                homes[individual] += own
        return homes

    def _forget(self) -> dict[str, Members]:
        self._cache, self._cached = {}, 0
        return self._cache

    def _number(self, declared: Iterable[str]) -> dict[str, int]:
        facts = self._facts
        ends = chain.from_iterable(facts.pairs.values())
        every = chain(declared, facts.same, *facts.instances.values(), *facts.data_subjects.values(), *ends)
        numbers: dict[str, int] = {}
        for name in dict.fromkeys(every):
            if name not in numbers:
                numbers[name] = len(self.names)
                if name in facts.same:
                    numbers.update(dict.fromkeys(reachable([name], facts.same.__getitem__), len(self.names)))
                self.names.append(name)
        return numbers

    def _infer(self, typings: Iterable[tuple[str, Iterable[int]]]) -> dict[str, int]:
        added: dict[str, set[int]] = defaultdict(set)
        for name, individuals in typings:
            if new := set(individuals) - self.instances(name):
                added[self._taxonomy.representative[name]] |= new
        for name, new in added.items():
            self._direct[name] |= new
        self._forget()
        return {name: len(new) for name, new in added.items()}
