"""Seeded random programs in the rule IR: networks with sparse rows, cycles and stratified negation."""

import random

from ontoprob.compiler.ir import Atom, Choice, Program, Query, Row, Rule


def random_choices(rng, count):
    choices = []
    connected = rng.random() < 0.7
    for index in range(count):
        outcomes = tuple(Atom("outcome", (index, value)) for value in range(rng.choice((1, 1, 1, 2, 3))))
        parents = rng.sample(choices, min(len(choices), rng.choice((0, 1, 2, 2, 3)))) if connected else []
        rows = [
            Row(_distribution(rng, len(outcomes)), body, negated)
            for body, negated in _conditions(rng, parents)
            if rng.random() < 0.92
        ]
        choices.append(Choice(outcomes, tuple(rows)))
    return choices


def _conditions(rng, parents):
    """The leaves of a decision tree, so that they exclude each other."""
    leaves = [((), ())]
    for parent in parents:
        grown = []
        for body, negated in leaves:
            named = rng.sample(parent.outcomes, rng.randint(rng.random() < 0.8, len(parent.outcomes)))
            grown += [((*body, atom), negated) for atom in named] + [(body, (*negated, *named))]
        leaves = grown
    return leaves


def _distribution(rng, size):
    weights = [rng.choice((0, 1, 1, 2, 3, 5, 7)) for _ in range(size + 1)]
    if size > 1 and rng.random() < 0.5:
        weights[-1] = 0
    return tuple(weight / (sum(weights) or 1) for weight in weights[:-1])


def random_program(seed, choices=6, atoms=9, queries=3):
    rng = random.Random(seed)
    network = random_choices(rng, rng.randint(1, choices))
    outcomes = [atom for choice in network for atom in choice.outcomes]
    derived = [Atom("derived", (index,)) for index in range(rng.randint(1, atoms))]
    strata = rng.randint(1, 3)
    stratum = {atom: rng.randrange(strata) for atom in derived}
    rules = []
    for head in derived:
        same = [atom for atom in derived if stratum[atom] <= stratum[head]]
        lower = [atom for atom in derived if stratum[atom] < stratum[head]]
        for _ in range(rng.choice((0, 1, 1, 2, 2, 3, 4))):
            body = rng.choices(same, k=rng.choice((0, 1, 1, 1, 2)))
            body += rng.choices(outcomes, k=rng.choice((0, 1, 1, 1, 1, 2)))
            negated = rng.choices(lower + outcomes, k=rng.choice((0, 0, 0, 1)))
            rules.append(Rule(head, tuple(body), tuple(negated)))
    rng.shuffle(rules)
    rng.shuffle(network)
    named = derived * 3 + outcomes
    evidence = rng.choice(named) if rng.random() < 0.5 else None
    asked = tuple(Query(f"q{index}", rng.choice(named), evidence) for index in range(queries))
    return Program(tuple(network), tuple(rules), asked)
