"""Compiles a program to a circuit that can be weighed again and again."""

from __future__ import annotations

import math
import time
from contextlib import closing, suppress

from ontoprob.compiler.errors import LimitError
from ontoprob.compiler.ir import Program, Row
from ontoprob.compiler.passes.formula import Body, numbered
from ontoprob.runtime.budget import OUT_OF_TIME, Budget, Overrun, Unaffordable, small_budget
from ontoprob.runtime.circuit_encoding import Blueprint, Table, flatten
from ontoprob.runtime.circuit_flat import Flat, FlatCircuit
from ontoprob.runtime.engine import Settings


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
    try:
        flat = _within_limits(blueprint, settings)
    except Overrun as overrun:
        advice = "raise the limit, or use a network with fewer links between its distant parts"
        raise LimitError(f"compiling the network to a circuit {overrun}; {advice}") from None
    watched = {atom: flat.watched[number] for atom, number in numbers.items() if number in flat.watched}
    return FlatCircuit(flat, program.choices, watched)


def _within_limits(blueprint: Blueprint, settings: Settings) -> Flat:
    """Here while that is little work, and else in a worker that can be killed."""
    deadline = time.monotonic() + settings.timeout
    with suppress(Unaffordable):
        return flatten(blueprint, small_budget(deadline))
    from ontoprob.runtime.workers import Workers

    if (seconds := deadline - time.monotonic()) <= 0:
        raise Overrun(OUT_OF_TIME)
    with closing(Workers([flatten.__module__])) as workers:
        return workers.call(
            flatten, blueprint, Budget(), seconds=seconds, megabytes=settings.memory or math.inf
        )
