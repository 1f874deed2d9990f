"""Seeded damage to a text, and the check that a reader takes it or says where it is wrong."""

import random

from ontoprob.compiler.errors import OntoprobError

HOSTILE_NAMES = (
    "it's",
    "x').query(y",
    "back\\",
    "\\'",
    "\\u005c",
    "two\nlines",
    "cr\r% comment",
    "café 疾患 🙂",
    "/* open",
    '"',
    "",
    " ",
    "X",
    "answer",
    "7",
    "\x00\u2028",
)

_MARKS = [*"()[]{},;.:|'\"\\!%#=-+ \t\n\x00é9X_", ":-", "::", "\\+", "/*", "1e999", "-1", "nan", "[Term]\n"]


def damaged(text, seed):
    rng = random.Random(seed)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice((0, 1, 1, 3, 12))
        other = rng.randrange(len(text) + 1)
        insert = rng.choice(("", rng.choice(_MARKS), rng.choice(_MARKS), text[other : other + 20]))
        text = text[:start] + insert + ("" if rng.random() < 0.05 else text[end:])
    return text


def refusals(read, text, seeds):
    """The errors that damaged copies earn. Any other exception, or one without a file, fails the test."""
    errors = []
    for seed in seeds:
        try:
            read(damaged(text, seed))
        except OntoprobError as error:
            assert error.origin is not None, (seed, error)
            errors.append(error)
    return errors
