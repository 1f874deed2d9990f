"""All subsumptions with their probabilities."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from ontoprob.batches import Workers, answer_all
from ontoprob.compiler.backends.taxonomy import Subsumption
from ontoprob.compiler.ir import Program
from ontoprob.compiler.logics.dl import DescriptionLogic
from ontoprob.progress import progress_bar
from ontoprob.results.answers import Result
from ontoprob.runtime.engine import Engine

_WARNINGS_KEPT = 10


def classify(
    logic: DescriptionLogic, engine: Engine, workers: Workers, min_probability: float
) -> tuple[list[Subsumption], list[str]]:
    """The subsumptions and the warnings."""
    pending: deque[list[tuple[str, str]]] = deque()

    def programs() -> Iterator[Program]:
        for pairs, program in logic.subsumptions():
            pending.append(pairs)
            yield program

    label = logic.vocabulary.label
    found: list[Subsumption] = []
    warnings: dict[str, None] = {}
    with progress_bar(len(logic.classes()), "classes") as advance:
        for results in answer_all(programs(), engine, workers):
            pairs = pending.popleft()
            for (sub, sup), result in zip(pairs, results, strict=True):
                warnings.update(dict.fromkeys(result.warnings))
                if _is_wanted(result, min_probability):
                    low, high = result.interval or (None, None)
                    answer = result.probability, result.method, low, high, result.complete
                    found.append(Subsumption(sub, sup, *answer, label(sub), label(sup)))
            advance(len({sub for sub, _ in pairs}))
    kept = list(warnings)
    if len(kept) > _WARNINGS_KEPT:
        kept[_WARNINGS_KEPT:] = [f"and {len(kept) - _WARNINGS_KEPT:,} more; see `method` and `complete`"]
    return found, kept


def _is_wanted(result: Result, min_probability: float) -> bool:
    if result.positive is False:
        return False
    if min_probability == 1:
        return result.almost_certain is not False and result.probability >= 1 - 1e-12
    return result.probability >= min_probability or result.at_least(min_probability) is True
