"""Lark parsers, with their tables kept on disk: building one takes longer than a small query."""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark
import platformdirs

from ontoprob import grammars

_FOLDER = Path(grammars.__file__).parent


@cache
def parser(grammar: str) -> lark.Lark:
    """The LALR parser of `grammars/<grammar>.lark`, which may `%import .other` grammars beside it."""
    sources = [lark.__version__.encode(), *map(Path.read_bytes, sorted(_FOLDER.glob("*.lark")))]
    name = f"{grammar}.{hashlib.sha256(b''.join(sources)).hexdigest()[:16]}.tables"
    with suppress(Exception), _stored(name).open("rb") as stream:
        if _is_private(os.fstat(stream.fileno())):
            return lark.Lark.load(stream)
    built = lark.Lark.open(str(_FOLDER / f"{grammar}.lark"), parser="lalr")
    # Without a place to write, or a home folder at all, a start is only slower.
    with suppress(OSError, RuntimeError):
        _store(built, _stored(name))
    return built


def _stored(name: str) -> Path:
    """In the package it would outlive `pip uninstall`, and Lark's own cache is in the shared /tmp."""
    return platformdirs.user_cache_path("ontoprob", appauthor=False) / name


def _is_private(file: os.stat_result) -> bool:
    """The tables are a pickle, so nobody else may have written them."""
    return sys.platform == "win32" or (file.st_uid == os.geteuid() and not file.st_mode & 0o022)


def _store(built: lark.Lark, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    try:
        draft.touch(0o600, exist_ok=False)
        with draft.open("wb") as stream:
            built.save(stream)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
