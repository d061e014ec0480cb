"""The cache of parser tables."""

import lark

from pcg.rustc.syntax.tables import load_grammar


def test_damaged_tables_that_still_load_are_built_again(tmp_path, monkeypatch):
    def parser():
        return load_grammar('start: "keyword"', ["start"], lark.Transformer())

    monkeypatch.setenv("PCG_VIPER_CACHE", str(tmp_path))
    parser()
    (tables,) = tmp_path.glob("grammar/*")
    intact = tables.read_bytes()
    assert b"keyword" in intact
    tables.write_bytes(intact.replace(b"keyword", b"keywerd"))
    assert parser().parse("keyword").data == "start"
