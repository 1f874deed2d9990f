"""Answers from unmodified ProbLog."""

from problog import get_evaluatable
from problog.program import PrologString


def stock_answers(text):
    """The probability of each query, by its text without spaces."""
    found = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    return {str(query).replace(" ", ""): probability for query, probability in found.items()}
