"""A local package is built again when its contents change, whatever the times of its files."""

import os

import pytest

from pcg.errors import InputError
from pcg.rustc import load
from tests.frontend.test_cargo import manifest, own_cache  # noqa: F401

SCRIPT = """fn main() {{
    {rerun}
    let number = std::fs::read_to_string("data/number").unwrap();
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/n.rs", number + "+ 1").unwrap();
}}"""
GENERATED = 'pub const N: usize = include!(concat!(env!("OUT_DIR"), "/n.rs"));'
MACRO = """use proc_macro::TokenStream;
#[proc_macro] pub fn number(_: TokenStream) -> TokenStream { "1".parse().unwrap() }"""
USED = ("plain", "member", "included", "macros", "declared", "undeclared", "outer")
# Each file has one `1`, and the sum of all is part of a type.
CHANGED = (
    "plain/src/lib.rs",
    "app/member/src/lib.rs",
    "a number.txt",
    "macros/src/lib.rs",
    "declared/data/number",
    "declared/build.rs",
    "undeclared/data/number",
    "inner/src/lib.rs",
)


@pytest.fixture
def project(write):
    paths = {name: f"../{name}" for name in USED} | {"member": "member"}
    used = "".join(f'{name} = {{ path = "{path}" }}\n' for name, path in paths.items())
    total = " + ".join("macros::number!()" if name == "macros" else f"{name}::N" for name in USED)
    return write(
        {
            **{f"{name}/Cargo.toml": manifest(name) for name in (*USED, "inner")},
            "app/Cargo.toml": manifest("app", f"[workspace]\n[dependencies]\n{used}"),
            "app/src/lib.rs": f"pub fn f(_: [u8; {total}]) {{}}",
            "app/member/Cargo.toml": manifest("member"),
            "app/member/src/lib.rs": "pub const N: usize = 1;",
            "plain/src/lib.rs": "pub const N: usize = 1;",
            "included/src/lib.rs": 'pub const N: usize = include!("../../a number.txt");',
            "a number.txt": "1",
            "macros/Cargo.toml": manifest("macros", "[lib]\nproc-macro = true"),
            "macros/src/lib.rs": MACRO,
            "declared/build.rs": SCRIPT.format(rerun='println!("cargo:rerun-if-changed=data");'),
            "undeclared/build.rs": SCRIPT.format(rerun=""),
            **{f"{name}/src/lib.rs": GENERATED for name in ("declared", "undeclared")},
            **{f"{name}/data/number": "1" for name in ("declared", "undeclared")},
            "outer/Cargo.toml": manifest("outer", '[dependencies]\ninner = { path = "../inner" }'),
            "outer/src/lib.rs": "pub const N: usize = inner::N;",
            "inner/src/lib.rs": "pub const N: usize = 1;",
        }
    )


def length(project):
    with load(project / "app") as crate:
        return crate.functions[0].body().variables[1].type.text


def replace(file, old, new):
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, (1e9, 1e9))


def test_contents_decide(project):
    def built():
        return {each: each.stat().st_mtime_ns for each in project.parent.rglob("libplain-*.rmeta")}

    with load(project / "app") as crate:
        files = {file.absolute() for file in crate.files}
    assert files >= {project / name for name in CHANGED if name != "undeclared/data/number"}
    for total, name in enumerate(CHANGED, 10):
        before = built()
        replace(project / name, "1", "2")
        assert length(project) == f"[u8; {total}]", name
        assert before and (built() != before) == name.startswith("plain")


def test_a_build_without_a_whole_receipt_is_not_trusted(write):
    project = write(
        {
            "app/Cargo.toml": manifest("app", '[dependencies]\nd = { path = "../d" }'),
            "app/src/lib.rs": "pub fn f(_: [u8; d::N]) {}",
            "d/Cargo.toml": manifest("d"),
            "d/src/lib.rs": "pub const N: usize = one;",
        }
    )
    source = project / "d/src/lib.rs"
    with pytest.raises(InputError) as raised:
        length(project)
    assert source in raised.value.files
    replace(source, "one", "1")
    assert length(project) == "[u8; 1]"
    (receipt,) = project.parent.rglob("receipts/d-*")
    receipt.write_bytes(b"")
    replace(source, "1", "2")
    assert length(project) == "[u8; 2]"
