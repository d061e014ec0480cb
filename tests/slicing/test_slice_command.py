"""`pcg-viper slice`, and the library's names for it."""

import json
from pathlib import Path

import pytest

import pcg
from viper_encoder.cli.main import main

BILL = """\
pub fn bill(prices: &[u32], tip: u32) -> (u32, usize) {
    let mut total = 0;
    let mut count = 0;

    for price in prices.iter().map(|price| price * 2) {
        total += price;
        count += 1;
    }
    total += tip;
    (total, count)
}

pub async fn later(n: u32) -> u32 {
    let unused = 1;
    n + 1
}
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PCG_VIPER_JAVA", "/no/java")
    Path("bill.rs").write_text(BILL)

    def run_slice(*arguments, code=0):
        found = main(["slice", *map(str, arguments)])
        out, err = capsys.readouterr()
        assert found == code, err
        return out if code == 0 else err

    return run_slice


def test_without_colour_the_lines_are_marked(run):
    lines = run("bill.rs", "--line", 10, "--column", 13).splitlines()
    assert lines[0] == "What can affect bill.rs:10:13, in bill"
    assert "".join(line[0] for line in lines[1:]) == "* * * *  > "
    assert lines[3] == "*  3 |     let mut count = 0;"


@pytest.mark.parametrize(
    ("position", "function", "lines"),
    [
        (["--line", 10], "bill", [1, 2, 3, 5, 6, 7, 9, 10]),
        (["--line", 11], "bill", [1, 2, 3, 5, 6, 7, 9, 10, 11]),
        (["--line", 1, "--column", 29, "--forward"], "bill", [1, 9, 10]),
        (["--line", 3, "--column", 13, "--forward"], "bill", [3, 7, 10]),
        (["--line", 5], "bill", [1, 5]),
        (["--line", 5, "--column", 44], "bill::{closure#0}", [5]),
        (["--line", 13, "--column", 20, "--forward"], "later::{closure#0}", [13, 15]),
    ],
)
def test_json(run, position, function, lines):
    report = json.loads(run("bill.rs", "--json", *position))
    assert (report["schema"], report["function"], report["lines"]) == (1, function, lines)
    assert {span["line"] for span in report["spans"]} <= set(lines)
    assert list(report["spans"][0]) == ["file", "line", "column", "end_line", "end_column"]


@pytest.mark.parametrize(
    ("position", "hint"),
    [
        (["--line", 4], "nearest are on line 3"),
        (["--line", 2, "--column", 70], "line 2, and start at these columns: 9, 21"),
        (["--line", 40], "The nearest is `later`, on lines 13 to 16"),
        (["--line", 2, "--file", "other.rs"], "among: bill.rs"),
    ],
)
def test_a_bad_position_says_what_is_near(run, position, hint):
    assert hint in run("bill.rs", *position, code=2)


AWAITING = """\
pub async fn sum(n: u32, f: impl std::future::Future<Output = u32>) -> Option<u32> {
    let mut total = 1;
    let mut other = 2;
    total += n;
    let got = f.await;
    other += got;
    total.checked_add(other)?;
    Some(total)
}
"""


@pytest.mark.parametrize(
    ("position", "lines"),
    [
        ([7, "--column", 5], [1, 2, 4, 7]),
        ([7, "--column", 23], [1, 3, 5, 6, 7]),
        ([3, "--column", 13], [3]),
        ([6, "--column", 14], [1, 5, 6]),
    ],
)
def test_a_column_never_chooses_a_hidden_variable_around_it(run, position, lines):
    Path("sum.rs").write_text(AWAITING)
    assert json.loads(run("sum.rs", "--json", "--line", *position))["lines"] == lines


def test_a_file_of_a_crate(run):
    Path("src").mkdir()
    Path("Cargo.toml").write_text('[package]\nname = "app"\nedition = "2021"\n')
    Path("src/lib.rs").write_text("mod bill;\npub fn one() -> u8 { 1 }\n")
    Path("bill.rs").rename("src/bill.rs")
    assert "src/lib.rs, src/bill.rs. Choose one with --file" in run(".", "--line", 2, code=2)
    assert "in bill::bill" in run(".", "--line", 2, "--file", "bill.rs")


def test_the_library_gives_values(run):
    with pcg.load("bill.rs") as crate:
        analysis = pcg.analyse(crate.functions[0])
    point = analysis.points(line=10)[0]
    found = analysis.dependencies("total", point)
    assert [str(each) for each in found.arguments] == ["prices", "tip"]
    assert found.lines == (1, 2, 5, 6, 9)
    statements = [analysis.describe(each) for each in found.points]
    assert "std::iter::Iterator::map" in {each.callee for each in statements}
    total = analysis.place("total")
    assert {each.span.line for each in statements if total in each.writes} == {2, 6, 9}
    assert analysis.dependencies(total, point) == found
    assert analysis.place("*prices") == pcg.Place("*prices", 1, ("*",), "[u32]")
