"""The cache of parser tables, and the grammar of std's contracts."""

import lark
import pytest

from pcg.rustc.syntax.tables import load_grammar
from viper_encoder.values.std.catalogue import Library, library
from viper_encoder.values.std.syntax import ContractError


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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("impl T\n  fn f(x\n  returns g", "a.contracts:2: `returns` is not expected"),
        ("// Why.\nimpl T\n  retruns g", "a.contracts:3: `retruns` is not expected here"),
        ("\nimpl Vec<T>\n  returns len", "a.contracts:2: `Vec` is named by no `use`"),
        ("impl T:whole\n  returns len", "a.contracts:1: `whole` is no class of types"),
        ("use a::Iter\nuse b::Iter", "a.contracts:2: `b::Iter` needs an `as`"),
        ("impl T\n  fn f(x)\n    assert x\n    res := * 2", "a.contracts:4: `*` is not expected"),
    ],
)
def test_a_mistake_in_a_contract_is_placed(text, message):
    with pytest.raises(ContractError) as raised:
        [each.body for each in Library({"a.contracts": text}).contracts["f"]]
    assert str(raised.value).startswith(message)


def test_every_body_of_a_contract_parses():
    assert all(each.body for each in library().definitions.values())
    contracts = [each for own in library().contracts.values() for each in own]
    assert sum(len(each.body) for each in contracts) > len(contracts)
