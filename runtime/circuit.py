"""Compiles a program to a circuit that can be weighed again and again."""

from __future__ import annotations

import time
from contextlib import suppress

from ontoprob.compiler.ir import Program, Row
from ontoprob.compiler.passes.formula import Body, numbered
from ontoprob.runtime.budget import Budget, Unaffordable, small_budget
from ontoprob.runtime.circuit_encoding import Blueprint, Table, flatten
from ontoprob.runtime.circuit_flat import Flat, FlatCircuit
from ontoprob.runtime.engine import Engine, Settings


def compile_circuit(program: Program, settings: Settings) -> FlatCircuit:
    """Always exact, whatever the method. Raises LimitError at the limits on time and memory."""
    evidence = {query.evidence for query in program.queries}
    if len(evidence) > 1:
        raise ValueError("the queries of a circuit must have the same evidence")
    formula, numbers = numbered(program)

    def condition(row: Row) -> Body:
        return *(numbers[atom] for atom in row.body), *(-numbers[atom] for atom in row.negated)

    blueprint = Blueprint(
        formula,
        [Table(tuple(numbers[a] for a in c.outcomes), list(map(condition, c.rows))) for c in program.choices],
        [numbers[query.target] for query in program.queries],
        [literal for atom in evidence if atom for literal in formula.conjuncts(numbers[atom])],
    )
    flat = _within_limits(blueprint, settings)
    watched = {atom: flat.watched[number] for atom, number in numbers.items() if number in flat.watched}
    return FlatCircuit(flat, program.choices, watched)


def _within_limits(blueprint: Blueprint, settings: Settings) -> Flat:
    """Here while that is little work, and else in a worker that can be killed."""
    with suppress(Unaffordable):
        return flatten(blueprint, small_budget(time.monotonic() + settings.timeout))
    with Engine(settings) as engine:
        return engine.call_apart("compiling the network to a circuit", flatten, blueprint, Budget())
