"""Names the axioms that leave no individual, and the constraints that cannot be met."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import inf, isfinite
from typing import TypeVar

from ontoprob.compiler.errors import Origin
from ontoprob.compiler.frontends.constraints.model import Constraint
from ontoprob.compiler.logics.bayesowl.clauses import Clauses, Compiler, Net
from ontoprob.compiler.logics.bayesowl.fitting import Fit, Miss, gauged_model, target_odds
from ontoprob.compiler.logics.bayesowl.ipfp import Fitter, Goal
from ontoprob.compiler.logics.bayesowl.odds import chance
from ontoprob.compiler.logics.bayesowl.structure import LNode, Structure
from ontoprob.compiler.reports import Finding

T = TypeVar("T")

_SUSPECTS = 64  # how far from the worst miss a contradiction is looked for
_LISTED = 30


def inconsistency(structure: Structure, compiler: Compiler) -> Finding:
    def clash(lnodes: Sequence[LNode]) -> bool:
        net = Net(structure.part((), lnodes), {})
        return compiler.model(net, Clauses(compiler.name), ()).circuit.log_mass() == -inf

    items = [(n.render(compiler.name), n.axiom.origin) for n in smallest_failing(structure.lnodes, clash)]
    problem = "the ontology is inconsistent: with its subclass axioms, no individual can meet"
    return _finding("inconsistent", problem, items, "change or remove one")


def conflict(
    fit: Fit, misses: Sequence[Miss], constraints: Sequence[Constraint], compiler: Compiler
) -> Finding:
    """Blame a contradiction if there is one: constraints that no distribution at all can meet."""
    structure = fit.net.structure
    nearby = structure.linked([misses[0].constraint.target.iri])
    distance = {iri: at for at, iri in enumerate(nearby)}
    missing = {miss.constraint.target.iri for miss in misses}
    suspects = sorted(
        (c for c in constraints if c.target.iri in distance),
        key=lambda c: (c.target.iri not in missing, distance[c.target.iri]),
    )[: max(_SUSPECTS, 2 * len(misses))]
    culprits = smallest_failing(suspects, _contradictory(structure, suspects, compiler))
    if not culprits:
        return _out_of_reach(misses, constraints, nearby, compiler)
    items = [(c.render(compiler.name), c.origin) for c in sorted(culprits, key=lambda c: c.origin)]
    if items[1:]:
        return _finding("contradiction", "these constraints conflict:", items, "change or remove one")
    return _finding("contradiction", "the ontology conflicts with", items, "change or remove it")


def _contradictory(
    structure: Structure, suspects: Sequence[Constraint], compiler: Compiler
) -> Callable[[Sequence[Constraint]], bool]:
    """Plain IPFP, which may reweigh the worlds in any way, converges if any distribution fits."""
    model, gauges = gauged_model(Net(structure, {}), suspects, compiler)
    gauge_of = dict(zip(suspects, gauges, strict=True))

    def tilt(constraint: Constraint, odds: float) -> None:
        # Of all the ways to change the odds, this is the one nearest to the distribution so far.
        wanted = chance(target_odds(constraint))
        inside, outside = (odds * (1 - wanted), -odds * wanted) if isfinite(odds) else (odds, -odds)
        model.circuit.observe(gauge_of[constraint].inside, inside if inside < inf else 0.0, 0.0)
        model.circuit.observe(gauge_of[constraint].outside, outside if outside < inf else 0.0, 0.0)

    def fails(chosen: Sequence[Constraint]) -> bool:
        goals = [
            Goal(target_odds(constraint), partial(gauge_of[constraint].masses, model.circuit), at)
            for at, constraint in enumerate(chosen)
        ]
        fitter = Fitter(goals, [0.0] * len(goals), lambda at, odds: tilt(chosen[at], odds))
        met = fitter.fit()
        fitter.set([0.0] * len(goals))
        return not met

    return fails


def _out_of_reach(
    misses: Sequence[Miss], constraints: Sequence[Constraint], nearby: Sequence[str], compiler: Compiler
) -> Finding:
    reached = {miss.constraint: f", which reaches {miss.reached:.7g}" for miss in misses}
    tables = {miss.constraint.target.iri for miss in misses}
    culprits = [constraint for constraint in constraints if constraint.target.iri in tables]
    items = [(c.render(compiler.name) + reached.get(c, ""), c.origin) for c in culprits]
    constrained = {constraint.target.iri for constraint in constraints}
    free = ", ".join([compiler.name(iri) for iri in nearby if iri not in constrained][:3])
    advice = "D-IPFP sets one number for each class that has a constraint, so change these"
    advice += free and f", or add a constraint on a class that has none ({free})"
    return _finding("contradiction", "these constraints conflict with the other tables:", items, advice)


def smallest_failing(items: Sequence[T], fails: Callable[[Sequence[T]], bool]) -> list[T]:
    """A minimal subset that fails, preferring early items; empty if all together do not fail.

    Each round finds, by doubling and then halving, the shortest prefix that fails along with what is
    already blamed, and blames its last item.
    """
    blamed: list[T] = []
    left = len(items)
    while left and not (blamed and fails(blamed)):
        passing, failing = 0, left if blamed else 1
        if blamed and left > 1 and not fails([*blamed, *items[: left - 1]]):
            passing = left - 1
        while not blamed and not fails(items[:failing]):
            if failing >= left:
                return []
            passing, failing = failing, min(2 * failing, left)
        while failing - passing > 1:
            middle = (passing + failing) // 2
            passing, failing = (passing, middle) if fails([*blamed, *items[:middle]]) else (middle, failing)
        left = failing - 1
        blamed.append(items[left])
    return blamed[::-1]


def _finding(kind: str, problem: str, items: Sequence[tuple[str, Origin]], advice: str) -> Finding:
    listed = [f"{text} ({origin})" for text, origin in items[:_LISTED]]
    listed += [f"{len(items) - _LISTED:,} more"] if len(items) > _LISTED else []
    return Finding(kind, f"{problem} {' and '.join(listed)}; {advice}", tuple(origin for _, origin in items))
