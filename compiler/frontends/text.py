"""The one place where files are opened: decompression, encodings and line endings."""

from __future__ import annotations

import codecs
import hashlib
import io
import os
import re

from ontoprob.compiler import limits
from ontoprob.compiler.errors import InputError, LimitError, Origin
from ontoprob.compiler.model.source import SourceText

_CHUNK = 1 << 22
# Ontologies shrink by at most about 50 to 1. When a long start shrinks far more, it tells the whole size.
_BOMB_RATIO = 200
_BOMB_SAMPLE = 1 << 26
_GZIP = b"\x1f\x8b"
# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FORMATS = re.compile(
    rb"(?P<zip>PK\x03\x04)|(?P<bzip2>BZh[1-9]1AY)|(?P<xz>\xfd7zXZ)|(?P<zstd>\x28\xb5\x2f\xfd)"
    rb"|(?P<Office>\xd0\xcf\x11\xe0)|(?P<PDF>%PDF-\d)|(?P<tar>.{257}ustar[\0 ])",
    re.DOTALL,
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def read_text(path: str | os.PathLike[str]) -> SourceText:
    name = os.fspath(path)
    if re.match(r"(https?|ftp)://", name):
        raise InputError("nothing is ever fetched; download the file and give its path", Origin(name))
    try:
        with open(name, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            _check_size(size, name)
            stored = file.read() if size else _read_all(file, name)
    except IsADirectoryError:
        raise InputError("this is a folder; give the files in it", Origin(name)) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}; check the path", Origin(name)) from None
    except ValueError:
        raise InputError("this is not a possible file name", Origin(repr(name))) from None
    return decode_text(name, stored)


def decode_text(name: str, stored: bytes) -> SourceText:
    """The text of a file whose bytes are already in memory, such as an upload."""
    data = _inflate(stored, name) if stored.startswith(_GZIP) else stored
    # A browser or a server may have compressed it once more.
    data = _inflate(data, name) if data.startswith(_GZIP) else data
    _check_size(len(data), name)
    if other := _OTHER_FORMATS.match(data):
        raise InputError(
            f"this is not text but in {other.lastgroup} format; unpack it or save it as text (gzip is fine)",
            Origin(name),
        )
    text, warnings = _decode(data, name)
    # Ctrl-Z ends some DOS files.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or len(_CONTROL.findall(text, 0, 2000)) > max(2, min(len(text), 2000) // 50):
        line = text.count("\n", 0, max(text.find("\0"), 0)) + 1
        raise InputError("this is binary data, not text; check that it is the right file", Origin(name, line))
    return SourceText(name, text, hashlib.sha256(stored).hexdigest(), warnings)


def _check_size(size: int, name: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise LimitError(
            f"the file is larger than the limit of {limits.MAX_FILE_BYTES:,} bytes after decompression; "
            "split it, or extract the part that you need",
            Origin(name),
        )


def _read_all(file: io.BufferedIOBase, name: str) -> bytes:
    """In chunks, because a pipe tells no size."""
    data = io.BytesIO()
    while chunk := file.read(_CHUNK):
        data.write(chunk)
        _check_size(data.tell(), name)
    return data.getvalue()


def _inflate(stored: bytes, name: str) -> bytes:
    import gzip
    import zlib

    try:
        with io.BytesIO(stored) as packed, gzip.GzipFile(fileobj=packed) as file:
            # Measuring first, and keeping nothing, refuses an oversized file in constant memory.
            while file.read(_CHUNK):
                ratio = file.tell() // packed.tell()
                is_bomb = ratio > _BOMB_RATIO and file.tell() > _BOMB_SAMPLE
                _check_size(ratio * len(stored) if is_bomb else file.tell(), name)
            file.seek(0)
            return _read_all(file, name)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data are damaged or cut short; get the file again", Origin(name)) from None


def _decode(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    if wide := _wide_encoding(data):
        return _decode_as(wide, data, name), ()
    declared = _declared_encoding(data, name)
    try:
        # Legacy text is almost never valid UTF-8, whereas editors often leave an old declaration in place.
        return data.decode("utf-8"), ()
    except UnicodeDecodeError as error:
        line = _line_of(data[: error.start].decode("utf-8"))
    if declared:
        return _decode_as(declared, data, name), ()
    warning = (
        f"{Origin(name, line)}: this is not UTF-8, so it was read as Windows-1252; "
        "if names or labels look wrong, save the file as UTF-8"
    )
    # What is valid UTF-8 stays so, as files get text pasted in from elsewhere.
    strays = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
    }
    return data.decode("utf-8", "surrogateescape").translate(strays), (warning,)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by where the zero bytes of its ASCII characters fall."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    zeros = [start[offset::4].count(0) * 8 > len(start) for offset in range(4)]
    match zeros:
        case [False, _, True, True]:
            return "utf-32-le"
        case [True, True, _, False]:
            return "utf-32-be"
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
    return None


def _declared_encoding(data: bytes, name: str) -> str | None:
    """The one-byte or multibyte encoding that an XML declaration names."""
    found = _XML_ENCODING.match(data, 0, 400)
    if found is None or data.isascii():
        return None
    declared = found[1].decode("ascii")
    try:
        b"<".decode(declared, "ignore")
    except (LookupError, UnicodeError):
        raise InputError(
            f"the encoding {declared} is unknown; save the file as UTF-8", Origin(name, 1)
        ) from None
    return None if codecs.lookup(declared).name.startswith(("utf", "ascii")) else declared


def _decode_as(encoding: str, data: bytes, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_of(data[: error.start].decode(encoding, "ignore"))
        raise InputError(
            f"this is not valid {encoding.upper()}; save the file as UTF-8", Origin(name, line)
        ) from None


def _line_of(before: str) -> int:
    return max(before.count("\n"), before.count("\r")) + 1
