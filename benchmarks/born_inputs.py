"""Inputs as in the experiments of Ceylan, Mendez and Peñaloza's BORN paper, made from any ontology.

Every EL axiom gets one random context variable. Of the two networks over these variables, one is
independent, and in the other each variable has two parents among the six before it.
"""

from __future__ import annotations

import itertools
import random
from pathlib import Path
from typing import NamedTuple

from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.frontends.text import read_text
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.ontology import Ontology

_ANNOTATION = "https://lat.inf.tu-dresden.de/systems/born#probability"
_WINDOW = 6


class Inputs(NamedTuple):
    ontology: Path
    networks: dict[str, Path]


class _BeyondEl(Exception):
    pass


def read(path: Path) -> Ontology:
    return load_ontology([read_text(path)], ignore_imports=True)


def generate(source: Path, folder: Path, variables: int, seed: int) -> Inputs:
    rng = random.Random(seed)
    axioms = read(source).axioms
    lines = []
    for axiom in axioms:
        try:
            name, *parts = _statement(axiom.statement)
        except _BeyondEl:
            continue
        lines.append(f'{name}(Annotation(born:probability "x{rng.randrange(variables)}") {" ".join(parts)})')
    print(f"{len(lines):,} of {len(axioms):,} axioms are in EL, and got one of {variables} contexts each.")
    header = [f"Prefix(born:=<{_ANNOTATION.removesuffix('probability')}>)", "Ontology(<urn:benchmark>"]
    inputs = Inputs(
        folder / "contexts.ofn", {name: folder / f"{name}.pl" for name in ("independent", "connected")}
    )
    inputs.ontology.write_text("\n".join([*header, *lines, ")\n"]), encoding="utf-8")
    for path, parents in zip(inputs.networks.values(), (0, 2), strict=True):
        path.write_text(_network(rng, variables, parents), encoding="utf-8")
    return inputs


def class_to_root_queries(ontology: Ontology, seed: int) -> list[str]:
    """For each class that has a named superclass, in random order: is it below the top of its hierarchy?"""
    parent: dict[str, str] = {}
    for axiom in ontology.axioms:
        match axiom.statement:
            case owl.SubClassOf(str(sub), str(sup)) if sup not in (sub, owl.THING):
                parent.setdefault(sub, sup)

    def root(name: str) -> str:
        passed = {name}
        while name in parent and parent[name] not in passed:
            name = parent[name]
            passed.add(name)
        return name

    return [
        f"<{name}> SubClassOf <{root(name)}>"
        for name in random.Random(seed).sample(sorted(parent), len(parent))
    ]


def _network(rng: random.Random, variables: int, parents: int) -> str:
    lines = []
    for index in range(variables):
        chosen = rng.sample(range(max(0, index - _WINDOW), index), min(index, parents))
        for signs in itertools.product(("", "\\+"), repeat=len(chosen)):
            body = ", ".join(f"{sign}x{parent}" for sign, parent in zip(signs, chosen, strict=True))
            lines.append(f"{rng.randint(50, 99) / 100}::x{index}{' :- ' * bool(body)}{body}.\n")
    return "".join(lines)


def _statement(statement: owl.Statement) -> list[str]:
    """The name and the arguments, in functional syntax."""
    match statement:
        case owl.SubClassOf(sub, sup):
            return ["SubClassOf", _term(sub), _term(sup)]
        case owl.EquivalentClasses(operands) | owl.DisjointClasses(operands):
            return [type(statement).__name__, *map(_term, operands)]
        case owl.SubPropertyOf((role,), sup):
            return ["SubObjectPropertyOf", _term(role), _term(sup)]
        case owl.SubPropertyOf(chain, sup):
            return ["SubObjectPropertyOf", f"ObjectPropertyChain({' '.join(map(_term, chain))})", _term(sup)]
        case owl.Characteristic("Transitive", role):
            return ["TransitiveObjectProperty", _term(role)]
        case owl.Domain(role, concept):
            return ["ObjectPropertyDomain", _term(role), _term(concept)]
    raise _BeyondEl


def _term(term: owl.Concept | owl.Role) -> str:
    match term:
        case str():
            return f"<{term}>"
        case owl.And(operands):
            return f"ObjectIntersectionOf({' '.join(map(_term, operands))})"
        case owl.Some(role, filler):
            return f"ObjectSomeValuesFrom({_term(role)} {_term(filler)})"
    raise _BeyondEl
