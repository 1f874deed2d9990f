"""Random queries against enumeration of the joint distribution and plain counting."""

import math
import os
from random import Random

import pytest

from ontoprob import InputError
from ontoprob.compiler.model.source import QueryText
from ontoprob.runtime.engine import Engine, Settings
from support.counting import Data, bq, holds, share, spell
from support.worlds import probabilities

SEEDS = range(int(os.environ.get("BQ_SEEDS", "25")))


def verify(logic, text, probability, hits, meeting):
    program = logic.lower(QueryText(text))
    (query,) = program.queries
    assert probabilities(program) == [pytest.approx(float(probability), abs=1e-12)], text
    assert query.support == len(meeting), text
    assert query.observed == (pytest.approx(float(share(hits, meeting))) if meeting else None), text
    assert query.complete
    return program


def refused(logic, text, reason):
    with pytest.raises(InputError, match=reason):
        logic.lower(QueryText(text))


def spell_path(steps):
    hops = [("->" if forward else "<-") + name for name, forward, _, _ in steps]
    return ".".join(
        [*(f"{hop}({spell(step[3])})" for hop, step in zip(hops[:-1], steps, strict=False)), hops[-1]]
    )


def setting(seed):
    data = Data(Random(seed))
    return data, bq("\n".join(data.axioms))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_taxonomy_query_is_inference_on_the_counted_network(seed):
    data, logic = setting(seed)
    for _ in range(10):
        node = data.random.randrange(3)
        targets = [data.expression(node) for _ in range(data.random.randint(1, 2))]
        evidence = [data.expression(node) for _ in range(data.random.randint(0, 3))]
        text = f"P({', '.join(map(spell, targets))} | {', '.join(map(spell, evidence))})"
        target, given = ("and", *targets), ("and", *evidence)
        if meeting := data.members(given, data.types):
            verify(
                logic, text, data.network_answer(node, target, given), data.members(target, meeting), meeting
            )
        else:
            refused(logic, text, "conditioning set is empty")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_path_query_is_the_product_of_its_factors(seed):
    data, logic = setting(seed)
    for _ in range(12):
        node = data.random.choice(data.arcs[data.random.choice("pqrs")])
        target, steps = data.expression(node), data.walk(node, data.random.randint(1, 4))
        text = f"P({spell(target)} |[{spell_path(steps)}] {spell(steps[-1][3])})"
        if meeting := data.joined(node, steps):
            verify(logic, text, data.path_answer(node, target, steps), data.members(target, meeting), meeting)
        else:
            refused(logic, text, "conditioning set is empty|does not lead")


@pytest.mark.parametrize("seed", SEEDS)
def test_several_paths_combine_by_bayes_rule(seed):
    data, logic = setting(seed)
    for _ in range(6):
        node = data.random.choice(data.arcs[data.random.choice("pqrs")])
        target = data.expression(node, 1)
        over, *under = walks = [
            data.walk(node, n) for n in data.random.choice([(1, 1), (2, 1), (1, 2), (1, 1, 1)])
        ]
        paths, evidence = ", ".join(map(spell_path, walks)), ", ".join(spell(steps[-1][3]) for steps in walks)
        text = f"P({spell(target)} |[{paths}] {evidence})"
        meeting = [data.joined(node, steps) for steps in walks]
        yes, no = (
            data.path_answer(node, side, over)
            * math.prod(data.likelihood(node, side, steps) for steps in under)
            for side in (target, ("not", target))
        )
        if not all(meeting):
            refused(logic, text, "conditioning set is empty|does not lead")
        elif not yes + no:
            refused(logic, text, "evidence is impossible")
        else:
            common = set.intersection(*meeting)
            program = verify(logic, text, yes / (yes + no), data.members(target, common), common)
            with Engine(Settings()) as engine:
                assert engine.evaluate(program)[0].probability == pytest.approx(float(yes / (yes + no)))


@pytest.mark.parametrize("seed", range(10))
def test_the_exported_network_has_the_same_distribution(seed):
    data, logic = setting(seed)
    variables = logic.network().variables
    node, target = 0, data.expression(0)
    worlds = [({}, 1.0)]
    for variable in (variable for name, variable in variables.items() if name in data.nodes[node]):
        extended = []
        for world, mass in worlds:
            (case,) = [
                case for case in variable.cases if all(world[name] == value for name, value in case.given)
            ]
            for value, chance in zip(variable.values, case.probabilities, strict=True):
                extended.append((world | {variable.name: value}, mass * chance))
        worlds = extended
    total = sum(mass for world, mass in worlds if holds(target, {n for n in world if world[n] == "true"}))
    assert total == pytest.approx(float(data.network_answer(node, target, ("and",))))
