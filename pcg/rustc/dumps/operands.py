"""Builds places and operands from the shape of a line and its numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping

from attrs import define, evolve, field

from pcg.errors import UnsupportedError
from pcg.mir.places import ConstantIndex, Deref, Field, Index, Local, Place, Projection, Subslice
from pcg.mir.statements import Constant, Copy, Move, Operand
from pcg.mir.types import Kind, Type
from pcg.rustc.dumps import constants
from pcg.rustc.dumps.dump import Dump
from pcg.rustc.dumps.reading import NameReader
from pcg.rustc.syntax.grammar import Numbers
from pcg.rustc.syntax.text import erase_regions
from pcg.rustc.syntax.trees import Tree

_NAMED_CONSTANT = re.compile(r"\+ const_: Const \{ ty: (.*), val: Unevaluated\((.*?), \[(.*)")
_NOT_INDEXED = (Kind.ADT, Kind.CLOSURE, Kind.TUPLE)


@define
class OperandBuilder:
    """The surroundings of one line, against which its shape is read."""

    names: NameReader
    locals: Mapping[Local, Place]
    dump: Dump
    numbers: Numbers
    functions: list[Constant] = field(factory=list)
    """What `cut_functions` took out, consumed from the left."""
    values: list[str] = field(factory=list)
    """Likewise, what `cut_values` took out."""
    comments: str = ""

    def type(self, shape: Type) -> Type:
        return self.names.filled(shape, self.numbers)

    def place(self, node: Tree) -> Place:
        steps = []
        while node.rule != "local":
            steps.append(node)
            node = node.children[0]
        whole = self.locals[self.numbers[int(node.children[0][1:])]]
        if not steps:
            return whole
        current = whole.local_type
        projections = []
        variant = None
        for step in reversed(steps):
            if step.rule != "downcast":
                projections.append(self._projection(step, current, variant))
                current, variant = projections[-1].type, None
            elif current.kind is Kind.OPAQUE:
                current = self.type(step.children[1])  # The hidden type is revealed.
            else:
                variant = step.children[1].text
        return Place(whole.local, whole.local_type, tuple(projections))

    def _projection(self, step: Tree, base: Type, variant: str | None) -> Projection:
        if step.rule == "field":
            _, label, type_ = step.children
            return field_of(base, variant, int(label[1:-2]), self.type(type_), self.names)
        if not base.parts or base.kind in _NOT_INDEXED:
            raise UnsupportedError(f"a built-in dereference or index of `{base}`")
        if step.rule == "deref":
            return Deref(base.target)
        brackets = step.children[1]
        if step.rule == "index":
            return Index(base.target, self.numbers[int(brackets[2:-1])])
        if step.rule == "constant_index":
            offset, length = brackets[1:-1].split(" of ")
            return ConstantIndex(base.target, abs(int(offset)), int(length), "-" in offset)
        return _subslice(brackets, base)

    def operands(self, node: Tree) -> tuple[Operand, ...]:
        return tuple([self.operand(child) for child in node.children if isinstance(child, Tree)])

    def operand(self, node: Tree) -> Operand:
        match node.rule:
            case "move":
                return Move(self.place(node.children[0]))
            case "copy":
                return Copy(self.place(node.children[0]))
            case "function":
                return self.functions.pop(0)
            case "literal":
                value, type_ = node.children
                text = self.values.pop(0) if value.text == constants.CUT_VALUE else value.text
                return constants.literal(text, self.type(type_), self.dump, self.names)
        path = node.children[0].text
        return constants.named_constant(path, self._stated_type(path), self.names)

    def _stated_type(self, path: str) -> Type | None:
        """The type of a named constant is in the comments, unless it is a scalar."""
        for found in _NAMED_CONSTANT.finditer(self.comments):
            promoted = re.search(r"promoted\[(\d+)\]", found[3])
            name = f"{{promoted#{promoted[1]}}}" if promoted else found[2].rpartition("::")[2]
            if erase_regions(path).rpartition("::")[2] == name:
                self.comments = self.comments[: found.start()] + self.comments[found.end() :]
                return self.names.type(found[1])
        return None


def field_of(base: Type, variant: str | None, index: int, type_: Type, names: NameReader) -> Field:
    known = names.table.variant(base, variant)
    name = known.fields[index] if known and index < len(known.fields) else str(index)
    return Field(type_, index, name, variant, known.discriminant if known else None)


def _subslice(brackets: str, base: Type) -> Subslice:
    if ".." in brackets:
        start, stop = map(int, brackets[1:-1].split(".."))
        shorter = evolve(base, text=f"[{base.target}; {stop - start}]", constants=(stop - start,))
        return Subslice(shorter, start, stop, False)
    start, stop = (abs(int(bound or 0)) for bound in brackets[1:-1].split(":"))
    return Subslice(base, start, stop, True)
