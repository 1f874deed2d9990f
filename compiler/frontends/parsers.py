"""Lark parsers, with their tables kept on disk: building one takes longer than a small query."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark

from ontoprob import grammars

_FOLDER = Path(grammars.__file__).parent


@cache
def parser(grammar: str) -> lark.Lark:
    """The LALR parser of `grammars/<grammar>.lark`, which may `%import .other` grammars beside it."""
    # Beside the package's bytecode, and as trustworthy. Lark's own cache is a pickle in the shared /tmp.
    sources = [lark.__version__.encode(), *map(Path.read_bytes, sorted(_FOLDER.glob("*.lark")))]
    stored = (
        _FOLDER / "__pycache__" / f"{grammar}.{hashlib.sha256(b''.join(sources)).hexdigest()[:16]}.tables"
    )
    with suppress(Exception), stored.open("rb") as stream:
        return lark.Lark.load(stream)
    built = lark.Lark.open(str(_FOLDER / f"{grammar}.lark"), parser="lalr")
    _store(built, stored)
    return built


def _store(built: lark.Lark, path: Path) -> None:
    """A read-only installation is only slower."""
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        try:
            with draft.open("wb") as stream:
                built.save(stream)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
