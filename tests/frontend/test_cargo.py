"""Small cargo projects of each shape. None needs the network."""

import re
import subprocess
import sys

import pytest

from pcg.errors import InputError
from pcg.rustc import Options, load
from pcg.rustc.tools.cache import cache_folder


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


def test_the_stand_in_has_no_rows_where_it_replaces_a_member(write):
    folder = write(
        {
            "Cargo.toml": '[workspace]\nresolver = "2"\nmembers = ["p"]',
            "p/Cargo.toml": manifest("p", '[dependencies]\nprusti-contracts = { path = "../c" }'),
            "p/src/lib.rs": "use prusti_contracts::*; #[pure] fn f() {}",
            "c/Cargo.toml": manifest("prusti-contracts"),
            "c/src/lib.rs": "",
        }
    )
    assert names(folder, values=True) == ["f"]
    assert names(folder, values=True, workspace=True, all_targets=True) == ["p::f", "p(test)::f"]


def test_a_member_with_only_a_binary_and_features_that_a_sibling_enables(write):
    folder = write(
        {
            "Cargo.toml": '[workspace]\nresolver = "2"\nmembers = ["base", "app"]',
            "base/Cargo.toml": manifest("base", "[features]\nraw = []"),
            "base/src/lib.rs": '#![deny(warnings)] fn a() {} #[cfg(feature = "raw")] pub fn b() {}',
            "app/Cargo.toml": manifest("app", '[dependencies.base]\npath = "../base"')
            + '\nfeatures = ["raw"]',
            "app/src/main.rs": "fn main() { base::b() }",
        }
    )
    # The library is only recorded, then compiled for the binary's sake, then found fresh.
    assert names(folder, workspace=True, exclude=("ap*",)) == ["a"]
    assert names(folder) == ["base::a", "base::b", "app::main"]
    assert names(folder, packages=("app@0.1", "b*")) == ["app::main", "base::a", "base::b"]
    assert names(folder / "app") == ["main"]

    for pattern in ("*.command", "libbase-*.rmeta"):
        for file in cache_folder("cargo").rglob(pattern):
            file.write_text("damaged")
        assert names(folder) == ["base::a", "base::b", "app::main"]


def test_a_library_that_was_only_recorded_is_compiled_once_it_is_needed(write):
    files = {"src/lib.rs": "pub fn f() {}", "src/main.rs": "fn main() { p::f() }"}
    folder = write({"Cargo.toml": manifest("p"), **files})
    assert names(folder, lib=True) == ["f"]
    assert names(folder, bin="p") == ["main"]
    write({"src/lib.rs": "pub fn f() { let s = String::new(); (s, s); }"})
    assert names(folder, lib=True, despite_borrow_errors=True) == ["f"]
    with pytest.raises(InputError, match="while the library `p` has errors"):
        load(folder, Options(despite_borrow_errors=True))
    with pytest.raises(InputError, match="E0382"):
        load(folder)


def test_targets_and_profiles(write):
    source = """
        #[cfg(debug_assertions)] fn debug() {}
        #[cfg(not(debug_assertions))] fn fast() {}
        #[cfg(test)] fn tested() {}
    """
    folder = write(
        {
            "Cargo.toml": manifest("p", '[profile.own]\ninherits = "release"'),
            "src/lib.rs": source,
            "tests/it.rs": "#[test] fn works() {}",
            "examples/demo.rs": "fn main() {}",
        }
    )
    host = re.search("host: (.*)", subprocess.check_output(["rustc", "-vV"], text=True))[1]
    assert names(folder, release=True, offline=True) == ["fast"]
    assert names(folder, profile="own", targets=(host,)) == ["fast"]
    assert names(folder, examples=True) == ["main"]
    assert names(folder, tests=True) == ["p(test)::debug", "p(test)::tested", "it::works"]
    crates = {name.partition("::")[0] for name in names(folder, all_targets=True)}
    assert crates == {"p", "p(test)", "demo", "it"}
    with pytest.raises(InputError, match="no-such-platform"):
        load(folder, Options(targets=("no-such-platform",)))
    with pytest.raises(InputError, match="--locked"):
        load(folder, Options(locked=True))


@pytest.mark.parametrize("lock", ["", "version = 3\n", "current"])
@pytest.mark.parametrize("unstable", ["", '[unstable]\nbuild-std = ["std"]'])
def test_cargo_sees_the_users_own_environment_and_config(write, monkeypatch, lock, unstable):
    monkeypatch.setenv("FROM-USER", "a secret")
    folder = write(
        {
            "p/Cargo.toml": manifest("p", '[dependencies]\nfar = { path = "../far" }'),
            "p/.cargo/config.toml": f'[env]\nRUSTC_BOOTSTRAP = "p"\n{unstable}',
            "p/build.rs": """fn main() {
                assert_eq!(std::env::var("RUSTC_BOOTSTRAP").unwrap(), "p");
                println!("cargo:rustc-env=GIT-HASH=abc");
            }""",
            "p/src/lib.rs": 'fn f() { (env!("GIT-HASH"), env!("FROM-USER"), far::g()); }',
            "far/Cargo.toml": manifest("far"),
            "far/src/lib.rs": 'pub fn g() { env!("FROM-USER"); }',
        }
    )
    if lock == "current":
        subprocess.run(["cargo", "generate-lockfile", "-q"], cwd=folder / "p", check=True)
    elif lock:
        write({"p/Cargo.lock": lock})
    assert names(folder / "p") == ["f"]
    with load(folder / "p", Options(packages=("far",))) as crate:
        assert crate.functions[0].span.file == str(folder / "far/src/lib.rs")
    records = list(cache_folder("cargo").rglob("*.command"))
    assert records and not any("a secret" in record.read_text() for record in records)


def test_a_python_whose_path_has_a_space(write, tmp_path, monkeypatch):
    (tmp_path / "my python").symlink_to(sys.executable)
    monkeypatch.setattr("sys.executable", str(tmp_path / "my python"))
    assert names(write({"Cargo.toml": manifest("p"), "src/lib.rs": "fn f() {}"})) == ["f"]


def test_a_module_is_loaded_within_its_crate_unless_it_compiles_alone(write):
    folder = write(
        {
            "Cargo.toml": manifest("p", "[features]\nx = []"),
            "src/lib.rs": 'mod a; mod own; #[cfg(feature = "x")] mod x; pub fn root() {}',
            "src/a.rs": "mod below; fn f() { (|| crate::root())() }",
            "src/a/below.rs": "fn g() { super::f() }",
            "src/own.rs": "fn h() {}",
            "src/x.rs": "fn x() { crate::root() }",
            "src/main.rs": "fn main() { p::root() }",
            "tests/it.rs": "mod common;",
            "tests/common/mod.rs": "fn help() { p::root() }",
        }
    )
    assert names(folder / "src/a.rs") == ["a::f", "a::f::{closure#0}"]
    assert names(folder / "src/own.rs") == ["h"]
    assert names(folder / "src/main.rs") == ["main"]
    assert names(folder / "tests/common/mod.rs") == ["common::help"]
    assert names(folder / "src/x.rs", features=("x",)) == ["x::x"]
    with pytest.raises(InputError, match="If it is behind a feature"):
        load(folder / "src/x.rs")
    (folder / "Cargo.toml").unlink()
    assert names(folder / "src/a/below.rs") == ["a::below::g"]


def test_a_damaged_stand_in_for_prusti_is_built_again(write):
    file = write({"a.rs": "use prusti_contracts::*; #[pure] fn f() {}"}) / "a.rs"
    assert names(file) == ["f"]
    (library,) = cache_folder("prusti").glob("*/*.rlib")
    library.write_text("damaged")
    assert names(file) == ["f"]
