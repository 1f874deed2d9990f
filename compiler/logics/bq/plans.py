"""A query resolved against the network and counted: all that its program and its explanation need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import and_
from typing import NamedTuple, TypeAlias

from ontoprob.compiler.frontends.bq import BqQuery, Item, parse_bq, write_bq
from ontoprob.compiler.logics.bq.factors import EMPTY, Factor, factors, joined
from ontoprob.compiler.logics.bq.population import Members
from ontoprob.compiler.logics.bq.routes import Route, Router
from ontoprob.compiler.logics.bq.structure import Entry, TwoLevelNetwork
from ontoprob.compiler.logics.bq.taxonomy import HighNode
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.source import QueryText

NO_INDIVIDUALS = "the ontology has no individuals to count; add the file that has its instances"


class Sample(NamedTuple):
    """`hits` of the `support` individuals that meet the evidence are in the target."""

    hits: int
    support: int


@dataclass(frozen=True, slots=True)
class TaxonomyPlan:
    """A query within one high-level node, and the tables of its classes and their ancestors."""

    target: owl.Concept
    evidence: owl.Concept | None
    classes: tuple[str, ...]
    entries: dict[str, Entry]
    node: HighNode | None
    sample: Sample


class Product(NamedTuple):
    """The answer along one route."""

    term: str
    factors: tuple[Factor, ...]


@dataclass(frozen=True, slots=True)
class PathPlan:
    """A query along paths. With several, rule (1) of Figure 36 weighs `target` against `rival`."""

    name: str
    routes: tuple[Route, ...]
    target: tuple[Product, ...]
    rival: tuple[Product, ...]
    sample: Sample


Plan: TypeAlias = TaxonomyPlan | PathPlan


class Planner:
    def __init__(self, network: TwoLevelNetwork) -> None:
        self._network = network
        self._router = Router(network)

    def plan(self, query: QueryText) -> Plan:
        parsed = parse_bq(query, self._network.vocabulary)
        if parsed.evidence and parsed.evidence[0].path:
            return self._along_paths(parsed, query)
        return self._within_node(parsed.target, parsed.evidence[0].item if parsed.evidence else None, query)

    def _within_node(self, target: Item, given: Item | None, query: QueryText) -> TaxonomyPlan:
        network = self._network
        items = [target, given] if given else [target]
        node = self._router.node(items, query)
        if not network.population:
            raise query.error(NO_INDIVIDUALS)
        meeting = network.population.everyone()
        if given:
            meeting = network.population.select(given.concept, meeting)
            if not meeting:
                problem = f"{EMPTY}: no individual satisfies {network.text(given.concept)}"
                raise query.error(f"{problem}; widen the evidence", given.mentions[0][1])
        classes = tuple(iri for item in items for iri, _ in item.mentions)
        entries = network.entries(network.taxonomy.ancestry(classes))
        sample = self._sample(target, meeting)
        return TaxonomyPlan(target.concept, given.concept if given else None, classes, entries, node, sample)

    def _along_paths(self, parsed: BqQuery, query: QueryText) -> PathPlan:
        routes = tuple(self._router.route(parsed.target, piece, query) for piece in parsed.evidence)
        columns = [piece.item.mentions[0][1] for piece in parsed.evidence]
        if any(route.nodes[0] is not routes[0].nodes[0] for route in routes):
            problem = "the paths start from different high-level nodes; name a class in place of owl:Thing"
            raise query.error(problem, parsed.target.mentions[0][1])
        meeting = [
            joined(self._network, route, query, column) for route, column in zip(routes, columns, strict=True)
        ]
        target = self._products(routes)
        rival = self._products(tuple(route.negated() for route in routes)) if routes[1:] else ()
        zeros = [_first_zero(side) for side in (target, rival)]
        if all(zeros):
            problem = f"the evidence is impossible with or without the target: {zeros[0]} = {zeros[1]} = 0"
            raise query.error(f"{problem}; widen the evidence, or ask along one path at a time", columns[0])
        sample = self._sample(parsed.target, reduce(and_, meeting))
        return PathPlan(write_bq(parsed, self._network.name), routes, target, rival, sample)

    def _products(self, routes: tuple[Route, ...]) -> tuple[Product, ...]:
        """The target given the evidence over it, and each evidence under it given the target."""
        return tuple(map(self._product, (routes[0], *(route.reversed() for route in routes[1:]))))

    def _product(self, route: Route) -> Product:
        first, last = map(self._network.text, (route.concepts[0], route.concepts[-1]))
        path = self._router.spell(route.legs, route.concepts[1:-1])
        return Product(f"P({first} |[{path}] {last})", factors(self._network, route))

    def _sample(self, target: Item, meeting: Members) -> Sample:
        return Sample(len(self._network.population.select(target.concept, meeting)), len(meeting))


def _first_zero(products: tuple[Product, ...]) -> str | None:
    return next((term for term, own in products if not all(factor.probability for factor in own)), None)
