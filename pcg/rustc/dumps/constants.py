"""Reads the constant operands of a line: literals, functions and named constants."""

from __future__ import annotations

import re
import struct
from functools import lru_cache

from attrs import evolve

from pcg.mir import statements as mir
from pcg.mir.types import ConstParameter, Kind, Type
from pcg.rustc.dumps.dump import Dump
from pcg.rustc.dumps.reading import NameReader
from pcg.rustc.syntax.text import closing_bracket, erase_regions, remove_ids, scalar_text, shorten

CUT_VALUE = "@value"

_PLAIN_VALUE = re.compile(
    r"const ConstValue\((Scalar\(0x[0-9a-f]+\)|Slice \{ alloc_id: alloc\d+, meta: \d+ \}): "
)
_FUNCTION_ITEM = re.compile(
    r"ConstValue\(ZeroSized: (?=(?:for<[^<>]*> |#\[\w+\] |unsafe |extern \"[^\"]*\" )*fn\()"
)
_NEEDS_UNSAFE = re.compile(r"(?:for<[^<>]*> )?(?:unsafe |#\[target_feature)")
_REGION_NUMBER = re.compile(r"'\?(\d+)")
_BRACES = re.compile(r"[{}]")
_CLOSURE_DETAILS = re.compile(r" (?:closure_kind_ty|upvar_tys)=")
_SCALAR = re.compile(r"(?:Scalar|Leaf)\(0x([0-9a-f]+)\)")
_POINTER = re.compile(r"Scalar\((alloc\d+)(?:<imm>)?\)|Slice \{ alloc_id: (alloc\d+), meta: (\d+)")
_BYTES = re.compile(r"Branch\(\[([\d, ]*)\]\)")
_FLOAT_FORMATS = {"f16": ">e", "f32": ">f", "f64": ">d"}
_CONST_PARAMETER = re.compile(r"(\w+)/#\d+")
_PROMOTED = re.compile(r"\{promoted#(\d+)\}$")


def cut_values(text: str) -> tuple[str, list[str]]:
    """Replace numbers and strings by `@value`, so that lines that differ in them share a shape."""
    pieces = _PLAIN_VALUE.split(text)
    return f"const ConstValue({CUT_VALUE}: ".join(pieces[::2]), pieces[1::2]


def cut_functions(text: str, names: NameReader) -> tuple[str, list[mir.Constant]]:
    """Replace each function item by `@fn`, so that its signature never meets the grammar."""
    functions = []
    while found := _FUNCTION_ITEM.search(text):
        end = closing_bracket(text, found.start() + len("ConstValue"))
        pieces = _REGION_NUMBER.split(text[found.end() : end])
        path, shown, type_text, is_unsafe = _split_item_type("'_".join(pieces[::2]))
        type_ = Type(Kind.FUNCTION, type_text, tuple(map(int, pieces[1::2])))
        callee = names.crate.callee(path, names.scope, is_unsafe)
        functions.append(mir.Constant(type_, shown, callee))
        text = f"{text[: found.start()].removesuffix('const ')}@fn{text[end + 1 :]}"
    return text, functions


@lru_cache(maxsize=1 << 14)
def _split_item_type(item_type: str) -> tuple[str, str, str, bool]:
    """Of `unsafe fn(A) -> R {path}`: the path, the path and the type for people, and whether it
    is unsafe."""
    opened: list[int] = []
    start = 0
    for brace in _BRACES.finditer(item_type):
        if brace[0] == "{":
            opened.append(brace.start())
        else:
            start = opened.pop()
    path = remove_ids(item_type[start + 1 : -1])
    shown = _without_closure_details(erase_regions(path))
    is_unsafe = _NEEDS_UNSAFE.match(item_type) is not None
    return path, shorten(shown), f"{'unsafe ' * is_unsafe}fn {{{shown}}}", is_unsafe


def _without_closure_details(path: str) -> str:
    while found := _CLOSURE_DETAILS.search(path):
        depth = 1
        for brace in _BRACES.finditer(path, found.end()):
            depth += 1 if brace[0] == "{" else -1
            if depth == 0:
                path = path[: found.start()] + path[brace.start() :]
                break
        else:
            raise ValueError("a closure type is not closed")
    return path.replace("{static ", "{")


def literal(value: str, type_: Type, dump: Dump, names: NameReader) -> mir.Constant:
    """The constant that rustc prints as `ConstValue(VALUE: TYPE)`."""
    if scalar := _SCALAR.fullmatch(value):
        bits = int(scalar[1], 16)
        if type_.integer or type_.kind is Kind.BOOL:
            number = type_.integer.wrap(bits) if type_.integer else bits
            return mir.Constant(type_, scalar_text(scalar[1], type_.text), number)
        if type_.text in _FLOAT_FORMATS:
            (real,) = struct.unpack(_FLOAT_FORMATS[type_.text], bytes.fromhex(scalar[1]))
            return mir.Constant(type_, repr(real if type_.text == "f64" else float(f"{real:.7g}")))
    pointer = _POINTER.match(value)
    if pointer and pointer[1] in dump.statics:
        return static(dump.statics[pointer[1]], type_, names)
    if value == "ZeroSized":
        return mir.Constant(type_, shorten(type_.text))
    if type_.kind is not Kind.SHARED_REF or not _holds_bytes(type_.target):
        return mir.Constant(type_, "..")
    content = None
    if listed := _BYTES.fullmatch(value):  # A pattern.
        content = bytes(map(int, re.findall(r"\d+", listed[1])))
    elif pointer:
        length = int(pointer[3]) if pointer[3] else type_.target.length
        content = dump.allocation(pointer[1] or pointer[2])
        content = content if content is not None and len(content) == length else None
    return mir.Constant(type_, '".."' if type_.target.kind is Kind.STR else "..", content)


def _holds_bytes(type_: Type) -> bool:
    is_sequence = type_.kind in (Kind.ARRAY, Kind.SLICE)
    return type_.kind is Kind.STR or (is_sequence and type_.target.text == "u8")


def static(path: str, type_: Type, names: NameReader) -> mir.Constant:
    borrow = "&raw " if type_.kind is Kind.RAW_POINTER else "&"
    value = mir.Static(names.crate.item(path, names.scope).path)
    return mir.Constant(type_, borrow + erase_regions(remove_ids(path)), value)


def promoted_index(path: str) -> int | None:
    found = _PROMOTED.search(path)
    return int(found[1]) if found else None


def named_constant(path: str, type_: Type | None, names: NameReader) -> mir.Constant:
    """The dump states the type, unless it is a scalar."""
    if parameter := _CONST_PARAMETER.fullmatch(path):
        return mir.Constant(type_, parameter[1], ConstParameter(parameter[1]))
    if (index := promoted_index(path)) is not None:
        return mir.Constant(type_, f"promoted[{index}]")
    use = names.crate.item(_REGION_NUMBER.sub("'_", path), names.scope)
    constant = mir.Constant(type_, shorten(erase_regions(path)), use)
    if names.crate.facts.has_values and (known := names.crate.constant(use)):
        value = use if known.value is None else known.value
        return evolve(constant, type=type_ or known.type, value=value)
    return constant
