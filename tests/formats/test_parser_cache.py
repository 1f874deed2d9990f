"""Parser tables are kept in the user's cache folder, and nothing depends on their being there."""

import lark
import pytest

from ontoprob.compiler.frontends import parsers

QUERY = "P(A SubClassOf r some B | x)"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    place = tmp_path / "cache" / "ontoprob"
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: place)
    return place


def parsed():
    return parsers.parser.__wrapped__("dl_query").parse(QUERY)


def test_tables_are_built_once(folder, monkeypatch):
    first = parsed()
    assert [path.suffix for path in folder.iterdir()] == [".tables"]
    monkeypatch.delattr(lark.Lark, "open")
    assert parsed() == first


def test_damaged_tables_are_replaced(folder):
    first = parsed()
    [stored] = folder.iterdir()
    stored.write_bytes(stored.read_bytes()[:100])
    assert parsed() == first
    assert stored.stat().st_size > 100


def test_tables_that_others_could_write_are_not_loaded(folder, monkeypatch):
    first = parsed()
    [stored] = folder.iterdir()
    stored.chmod(0o666)
    loaded = []
    monkeypatch.setattr(lark.Lark, "load", loaded.append)
    assert parsed() == first
    assert loaded == []


def test_the_folder_need_not_be_writable(folder):
    folder.parent.write_text("a file is in the way")
    assert parsed() == parsers.parser("dl_query").parse(QUERY)


def test_the_user_need_not_have_a_home(monkeypatch):
    def homeless(*_, **__):
        raise RuntimeError("could not determine the home directory")

    expected = parsed()
    monkeypatch.setattr("platformdirs.user_cache_path", homeless)
    assert parsed() == expected
