import codecs
import gzip
import hashlib

import pytest

from ontoprob.compiler import limits
from ontoprob.compiler.errors import InputError, LimitError
from ontoprob.compiler.frontends.text import decode_text, read_text

TEXT = "first line\ncafé “au” lait\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_unicode_encodings_need_no_warning(encoding, mark, pack):
    source = decode_text("f", pack((mark + TEXT).encode(encoding)))
    assert (source.text, source.warnings) == (TEXT, ())


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_line_endings(ending):
    assert decode_text("f", TEXT.replace("\n", ending).encode()).text == TEXT


def test_a_code_page_is_guessed_with_a_warning():
    source = decode_text("f", TEXT.encode("cp1252"))
    assert source.text == TEXT
    assert source.warnings[0].startswith("f:2: this is not UTF-8")


def test_utf8_survives_beside_text_in_a_code_page():
    assert decode_text("f", codecs.BOM_UTF8 + "é ".encode() + b"\xe9\n").text == "é é\n"


def test_an_xml_declaration_names_the_code_page():
    text = '<?xml version="1.0" encoding="KOI8-R"?><a>птица</a>'
    assert decode_text("f", text.encode("koi8-r")).text == text
    assert decode_text("f", text.encode("koi8-r")).warnings == ()
    assert decode_text("f", text.encode("utf-8")).text == text


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"PK\x03\x04rest", "zip format"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary data"),
        (bytes(100), "binary data"),
        (gzip.compress(b"some text")[:-6], "cut short"),
        (codecs.BOM_UTF16_LE + "a\nb".encode("utf-16-le")[:-1], "f:2: this is not valid UTF-16"),
        ('<?xml version="1.0" encoding="klingon"?><é/>'.encode("latin-1"), "klingon is unknown"),
        ('<?xml version="1.0" encoding="base64"?><é/>'.encode("latin-1"), "base64 is unknown"),
    ],
)
def test_what_is_not_text_is_refused(data, says):
    with pytest.raises(InputError, match=says):
        decode_text("f", data)


def test_paths_that_are_not_files(tmp_path):
    for path, says in [
        (tmp_path, "folder"),
        (tmp_path / "no", "cannot read"),
        ("https://x.invalid/a", "fetched"),
    ]:
        with pytest.raises(InputError, match=says):
            read_text(path)


def test_an_empty_file_is_empty_text_and_the_hash_is_of_the_stored_bytes(tmp_path):
    (tmp_path / "f").write_bytes(stored := gzip.compress(b""))
    source = read_text(tmp_path / "f")
    assert (source.text, source.sha256) == ("", hashlib.sha256(stored).hexdigest())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_counts_bytes_after_decompression(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    (tmp_path / "f").write_bytes(pack(b" " * 1000))
    assert len(read_text(tmp_path / "f").text) == 1000
    (tmp_path / "f").write_bytes(pack(b" " * 1001))
    with pytest.raises(LimitError, match="1,000 bytes"):
        read_text(tmp_path / "f")
