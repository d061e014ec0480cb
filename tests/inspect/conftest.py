"""Runs `inspect` in this process, in a folder of its own, with the suite's one warm Silicon."""

from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from viper_encoder.cli.main import main

CURSOR = """\
pub struct Node { pub value: u32, pub next: Option<Box<Node>> }

pub fn end(list: &mut Option<Box<Node>>) -> &mut Option<Box<Node>> {
    let mut cursor = list;
    while let Some(node) = cursor {
        cursor = &mut node.next;
    }
    cursor
}

pub fn either(first: bool) -> i32 {
    let (mut x, mut y) = (1, 2);
    let r = if first { &mut x } else { &mut y };
    *r = 3;
    x + y
}
"""


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "viper_encoder.cli.inspect.Verifier",
        lambda _: nullcontext(request.getfixturevalue("verifier")),
    )
    Path("list.rs").write_text(CURSOR)

    def run(*arguments, code=0):
        found = main(["inspect", *map(str, arguments)])
        out, err = capsys.readouterr()
        assert found == code and "Traceback" not in err, err
        return SimpleNamespace(out=out, err=err, words=" ".join(out.split()))

    return run
