"""The fitted network for people: its tables, and its picture."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from ontoprob.compiler.frontends.constraints.model import Constraint
from ontoprob.compiler.logics.bayesowl.odds import chance
from ontoprob.compiler.logics.bayesowl.structure import LNode, Structure
from ontoprob.compiler.model.manchester import Namer
from ontoprob.compiler.reports import Cell, Edge, Graph, Node, Table


@dataclass(frozen=True, slots=True)
class Views:
    structure: Structure
    odds: Mapping[str, float]
    name: Namer

    def heading(self, iri: str) -> str:
        parents = ", ".join(map(self.name, self.structure.parents[iri]))
        return f"P({self.name(iri)}{parents and ' | '}{parents})"

    def entry(self, iri: str) -> tuple[float, float]:
        odds = self.odds.get(iri, 0.0)
        return chance(odds), chance(-odds)

    def tables(self, classes: Iterable[str]) -> Table:
        rows = tuple(
            (self.heading(iri), *self.entry(iri), "fitted" if iri in self.odds else "default")
            for iri in classes
        )
        return Table("Tables, before conditioning on the L-nodes", ("entry", "true", "false", "set_by"), rows)

    def l_nodes(self, lnodes: Iterable[LNode]) -> Table:
        rows = tuple((lnode.title, lnode.render(self.name), str(lnode.axiom.origin)) for lnode in lnodes)
        return Table("L-nodes", ("l_node", "relation", "origin"), rows)

    def constraints(self, constraints: Iterable[Constraint]) -> Table:
        rows = tuple((constraint.render(self.name), str(constraint.origin)) for constraint in constraints)
        return Table("Constraints", ("constraint", "origin"), rows)

    def graph(self, part: Structure, asked: Collection[str]) -> Graph:
        nodes = [
            Node(iri, self.name(iri), "query" if iri in asked else "variable", self._concept_table(iri))
            for iri in part.parents
        ]
        edges = [Edge(parent, iri) for iri, parents in part.parents.items() for parent in parents]
        for lnode in part.lnodes:
            rows = ((lnode.render(self.name), 1.0, 0.0), ("otherwise", 0.0, 1.0))
            table = Table(f"P({lnode.title})", ("when", "true", "false"), rows)
            nodes.append(Node(lnode.title, lnode.title, "logical", table))
            edges += [Edge(iri, lnode.title) for iri in lnode.classes]
        return Graph("BayesOWL network", tuple(nodes), tuple(edges))

    def _concept_table(self, iri: str) -> Table:
        when = " and ".join(map(self.name, self.structure.parents[iri]))
        rows: list[tuple[Cell, ...]] = [(when or "always", *self.entry(iri))]
        rows += [("otherwise", 0.0, 1.0)] if when else []
        return Table(self.heading(iri), ("when", "true", "false"), tuple(rows))
