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
    # Not in the package, where it would outlive `pip uninstall` and hide a later editable install.
    # Nor in Lark's own cache, which is in the shared /tmp.
    stored = platformdirs.user_cache_path("ontoprob", appauthor=False) / name
    with suppress(Exception), stored.open("rb") as stream:
        if _is_private(os.fstat(stream.fileno())):
            return lark.Lark.load(stream)
    built = lark.Lark.open(str(_FOLDER / f"{grammar}.lark"), parser="lalr")
    _store(built, stored)
    return built


def _is_private(file: os.stat_result) -> bool:
    """The tables are a pickle, so nobody else may have written them."""
    return sys.platform == "win32" or (file.st_uid == os.geteuid() and not file.st_mode & 0o022)


def _store(built: lark.Lark, path: Path) -> None:
    """Without a place to write, a start is only slower."""
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.touch(0o600, exist_ok=False)
            with draft.open("wb") as stream:
                built.save(stream)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
