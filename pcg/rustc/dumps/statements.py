"""Turns one line of a block into a statement or terminator."""

from __future__ import annotations

import re
from collections.abc import Mapping

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.places import RETURN_PLACE, Local, Place
from pcg.mir.types import Kind, Type
from pcg.rustc.dumps.context import Context
from pcg.rustc.dumps.grammar import Node, parse
from pcg.rustc.dumps.operands import OperandBuilder, cut_functions
from pcg.rustc.dumps.text import bare_path, erase_regions, remove_ids, shorten, signed

TAIL_RETURN: mir.BlockId = -1
"""Stands for the block, yet to be added, that returns after a tail call."""

_NO_EFFECT = re.compile(r"nop|ConstEvalCounter|Coverage|BackwardIncompatibleDropHint|Retag")
_UNMODELLED = re.compile(r"(Deinit|assume|copy_nonoverlapping|discriminant|coroutine_drop)\b")
_TARGETS = re.compile(r" -> (?:\[([^\[\]]*(?:bb\d|unwind)[^\[\]]*)\]|bb\d+|unwind [\w()]+)$")
_TARGET = re.compile(r"(\w+): bb(\d+)")
_CAST_KIND = re.compile(r" \((?:PointerCoercion\((\w+)[\w(), ]*\)|([A-Z]\w+))\)$")
_ASM_OPERAND = re.compile(r", ((?:in|out|lateout|inout|inlateout)\([^()]*\) )")
_ASM_REST = re.compile(r", (?:const |sym_fn |sym_static |label |options\()")
_CLOSURE_NAME = re.compile(r"(?:\+ def_id: DefId\(|^\{).*::(\{\w+#\d+\})")
_OPERATOR = re.compile(
    r"(?:Add|Sub|Mul|Shl|Shr)(?:WithOverflow|Unchecked)?|Div|Rem|Bit(?:And|Or|Xor)"
    r"|Eq|Ne|Lt|Le|Gt|Ge|Cmp|Not|Neg|Offset|PtrMetadata"
)
_UNMODELLED_OPERATOR = re.compile(r"ShallowInitBox|SizeOf|AlignOf|OffsetOf|wrap_binder!")
_BORROWS = {kind.value: kind for kind in mir.BorrowKind}


@frozen
class StatementReader:
    context: Context
    types: Mapping[Local, Type]
    statics: Mapping[str, str]

    def read(self, text: str, comments: str) -> mir.Statement:
        if text[0] not in "_(" and (simple := _simple_statement(text)):
            return simple
        targets: list[tuple[str, str]] = []
        if " -> " in text and (jump := _TARGETS.search(text, text.rfind(" -> "))):
            # A lone target without a label is where a call that never returns unwinds to.
            text, targets = text[: jump.start()], _TARGET.findall(jump[1] or "")
        text, functions = cut_functions(text)
        cast_kind = ""
        if " as " in text and (cast := _CAST_KIND.search(text)):
            text, cast_kind = text[: cast.start()], cast[1] or cast[2]
        if text.startswith("asm!("):
            text = _asm_operands(text)
        shape, numbers = parse(remove_ids(text), "statement")
        line = OperandBuilder(self.context, self.types, self.statics, numbers, functions, comments)
        if shape.data == "assign":
            place = line.place(shape.children[0])
            return mir.Assign(place, _rvalue(shape.children[1], line, place.type, cast_kind))
        return _other_statement(shape, line, [(label, int(block)) for label, block in targets])


def _simple_statement(text: str) -> mir.Statement | None:
    if text.startswith("Storage"):
        local = int(text[len("StorageLive(_") : -1])
        return mir.StorageLive(local) if text.startswith("StorageLive") else mir.StorageDead(local)
    if text.startswith("goto -> bb"):
        return mir.Goto(int(text.removeprefix("goto -> bb")))
    if text.startswith(("falseEdge", "falseUnwind")):
        return mir.Goto(int(dict(_TARGET.findall(text))["real"]))
    if text == "return":
        return mir.Return()
    if text == "unreachable":
        return mir.Unreachable()
    if found := _NO_EFFECT.match(text):
        return mir.Nop(found[0])
    if found := _UNMODELLED.match(text):
        raise UnsupportedError(f"the MIR statement `{found[0]}`")
    return None


def _asm_operands(text: str) -> str:
    """Keep the register operands: the template is free text, and the others touch no place."""
    _, *pieces = _ASM_OPERAND.split(text[text.rfind('", ') :])
    operands = zip(pieces[::2], pieces[1::2], strict=True)
    return f"asm!({''.join(f'{kind}{_ASM_REST.split(rest)[0]}, ' for kind, rest in operands)})"


def _other_statement(
    shape: Node, line: OperandBuilder, targets: list[tuple[str, mir.BlockId]]
) -> mir.Statement:
    target = dict(targets)
    match shape:
        case Node("call", [place, function, arguments]):
            return mir.Call(
                line.place(place),
                line.operand(function),
                line.operands(arguments),
                target.get("return"),
            )
        case Node("drop", [place]):
            return mir.Drop(line.place(place), target["return"])
        case Node("fake_read", [cause, place]):
            return mir.FakeRead(cause.partition("(")[0], line.place(place))
        case Node("mention", [place, *_]):
            return mir.Mention(line.place(place))
        case Node("switch", [operand]):
            return _switch(line.operand(operand), target, line.context.pointer_bits)
        case Node("assert", [negation, condition, rest]):
            message = rest.split('"')[1]
            return mir.Assert(line.operand(condition), not negation, message, target["success"])
        case Node("yield", [place, value]):
            return mir.Yield(line.place(place), line.operand(value), target["resume"])
        case Node("tail_call", [function, arguments]):
            result = Place(RETURN_PLACE, line.types[RETURN_PLACE])
            return mir.Call(result, line.operand(function), line.operands(arguments), TAIL_RETURN)
    parts = [part for operand in shape.children for part in operand.children[1:] if part]
    reads = ("copy", "move", "literal", "named_constant", "function")
    return mir.InlineAsm(
        tuple(line.operand(part) for part in parts if part.data in reads),
        tuple(line.place(part) for part in parts if part.data not in reads),
        tuple(block for label, block in targets if label != "unwind"),
    )


def _switch(operand: mir.Operand, targets: dict[str, mir.BlockId], pointer_bits: int) -> mir.Switch:
    type_ = operand.type if isinstance(operand, mir.Constant) else operand.place.type
    otherwise = targets.pop("otherwise")
    name = type_.text if type_ and type_.kind is Kind.INTEGER else ""
    cases = ((signed(int(value), name, pointer_bits), block) for value, block in targets.items())
    return mir.Switch(operand, tuple(cases), otherwise)


def _rvalue(shape: Node, line: OperandBuilder, result: Type, cast_kind: str) -> mir.Rvalue:
    match shape:
        case Node("use", [operand]):
            value = line.operand(operand)
            if isinstance(value, mir.Constant) and value.type is None and not result.regions:
                value = evolve(value, type=result)
            return mir.Use(value)
        case Node("borrow", [head, place]):
            return _borrow(head, line.place(place), line)
        case Node("construct", [path, *operands]):
            values = line.operands(operands[0]) if operands else ()
            return _construct(erase_regions(path.text), values, line, result)
        case Node("discriminant", [place]):
            return mir.Discriminant(line.place(place))
        case Node("cast", [operand, type_]):
            return mir.Cast(line.operand(operand), line.type(type_), cast_kind)
        case Node("tuple_value", [operands]):
            return mir.Aggregate("()", line.operands(operands))
        case Node("array_value", [operands]):
            return mir.Aggregate("[]", line.operands(operands))
        case Node("repeat", [operand, _]):
            return mir.Aggregate("[]", (line.operand(operand),))
        case Node("thread_local", [_, path]):
            borrow = "&raw " if result.kind is Kind.RAW_POINTER else "&"
            return mir.Use(mir.Constant(result, borrow + erase_regions(path.text)))
        case Node("place_operation", ["CopyForDeref(", place]):
            return mir.Use(mir.Copy(line.place(place)))
    raise UnsupportedError(f"the MIR operation `{shape.children[0].rstrip('(')}`")


def _borrow(head: str, place: Place, line: OperandBuilder) -> mir.Borrow:
    if head in _BORROWS:
        return mir.Borrow(_BORROWS[head], place)
    region, _, mode = head.partition(" ")
    kind = mir.BorrowKind.FAKE if mode.startswith("fake") else _BORROWS[f"&{mode}"]
    return mir.Borrow(kind, place, line.numbers[int(region.removeprefix("&'?"))])


def _construct(
    path: str, operands: tuple[mir.Operand, ...], line: OperandBuilder, result: Type
) -> mir.Rvalue:
    """`Eq(a, b)` is an operation, unless it builds a struct of that name."""
    if path.startswith("{"):
        # An async closure has no comment, and a coroutine no name of its own.
        named = _CLOSURE_NAME.findall(line.comments) or _CLOSURE_NAME.findall(path)
        return mir.Aggregate(named[0], operands)
    path = bare_path(path)
    if path == bare_path(result.text):
        return mir.Aggregate(shorten(path), operands)
    if _OPERATOR.fullmatch(path):
        return mir.Operation(path, operands)
    if _UNMODELLED_OPERATOR.fullmatch(path):
        raise UnsupportedError(f"the MIR operation `{path}`")
    path = re.sub(r"#\d+$", "", path)  # rustc numbers a variant that is named like a parameter.
    variant = path.rpartition("::")[2]
    known = line.context.definitions.variant(result, variant)
    return mir.Aggregate(shorten(path), operands, variant, known.discriminant)


def successors(terminator: mir.Statement) -> list[mir.BlockId]:
    match terminator:
        case mir.Switch(_, cases, otherwise):
            return [*(block for _, block in cases), otherwise]
        case mir.InlineAsm(targets=targets):
            return list(targets)
        case mir.Goto() | mir.Call() | mir.Drop() | mir.Assert() | mir.Yield():
            return [] if terminator.target is None else [terminator.target]
        case mir.Return() | mir.Unreachable():
            return []
    raise ValueError("a block does not end in a terminator")
