"""Builds places and operands from the shape of a line and its numbers."""

from __future__ import annotations

import re
import struct
from collections.abc import Mapping
from functools import lru_cache

from attrs import define, field

from pcg.errors import UnsupportedError
from pcg.mir.places import ConstantIndex, Deref, Field, Index, Local, Place, Projection, Subslice
from pcg.mir.statements import Constant, Copy, Move, Operand
from pcg.mir.types import Kind, Type
from pcg.rustc.dumps.context import Context
from pcg.rustc.dumps.dump import closing_bracket
from pcg.rustc.dumps.grammar import Node, Numbers, parse_type, renumber
from pcg.rustc.dumps.text import erase_regions, remove_ids, scalar_text, shorten, signed

_FUNCTION_ITEM = re.compile(
    r"ConstValue\(ZeroSized: (?=(?:for<[^<>]*> |#\[\w+\] |unsafe |extern \"[^\"]*\" )*fn\()"
)
_NEEDS_UNSAFE = re.compile(r"(?:for<[^<>]*> )?(?:unsafe |#\[target_feature)")
_REGION_NUMBER = re.compile(r"'\?\d+")
_BRACES = re.compile(r"[{}]")
_CLOSURE_DETAILS = re.compile(r" (?:closure_kind_ty|upvar_tys)=")
_NAMED_CONSTANT = re.compile(r"\+ const_: Const \{ ty: (.*), val: Unevaluated\((.*?), \[(.*)")
_SCALAR = re.compile(r"(?:Scalar|Leaf)\(0x([0-9a-f]+)\)")
_ALLOCATION = re.compile(r"Scalar\((alloc\d+)")
_FLOAT_FORMATS = {"f16": ">e", "f32": ">f", "f64": ">d"}
_ARRAY_LENGTH = re.compile(r"; [^;]*\]$")


def cut_functions(text: str) -> tuple[str, list[Constant]]:
    """Replace each function item by `@fn`, so that its signature never meets the grammar."""
    functions = []
    while found := _FUNCTION_ITEM.search(text):
        end = closing_bracket(text, found.start() + len("ConstValue"))
        functions.append(_function(_REGION_NUMBER.sub("'_", text[found.end() : end])))
        text = f"{text[: found.start()].removesuffix('const ')}@fn{text[end + 1 :]}"
    return text, functions


@lru_cache(maxsize=1 << 14)
def _function(item_type: str) -> Constant:
    """The constant of the type `fn(A) -> R {path}`. Its type keeps `unsafe` and the full path."""
    opened: list[int] = []
    start = 0
    for brace in _BRACES.finditer(item_type):
        if brace[0] == "{":
            opened.append(brace.start())
        else:
            start = opened.pop()
    path = erase_regions(remove_ids(item_type[start + 1 : -1]))
    if _CLOSURE_DETAILS.search(path):
        path = _without_closure_details(path)
    safety = "unsafe " if _NEEDS_UNSAFE.match(item_type) else ""
    return Constant(Type(Kind.FUNCTION, f"{safety}fn {{{path}}}"), shorten(path))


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


@define
class OperandBuilder:
    """The surroundings of one line, against which its shape is read."""

    context: Context
    types: Mapping[Local, Type]
    statics: Mapping[str, str]
    numbers: Numbers
    functions: list[Constant] = field(factory=list)
    """What `cut_functions` took out, consumed from the left."""
    comments: str = ""

    def type(self, shape: Type) -> Type:
        return renumber(shape, self.numbers)

    def place(self, node: Node) -> Place:
        steps = []
        while node.data != "local":
            steps.append(node)
            node = node.children[0]
        local = self.numbers[int(node.children[0][1:])]
        current = self.types[local]
        projections = []
        variant = None
        for step in reversed(steps):
            if step.data != "downcast":
                projections.append(self._projection(step, current, variant))
                current, variant = projections[-1].type, None
            elif current.kind is Kind.OPAQUE:
                current = self.type(step.children[1])  # The hidden type is revealed.
            else:
                variant = step.children[1].text
        return Place(local, self.types[local], tuple(projections))

    def _projection(self, step: Node, base: Type, variant: str | None) -> Projection:
        match step:
            case Node("field", [_, label, type_]):
                index = int(label[1:-2])
                known = self.context.definitions.variant(base, variant)
                name = known.fields[index] if index < len(known.fields) else str(index)
                return Field(self.type(type_), index, name, variant, known.discriminant)
            case _ if not base.parts or base.kind in (Kind.NAMED, Kind.CLOSURE, Kind.TUPLE):
                raise UnsupportedError(f"a built-in dereference or index of `{base}`")
            case Node("deref"):
                return Deref(base.target)
            case Node("index", [_, index]):
                return Index(base.target, self.numbers[int(index[2:-1])])
            case Node("constant_index", [_, index]):
                offset, length = index[1:-1].split(" of ")
                return ConstantIndex(base.target, abs(int(offset)), int(length), "-" in offset)
        return _subslice(step.children[1], base)

    def operands(self, node: Node) -> tuple[Operand, ...]:
        return tuple([self.operand(child) for child in node.children if isinstance(child, Node)])

    def operand(self, node: Node) -> Operand:
        match node.data:
            case "move":
                return Move(self.place(node.children[0]))
            case "copy":
                return Copy(self.place(node.children[0]))
            case "function":
                return self.functions.pop(0)
            case "literal":
                return self._literal(node.children[0].text, self.type(node.children[1]))
        return self._named_constant(erase_regions(node.children[0].text))

    def _literal(self, value: str, type_: Type) -> Constant:
        scalar = _SCALAR.fullmatch(value)
        if scalar and type_.kind in (Kind.INTEGER, Kind.BOOL):
            number = signed(int(scalar[1], 16), type_.text, 4 * len(scalar[1]))
            return Constant(type_, scalar_text(scalar[1], type_.text), number)
        if scalar and type_.text in _FLOAT_FORMATS:
            (real,) = struct.unpack(_FLOAT_FORMATS[type_.text], bytes.fromhex(scalar[1]))
            return Constant(type_, repr(real if type_.text == "f64" else float(f"{real:.7g}")))
        if (allocation := _ALLOCATION.match(value)) and allocation[1] in self.statics:
            borrow = "&raw " if type_.kind is Kind.RAW_POINTER else "&"
            return Constant(type_, borrow + erase_regions(remove_ids(self.statics[allocation[1]])))
        if value == "ZeroSized":
            return Constant(type_, shorten(type_.text))
        return Constant(type_, '".."' if type_.text == "&str" else "..")

    def _named_constant(self, path: str) -> Constant:
        """The type of a named constant is in the comments, unless it is a scalar."""
        for found in _NAMED_CONSTANT.finditer(self.comments):
            promoted = re.search(r"promoted\[(\d+)\]", found[3])
            name = f"{{promoted#{promoted[1]}}}" if promoted else found[2].rpartition("::")[2]
            if path.rpartition("::")[2] == name:
                self.comments = self.comments[: found.start()] + self.comments[found.end() :]
                text = f"promoted[{promoted[1]}]" if promoted else shorten(path)
                return Constant(parse_type(found[1]), text)
        return Constant(None, shorten(path))


def _subslice(brackets: str, base: Type) -> Subslice:
    if ".." in brackets:
        start, stop = map(int, brackets[1:-1].split(".."))
        text = _ARRAY_LENGTH.sub(f"; {stop - start}]", base.text)
        return Subslice(Type(base.kind, text, base.regions, base.parts), start, stop, False)
    start, stop = (abs(int(bound or 0)) for bound in brackets[1:-1].split(":"))
    return Subslice(base, start, stop, True)
