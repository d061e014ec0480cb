"""Turns one line of a block into a statement or terminator."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.paths import LOCAL
from pcg.mir.places import RETURN_PLACE, Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import type_of
from pcg.rustc.dumps import constants
from pcg.rustc.dumps.dump import Dump, DumpLine
from pcg.rustc.dumps.operands import OperandBuilder
from pcg.rustc.dumps.reading import NameReader
from pcg.rustc.syntax.grammar import parse
from pcg.rustc.syntax.text import argument_types, bare_path, erase_regions, remove_ids, shorten
from pcg.rustc.syntax.trees import Tree

TAIL_RETURN: mir.BlockId = -1
"""Stands for the block, yet to be added, that returns after a tail call."""

_NO_EFFECT = re.compile(r"nop|ConstEvalCounter|Coverage|BackwardIncompatibleDropHint|Retag")
_UNMODELLED = re.compile(r"(Deinit|assume|copy_nonoverlapping|discriminant)\b")
_TARGETS = re.compile(r" -> (?:\[([^\[\]]*(?:bb\d|unwind)[^\[\]]*)\]|(bb\d+)|unwind [\w()]+)$")
_TARGET = re.compile(r"(\w+): bb(\d+)")
_CAST_KIND = re.compile(r" \((?:PointerCoercion\((\w+)[\w(), ]*\)|([A-Z]\w+))\)$")
_ASM_OPERAND = re.compile(r", ((?:in|out|lateout|inout|inlateout)\([^()]*\) )")
_ASM_REST = re.compile(r", (?:const |sym_fn |sym_static |label |options\()")
_CLOSURE_PATH = re.compile(r"\+ def_id: (.*)")
_CLOSURE_NAME = re.compile(r"\{\w+#\d+\}")
_OPERATORS = {operator.value: operator for operator in mir.Operator}
_CASTS = {kind.value: kind for kind in mir.CastKind}
_EXITS = {each.value: each for each in mir.Exit}
_ASSERTS = {
    "index out of bounds": (mir.AssertKind.BOUNDS, None),
    "attempt to compute `{} + {}`": (mir.AssertKind.OVERFLOW, mir.Operator.ADD),
    "attempt to compute `{} - {}`": (mir.AssertKind.OVERFLOW, mir.Operator.SUB),
    "attempt to compute `{} * {}`": (mir.AssertKind.OVERFLOW, mir.Operator.MUL),
    "attempt to compute `{} / {}`": (mir.AssertKind.OVERFLOW, mir.Operator.DIV),
    "attempt to compute the remainder": (mir.AssertKind.OVERFLOW, mir.Operator.REM),
    "attempt to negate": (mir.AssertKind.OVERFLOW, mir.Operator.NEG),
    "attempt to shift left": (mir.AssertKind.OVERFLOW, mir.Operator.SHL),
    "attempt to shift right": (mir.AssertKind.OVERFLOW, mir.Operator.SHR),
    "attempt to divide": (mir.AssertKind.DIVISION_BY_ZERO, mir.Operator.DIV),
    "attempt to calculate the remainder": (mir.AssertKind.DIVISION_BY_ZERO, mir.Operator.REM),
}
_BORROWS = {kind.value: kind for kind in mir.BorrowKind}


@frozen
class StatementReader:
    names: NameReader
    locals: Mapping[Local, Place]
    dump: Dump
    argument_count: int

    def place(self, text: str) -> Place:
        shape, numbers = parse(remove_ids(text), "place")
        return OperandBuilder(self.names, self.locals, self.dump, numbers).place(shape)

    def read(self, printed: DumpLine) -> mir.Statement:
        text = printed.text
        if text[0] not in "_(" and (simple := _simple_statement(text)):
            return simple
        targets: list[tuple[str, str]] = []
        if " -> " in text and (jump := _TARGETS.search(text, text.rfind(" -> "))):
            # A lone target without a label is where a call that never returns unwinds to.
            text, targets = text[: jump.start()], _TARGET.findall(jump[1] or f"unwind: {jump[2]}")
        text, functions = constants.cut_functions(text, self.names)
        cast_kind = ""
        if " as " in text and (cast := _CAST_KIND.search(text)):
            text, cast_kind = text[: cast.start()], cast[1] or cast[2]
        if text.startswith("asm!("):
            text = _asm_operands(text)
        text, values = constants.cut_values(text) if "const " in text else (text, [])
        shape, numbers = parse(remove_ids(text), "statement")
        line = OperandBuilder(
            self.names, self.locals, self.dump, numbers, functions, values, printed.comments
        )
        if shape.rule == "assign":
            place = line.place(shape.children[0])
            return mir.Assign(place, _rvalue(shape.children[1], line, place.type, cast_kind))
        return _other_statement(shape, line, [(label, int(block)) for label, block in targets])


def statement_reader(names: NameReader, dump: Dump) -> StatementReader:
    arguments = [names.type(text) for text in argument_types(dump.signature)]
    types = dict(enumerate(arguments, 1))
    for declaration in dump.declarations:
        if declaration.local:
            text = declaration.text.partition(" as UserTypeProjection")[0]
            types[int(declaration.local)] = names.type(text)
    locals_ = {local: Place(local, type_) for local, type_ in types.items()}
    return StatementReader(names, locals_, dump, len(arguments))


@lru_cache(maxsize=1 << 14)
def _simple_statement(text: str) -> mir.Statement | None:
    if text.startswith("Storage"):
        local = int(text[len("StorageLive(_") : -1])
        return mir.StorageLive(local) if text.startswith("StorageLive") else mir.StorageDead(local)
    if text.startswith("goto -> bb"):
        return mir.Goto(int(text.removeprefix("goto -> bb")))
    if text.startswith(("falseEdge", "falseUnwind")):
        target = {label: int(block) for label, block in _TARGET.findall(text)}
        return mir.Goto(target["real"], target.get("imaginary"), target.get("unwind"))
    if ending := _EXITS.get(text.partition("(")[0]):
        return mir.EndCleanup(ending)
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
    shape: Tree, line: OperandBuilder, targets: list[tuple[str, mir.BlockId]]
) -> mir.Statement:
    target = dict(targets)
    unwind = target.get("unwind")
    match shape.rule, shape.children:
        case "call", [place, function, arguments]:
            return mir.Call(
                line.place(place),
                line.operand(function),
                line.operands(arguments),
                target.get("return"),
                unwind,
            )
        case "drop", [place]:
            return mir.Drop(line.place(place), target["return"], unwind)
        case "fake_read", [cause, place]:
            return mir.FakeRead(cause.partition("(")[0], line.place(place))
        case "mention", [place, *_]:
            return mir.Mention(line.place(place))
        case "switch", [operand]:
            return _switch(line.operand(operand), target)
        case "assert", [negation, condition, message, *shown]:
            kind, operator = _assert_kind(message.split('"')[1])
            tested, operands = line.operand(condition), tuple(map(line.operand, shown))
            success = target["success"]
            return mir.Assert(tested, not negation, kind, success, operator, operands, unwind)
        case "yield", [place, value]:
            resume, drop = target["resume"], target.get("drop")
            return mir.Yield(line.place(place), line.operand(value), resume, drop)
        case "tail_call", [function, arguments]:
            result = line.locals[RETURN_PLACE]
            return mir.Call(result, line.operand(function), line.operands(arguments), TAIL_RETURN)
    parts = [part for operand in shape.children for part in operand.children[1:] if part]
    reads = ("copy", "move", "literal", "named_constant", "function")
    return mir.InlineAsm(
        tuple(line.operand(part) for part in parts if part.rule in reads),
        tuple(line.place(part) for part in parts if part.rule not in reads),
        tuple(block for label, block in targets if label != "unwind"),
        unwind,
    )


def _assert_kind(message: str) -> tuple[mir.AssertKind, mir.Operator | None]:
    for start, kind in _ASSERTS.items():
        if message.startswith(start):
            return kind
    raise UnsupportedError(f"the run-time check `{message}`")


def _switch(operand: mir.Operand, targets: dict[str, mir.BlockId]) -> mir.Switch:
    type_, otherwise = type_of(operand), targets.pop("otherwise")
    wrap = type_.integer.wrap if type_ and type_.integer else int
    cases = ((wrap(int(bits)), block) for bits, block in targets.items())
    return mir.Switch(operand, tuple(cases), otherwise)


def _rvalue(shape: Tree, line: OperandBuilder, result: Type, cast_kind: str) -> mir.Rvalue:
    match shape.rule, shape.children:
        case "use", [operand]:
            value = line.operand(operand)
            if isinstance(value, mir.Constant) and value.type is None and not result.regions:
                value = evolve(value, type=result)
            return mir.Use(value)
        case "borrow", [head, place]:
            return _borrow(head, line.place(place), line)
        case "construct", [path, *operands]:
            values = line.operands(operands[0]) if operands else ()
            return _construct(erase_regions(path.text), values, line, result)
        case "discriminant", [place]:
            return mir.Discriminant(line.place(place))
        case "cast", [operand, type_]:
            if cast_kind not in _CASTS:
                raise UnsupportedError(f"the MIR cast `{cast_kind}`")
            return mir.Cast(line.operand(operand), line.type(type_), _CASTS[cast_kind])
        case "tuple_value", [operands]:
            return mir.Aggregate(mir.AggregateKind.TUPLE, line.operands(operands))
        case "array_value", [operands]:
            return mir.Aggregate(mir.AggregateKind.ARRAY, line.operands(operands))
        case "repeat", [operand, _]:
            return mir.Aggregate(mir.AggregateKind.REPEAT, (line.operand(operand),))
        case "thread_local", [_, path]:
            return mir.Use(constants.static(path.text, result, line.names))
        case "place_operation", ["CopyForDeref(", place]:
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
        return _closure(path, operands, line)
    printed, path = path, bare_path(path)
    is_struct = path == bare_path(result.text)
    if result.kind is Kind.OPAQUE:  # Only the path tells what is hidden behind it.
        use = line.names.crate.item(printed, line.names.scope)
        is_struct = use.self_type is None and ("::" in path or use.path.crate == LOCAL)
        result = use.self_type or result
    if is_struct:
        return mir.Aggregate(mir.AggregateKind.ADT, operands, shorten(path))
    if path in _OPERATORS:
        return mir.Operation(_OPERATORS[path], operands)
    if "::" not in path:
        raise UnsupportedError(f"the MIR operation `{path}`")
    path = re.sub(r"#\d+$", "", path)  # rustc numbers a variant that is named like a parameter.
    variant = path.rpartition("::")[2]
    known = line.names.table.variant(result, variant)
    discriminant = known.discriminant if known else None
    return mir.Aggregate(mir.AggregateKind.ADT, operands, shorten(path), variant, discriminant)


def _closure(path: str, operands: tuple[mir.Operand, ...], line: OperandBuilder) -> mir.Aggregate:
    # An async closure has no comment, and a coroutine no name of its own.
    stated = _CLOSURE_PATH.search(line.comments)
    name = _CLOSURE_NAME.findall(stated[1] if stated else path)[-1]
    def_path = (*line.names.entry.def_path, name)
    function = line.names.crate.function_names.get(def_path)
    return mir.Aggregate(mir.AggregateKind.CLOSURE, operands, name, function=function)
