"""Warnings reach scripts through Python's own channel, so that none is missed in silence."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable


class OntoprobWarning(UserWarning):
    """Something was left out, guessed or approximated. Results carry the same messages."""


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, OntoprobWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """The stack level, seen from `warn`, of the first frame outside the package."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "ontoprob":
        level, frame = level + 1, frame.f_back
    return level
