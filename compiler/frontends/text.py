"""The one place where files are opened: decompression, encodings and line endings."""

from __future__ import annotations

import gzip
import hashlib
import os
from pathlib import Path

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.model.source import SourceText


def read_text(path: str | os.PathLike[str]) -> SourceText:
    name = os.fspath(path)
    try:
        stored = Path(name).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", Origin(name)) from None
    data = gzip.decompress(stored) if stored.startswith(b"\x1f\x8b") else stored
    text = data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    return SourceText(name, text, hashlib.sha256(stored).hexdigest())
