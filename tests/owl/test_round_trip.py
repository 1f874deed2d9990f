"""Seeded properties: an ontology reads the same in every syntax, and damage gives a located error."""

import random
import re

import pytest

from ontoprob.compiler.errors import OntoprobError
from ontoprob.compiler.frontends.load import load_ontology
from support.owl_syntaxes import WRITERS, load, meaning, random_sample, write_functional, write_graph

SEEDS = range(12)


@pytest.mark.parametrize("syntax", WRITERS)
def test_what_is_printed_reads_back_the_same(syntax):
    for seed in SEEDS:
        sample = random_sample(random.Random(seed))
        ontology = load(WRITERS[syntax](sample))
        assert len(ontology.axioms) == len(sample.axioms), seed
        assert sum(len(axiom.conditions) for axiom in ontology.axioms) == sum(
            len(c) for _, c in sample.axioms
        )
        assert meaning(ontology) == meaning(load(write_functional(sample))), seed
        assert ontology.warnings == [], seed


def test_an_rdflib_graph_reads_the_same():
    for seed in SEEDS:
        sample = random_sample(random.Random(seed))
        assert meaning(load_ontology([write_graph(sample)])) == meaning(load(write_functional(sample))), seed


def damage(text, rng):
    pieces = re.findall(r"\w+|\s+|.", text)
    here, there = rng.randrange(len(pieces)), rng.randrange(len(pieces))
    match rng.randrange(6):
        case 0:
            del pieces[here:]
        case 1:
            del pieces[here : here + rng.randint(1, 8)]
        case 2:
            pieces[here] = rng.choice("()<>[]{}\"'\\,;.:#&@^_ \n0")
        case 3:
            words = [number for number, piece in enumerate(pieces) if piece.isalnum()]
            pieces[rng.choice(words)] = pieces[rng.choice(words)]
        case 4:
            pieces[here:here] = pieces[there : there + rng.randint(1, 8)]
        case _:
            lines = text.splitlines(keepends=True)
            del lines[rng.randrange(len(lines))]
            return "".join(lines)
    return "".join(pieces)


@pytest.mark.parametrize("syntax", WRITERS)
def test_a_damaged_file_loads_or_gives_a_located_error(syntax):
    errors = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        text = WRITERS[syntax](random_sample(rng))
        for _ in range(6):
            damaged = damage(text, rng)
            try:
                load(damaged)
            except OntoprobError as error:
                errors += 1
                assert error.origin.file == "t.owl", (seed, str(error))
                # The triples of JSON-LD have no lines, but its syntax errors do.
                if syntax != "jsonld" or "not valid" in error.message:
                    assert 1 <= error.origin.line <= damaged.count("\n") + 1, (seed, str(error))
    assert errors > len(SEEDS)


@pytest.mark.parametrize("syntax", ["functional", "owlxml", "rdfxml", "jsonld"])
def test_a_file_that_is_cut_short_is_never_accepted(syntax):
    text = WRITERS[syntax](random_sample(random.Random(0))).rstrip()
    for end in range(1, len(text), len(text) // 60):
        with pytest.raises(OntoprobError):
            load(text[:end])
