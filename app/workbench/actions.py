"""What the page can ask of a knowledge base."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias, cast

from ontoprob.compiler.backends.svg import write_svg
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.manchester import render
from ontoprob.compiler.model.source import QueryText
from ontoprob.compiler.reports import Edge, Graph, Node, Table
from ontoprob.knowledge import KnowledgeBase, parts_of
from ontoprob.programs import Emit
from ontoprob.results.document import Json, table_json
from ontoprob.workbench.outline import index_data, told_parents

Fields: TypeAlias = Mapping[str, str]

_NODES_DRAWN = 300
_AXIOMS_LISTED = 100


def overview(knowledge: KnowledgeBase, _: Fields) -> Json:
    logic, inputs, options = parts_of(knowledge)
    entities = logic.vocabulary.entities
    counts = {
        "axioms": len(inputs.ontology.axioms),
        "rule files": len(inputs.rule_files),
        "classes": len(entities["class"]),
        "properties": len(entities["property"]),
        "individuals": len(entities["individual"] or inputs.ontology.vocabulary.entities["individual"]),
        "network variables": len(inputs.network.variables) if inputs.network else 0,
    }
    return {
        "logic": knowledge.logic,
        "files": list(inputs.hashes),
        "sources": knowledge.sources,
        "options": options,
        "counts": {name: count for name, count in counts.items() if count},
        "warnings": knowledge.warnings,
        "index": index_data(knowledge),
    }


def answer(knowledge: KnowledgeBase, fields: Fields) -> Json:
    result = knowledge.query(fields.get("query", ""))
    return result.to_dict() | {"warnings": result.warnings}


def explain(knowledge: KnowledgeBase, fields: Fields) -> Json:
    explanation = knowledge.explain(fields.get("query", ""), top=5)
    [explained] = explanation.to_dict()["results"]
    graph = explained.pop("graph")
    nodes = tuple(Node(**node) for node in graph["nodes"])
    picture = _picture(Graph("Explanation", nodes, tuple(Edge(**edge) for edge in graph["edges"])))
    return {**explained, "picture": picture}


def program(knowledge: KnowledgeBase, fields: Fields) -> Json:
    return {
        "text": knowledge.compile(fields.get("query", ""), emit=cast(Emit, fields.get("emit", "rules"))).text
    }


def picture(knowledge: KnowledgeBase, fields: Fields) -> Json:
    queries = [QueryText(fields["query"])] if fields.get("query") else []
    return _picture(parts_of(knowledge)[0].graph(queries))


def describe(knowledge: KnowledgeBase, fields: Fields) -> Json:
    """A class: its told ancestors as a picture, and the axioms that mention it."""
    logic, inputs, _ = parts_of(knowledge)
    names, iri = logic.vocabulary, fields.get("iri", "")
    parents = told_parents(knowledge)
    ancestors = [iri]
    for child in ancestors:
        ancestors += [parent for parent in parents.get(child, ()) if parent not in ancestors]
    nodes = tuple(
        Node(c, names.label(c) or names.short(c), "query" if c == iri else "variable") for c in ancestors
    )
    edges = tuple(Edge(parent, child) for child in ancestors for parent in parents.get(child, ()))
    about = [axiom for axiom in inputs.ontology.axioms if ("class", iri) in owl.entities(axiom.statement)]
    rows = tuple(
        (render(axiom.statement, names.readable), "; ".join(map(str, axiom.conditions)), str(axiom.origin))
        for axiom in about[:_AXIOMS_LISTED]
    )
    title = "Axioms" if len(rows) == len(about) else f"Axioms (the first {len(rows)} of {len(about):,})"
    axioms = table_json(Table(title, ("axiom", "condition", "origin"), rows))
    return {"axioms": axioms, "picture": _picture(Graph("Superclasses", nodes, edges))}


def check(knowledge: KnowledgeBase, _: Fields) -> Json:
    return knowledge.check().to_dict()


ACTIONS: dict[str, tuple[str, Callable[[KnowledgeBase, Fields], Json]]] = {
    "open": ("Indexing names", overview),
    "answer": ("Answering", answer),
    "explain": ("Explaining", explain),
    "program": ("Compiling", program),
    "picture": ("Drawing", picture),
    "describe": ("Looking up the class", describe),
    "check": ("Checking", check),
}


def _picture(graph: Graph) -> Json:
    labels = {node.id: node.label for node in graph.nodes}
    parents: dict[str, list[str]] = {node.id: [] for node in graph.nodes}
    for edge in graph.edges:
        parents[edge.target].append(labels[edge.source])
    drawn = _excerpt(graph)
    nodes = [
        {"label": node.label, "parents": parents[node.id], "table": node.table and table_json(node.table)}
        for node in drawn.nodes
    ]
    return {"title": graph.title, "svg": write_svg(drawn), "nodes": nodes, "total": len(graph.nodes)}


def _excerpt(graph: Graph) -> Graph:
    """As much as a browser shows well, breadth first from the query so that the parts hang together."""
    neighbours: dict[str, list[str]] = {node.id: [] for node in graph.nodes}
    for edge in graph.edges:
        neighbours[edge.source].append(edge.target)
        neighbours[edge.target].append(edge.source)
    kept: set[str] = set()
    for start in sorted(graph.nodes, key=lambda node: node.kind != "query"):
        frontier = [start.id]
        for node_id in frontier:
            if node_id not in kept and len(kept) < _NODES_DRAWN:
                kept.add(node_id)
                frontier += neighbours[node_id]
    edges = tuple(edge for edge in graph.edges if edge.source in kept and edge.target in kept)
    return Graph(graph.title, tuple(node for node in graph.nodes if node.id in kept), edges)
