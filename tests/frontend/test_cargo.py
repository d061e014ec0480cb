"""Small cargo projects of each shape. None needs the network."""

import pytest

from pcg.errors import InputError
from pcg.rustc import Options, load


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PCG_VIPER_CACHE", str(tmp_path / "cache"))


def manifest(name, rest="", edition="2021"):
    return f'[package]\nname = "{name}"\nversion = "0.1.0"\nedition = "{edition}"\n{rest}'


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def names(path, **options):
    """The functions of a project, all parsed. Loading must leave the project as it was."""
    folder = path if path.is_dir() else path.parent
    before = snapshot(folder)
    with load(path, Options(**options)) as crate:
        found = [function.body().name for function in crate.functions]
    assert snapshot(folder) == before
    return found


def test_library_and_binaries(write, monkeypatch):
    extra = '[features]\nx = []\n[[bin]]\nname = "gated"\nrequired-features = ["x"]'
    folder = write(
        {
            "Cargo.toml": manifest("my-app", extra),
            "src/lib.rs": "pub fn f() {}",
            "src/main.rs": "fn main() { my_app::f() }",
            "src/bin/gated.rs": "fn main() {}",
        }
    )
    assert names(folder) == ["my_app::f", "my_app(bin)::main"]
    assert names(folder / "Cargo.toml", lib=True) == ["f"]
    assert names(folder, bin="gated", features=("x",)) == ["main"]
    with pytest.raises(InputError, match="Their binaries are: gated, my-app"):
        load(folder, Options(bin="other"))
    monkeypatch.chdir(folder / "src")
    with load("..") as crate:
        assert crate.functions[0].span.file == "lib.rs"
        assert folder / "Cargo.toml" in crate.files
        assert "`gated` was left out" in crate.notes[0]


def test_features(write):
    source = '#[cfg(feature = "a")] fn a() {} #[cfg(feature = "b")] fn b() {} fn c() {}'
    features = '[features]\ndefault = ["a"]\na = []\nb = []'
    folder = write({"Cargo.toml": manifest("p", features), "src/lib.rs": source})
    assert names(folder) == ["a", "c"]
    assert names(folder, all_features=True) == ["a", "b", "c"]
    assert names(folder, no_default_features=True, features=("b",)) == ["b", "c"]
    with pytest.raises(InputError, match="The features are: a, b, default"):
        load(folder, Options(features=("z",)))


def test_workspace_and_dependency(write):
    folder = write(
        {
            "ws/Cargo.toml": '[workspace]\nmembers = ["a", "b"]\ndefault-members = ["a"]',
            "ws/a/Cargo.toml": manifest("a", '[dependencies]\nfar = { path = "../../far" }'),
            "ws/a/src/lib.rs": "pub fn f(u: far::U) -> u8 { unsafe { u.a } }",
            "ws/b/Cargo.toml": manifest("b", "[features]\nx = []", edition="2015"),
            "ws/b/src/lib.rs": '#[cfg(feature = "x")] fn async() {} fn g() {}',
            "far/Cargo.toml": manifest("far", edition="2024"),
            "far/src/lib.rs": "#![no_std] extern crate alloc; pub union U { pub a: u8 }"
            "pub fn h(b: alloc::boxed::Box<u8>) -> u8 { *b }",
        }
    )
    assert names(folder / "ws") == ["f"]
    assert names(folder / "ws/b") == ["g"]
    assert names(folder / "ws", workspace=True, features=("x",)) == ["a::f", "b::r#async", "b::g"]
    assert names(folder / "ws", packages=("far",)) == ["h"]
    with pytest.raises(InputError, match="nowhere"):
        load(folder / "ws", Options(packages=("nowhere",)))
    with load(folder / "ws") as crate:
        (assumption,) = crate.functions[0].body().assumptions
    assert "if `far::U` is a union" in assumption.operation


def test_build_script_macros_and_config(write):
    folder = write(
        {
            "Cargo.toml": manifest("p", '[dependencies]\nmaker = { path = "maker" }'),
            "Cargo.lock": "# Out of date.\nversion = 3\n",
            "target/mine": "",
            ".cargo/config.toml": '[build]\nrustflags = ["--cfg", "configured"]',
            "build.rs": """
                use std::env::var;
                fn main() {
                    assert_ne!(var("RUSTC_BOOTSTRAP").as_deref(), Ok("1"));
                    std::fs::write(var("OUT_DIR").unwrap() + "/x.rs", "fn built() {}").unwrap();
                }
            """,
            "src/lib.rs": """
                #![deny(warnings)]
                #[cfg(configured)] fn configured() {}
                maker::make!();
                include!(concat!(env!("OUT_DIR"), "/x.rs"));
            """,
            "maker/Cargo.toml": manifest("maker", "[lib]\nproc-macro = true"),
            "maker/src/lib.rs": """
                use proc_macro::TokenStream;
                #[proc_macro]
                pub fn make(_: TokenStream) -> TokenStream { "fn made() {}".parse().unwrap() }
            """,
        }
    )
    for _ in range(2):
        assert names(folder) == ["configured", "made", "built"]
    assert names(folder, packages=("maker",)) == ["make"]


def test_toolchain_file(write, monkeypatch):
    """Needs rustup, which is what reads the file."""
    monkeypatch.delenv("RUSTUP_TOOLCHAIN", raising=False)
    toolchain = '[toolchain]\npath = "/no/such/toolchain"'
    folder = write({"Cargo.toml": manifest("p"), "rust-toolchain.toml": toolchain})
    with pytest.raises(InputError, match="/no/such/toolchain"):
        load(folder)


def test_errors(write):
    folder = write({"Cargo.toml": manifest("p"), "src/lib.rs": "fn f(s: String) { (s, s); }"})
    with pytest.raises(InputError, match=r"E0382(.|\n)*src/lib\.rs:1"):
        load(folder)
    assert names(folder, despite_borrow_errors=True) == ["f"]
    with pytest.raises(InputError, match="cargo cannot read"):
        load(write({"Cargo.toml": "[package"}))


def test_a_project_that_depends_on_prusti_contracts(write):
    folder = write(
        {
            "Cargo.toml": manifest("p", '[dependencies]\nprusti-contracts = { path = "c" }'),
            "src/lib.rs": "use prusti_contracts::*; fn f() {}",
            "c/Cargo.toml": manifest("prusti-contracts"),
            "c/src/lib.rs": "",
        }
    )
    with load(folder) as crate:
        assert "Prusti specifications were not checked" in crate.notes[0]
