"""Single files as people save them, and as rustc rejects them."""

import os
import subprocess
import sys

import pytest

from pcg.errors import InputError
from pcg.mir.printer import show_body
from pcg.rustc import Options, load
from pcg.rustc.source import read_source

PROGRAM = "// é\x0c\u2028\nfn main() {\n\tlet (é, größe) = (1, 2);\n}\n"
BORROW_ERROR = "fn bad(s: String) { drop(s); drop(s) }\n"


@pytest.mark.parametrize("name", ["a.rs", "nll; <my> fïle: 1.v2.rs", "-x.rs", "é {d}/@1.rs"])
@pytest.mark.parametrize("text", [PROGRAM, "\ufeff" + PROGRAM.replace("\n", "\r\n")])
def test_spans_point_at_the_source(write, monkeypatch, name, text):
    extra = "struct S; impl S { async fn f() { &1; } }"
    monkeypatch.chdir(write({name: (text + extra).encode()}))
    with load(name) as crate:
        main, *others = [function.body() for function in crate.functions]
    assert [body.name for body in others] == ["S::f", "S::f::{closure#0}"]
    (span,) = [each.span for each in main.variables.values() if each.name == "größe"]
    assert read_source(span.file)[span.line - 1][span.column - 1 : span.end_column - 1] == "größe"


def test_modules_in_a_read_only_folder(write):
    folder = write({"lib.rs": "mod a;\nfn f() {}", "a.rs": "\nfn g() {}"})
    folder.chmod(0o555)
    with load(folder / "lib.rs") as crate:
        assert crate.files == (folder / "lib.rs", folder / "a.rs")
        assert [(each.name, each.span.line) for each in crate.functions] == [("f", 2), ("a::g", 2)]
    assert sorted(os.listdir(folder)) == ["a.rs", "lib.rs"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
@pytest.mark.parametrize("root", ["lib.rs", "a.rs"])
def test_utf16(write, root, encoding):
    folder = write({"lib.rs": "mod a;", "a.rs": "fn é() {}".encode(encoding)})
    with pytest.raises(InputError, match=r"a\.rs is encoded as UTF-16"):
        load(folder / root)


def test_bad_paths_and_tools(write):
    folder = write({"a.rs": "", "a.txt": ""})
    for path, options, message in [
        ("missing.rs", Options(), "does not exist"),
        ("a.txt", Options(), "is not Rust"),
        (".", Options(), "holds no Cargo.toml"),
        ("a.rs", Options(edition="21"), "no edition"),
        ("a.rs", Options(lib=True), "is a single file"),
        ("a.rs", Options(rustc=str(folder / "rustc")), "Install Rust"),
    ]:
        with pytest.raises(InputError, match=message):
            load(folder / path, options)


def test_editions(crate_of):
    assert crate_of("fn async() {}", edition="2015").functions
    with pytest.raises(InputError, match="keyword"):
        crate_of("fn async() {}")


def test_rejected_code_shows_plain_messages(crate_of):
    with pytest.raises(InputError, match="--despite-borrow-errors") as caught:
        crate_of("fn bad(s: Vec<&u8>) { drop(s); drop(s) }")
    assert "has type `Vec<&u8>`" in str(caught.value)


@pytest.mark.parametrize(
    "other",
    [
        "fn f() -> u8 { true }",
        "fn f(p: *const u8) -> u8 { *p }",
        "fn f<T>(t: T) -> Box<dyn Send> where T: Send { Box::new(t) }",
        "fn f( {",
    ],
)
def test_only_borrow_errors_are_passed_over(crate_of, other):
    assert crate_of(BORROW_ERROR, despite_borrow_errors=True).functions[0].body().blocks
    with pytest.raises(InputError, match="rustc rejects this code"):
        crate_of(BORROW_ERROR + other, despite_borrow_errors=True)


def test_scratch_is_removed_at_exit_and_lark_loads_late(write, tmp_path):
    folder = write({"a.rs": "fn f() {}", "tmp/.keep": ""})
    script = """if True:
        import sys, pcg.rustc
        (f,) = pcg.rustc.load("a.rs").functions
        assert "lark" not in sys.modules
        print(f.body().name)
    """
    environment = {**os.environ, "TMPDIR": str(folder / "tmp"), "PCG_VIPER_CACHE": str(tmp_path)}
    for _ in range(2):  # The second run meets damaged parser tables.
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True
        )
        assert (done.stdout, done.stderr) == (b"f\n", b"")
        assert os.listdir(folder / "tmp") == [".keep"]
        (tables,) = (tmp_path / "grammar").iterdir()
        tables.write_bytes(tables.read_bytes()[:1000])


@pytest.mark.parametrize("declaration", ["", "extern crate prusti_contracts;"])
def test_prusti_programs(crate_of, declaration):
    source = """
        use prusti_contracts::*;
        predicate! { fn sorted(v: &[u8]) -> bool { forall(|i: usize| i > 0 ==> v[i - 1] <= v[i]) } }
        #[extern_spec] impl<T> Option<T> { #[pure] fn is_some(&self) -> bool; }
        #[requires(sorted(v))]
        #[after_expiry(v[0] === before_expiry(*result))]
        pub fn first(v: &mut [u8]) -> &mut u8 {
            while v[0] > 0 { body_invariant!(v[0] > old(v[1])); v[0] -= 1; }
            prusti_assert!(true);
            closure!(requires(x > 0), |x: u8| x)(1);
            &mut v[0]
        }
    """
    crate = crate_of(declaration + source)
    assert [(each.name, each.span.line) for each in crate.functions] == [
        ("first", 7),
        ("first::{closure#0}", 10),
    ]
    assert "first(v: &mut [u8])" in show_body(crate.functions[0].body())
    assert "Prusti specifications were not checked" in crate.notes[0]


def test_prusti_in_a_module_only(write, crate_of):
    folder = write({"root.rs": "mod a;", "a.rs": "use prusti_contracts::pure; #[pure] fn f() {}"})
    with load(folder / "root.rs") as crate:
        assert (len(crate.functions), len(crate.notes)) == (1, 1)
    assert crate_of("// Not prusti_contracts::*.\nfn f() {}").notes == ()
