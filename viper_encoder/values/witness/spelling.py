"""Writes a function's arguments as Rust, and the call too if that is certain to compile."""

from __future__ import annotations

import re
from typing import NamedTuple

from pcg.mir.body import Body
from pcg.mir.paths import LOCAL, ItemPath, std
from pcg.mir.types import STATIC, UNIT, Kind, Type
from viper_encoder.report.snippet import Source
from viper_encoder.values.model.shapes import Shapes
from viper_encoder.values.proof import Counterexample
from viper_encoder.values.witness import samples
from viper_encoder.values.witness.inputs import LONGEST_REPEATED
from viper_encoder.values.witness.samples import Sample

_OPTION, _RESULT = std("option::Option"), std("result::Result")
_VEC, _STRING = std("vec::Vec"), std("string::String")
_DEQUE, _DURATION = std("collections::VecDeque"), std("time::Duration")
_NON_ZERO = std("num::NonZero")
_POINTERS = (std("boxed::Box"), std("rc::Rc"), std("sync::Arc"))
_SCALARS = (Kind.INTEGER, Kind.BOOL, Kind.FLOAT)
_WITHOUT_LIFETIME = (*_SCALARS, Kind.STR, Kind.SLICE, Kind.ARRAY, Kind.TUPLE, Kind.BOX)
_IMPORT = re.compile(r"^(?:pub\S* )?use [^;]*", re.MULTILINE)
# Those of any edition, since every edition takes `r#`.
_KEYWORD = re.compile(
    "abstract|as|async|await|become|box|break|const|continue|do|dyn|else|enum|extern|false|final"
    "|fn|for|gen|if|impl|in|let|loop|macro|match|mod|move|mut|override|priv|pub|ref|return|static"
    "|struct|trait|true|try|type|typeof|unsafe|unsized|use|virtual|where|while|yield"
)


class _Context(NamedTuple):
    coerces: bool = False
    """Whether `&[1]` will do for a slice. That is relied on only for an argument as a whole."""
    may_be_static: bool = False
    """Whether a reference may have to be `'static`, so that it cannot borrow a temporary."""


def spell(
    arguments: samples.Arguments, body: Body, shapes: Shapes, source: Source
) -> Counterexample:
    imports = _IMPORT.findall("\n".join(source(body.span.file)))
    writer, texts = _Writer(shapes, " ".join(imports)), []
    for value in arguments.values:
        is_static = any(body.regions.signature.get(each) == STATIC for each in value.type.regions)
        texts.append(writer.text(value, _Context(coerces=True, may_be_static=is_static)))
    names = (body.variables[at].name or f"argument {at}" for at in body.arguments)
    shown = (*zip(names, texts, strict=True), *((n, str(x)) for n, x in arguments.constants))
    function = body.definitions.invocation(body.name, dict(arguments.constants))
    if function is None or not writer.compiles:
        return Counterexample(shown, None)
    return Counterexample(shown, f"{_raw_path(function)}({', '.join(texts)})")


class _Writer:
    def __init__(self, shapes: Shapes, imports: str) -> None:
        self._imports = imports
        self._shapes = shapes
        self._definitions = shapes.definitions
        self.compiles = True

    def text(self, value: Sample, context: _Context) -> str:
        self.compiles &= value.type.is_sized
        return self._unsized(value, context)

    def _unsized(self, value: Sample, context: _Context) -> str:
        """A slice is written as an array, and a `str` as a `&str` or a `String`."""
        type_, inner = value.type, context._replace(coerces=False)
        match value:
            case samples.Holder():
                return self._holder(value, context)
            case samples.Record():
                return self._record(value, inner)
            case samples.Number(_, number) if type_.kind not in _SCALARS:
                return self._modelled(type_, number)
            case samples.Number(_, number):
                if type_.kind is Kind.BOOL:
                    return "true" if number else "false"
                is_character = type_.integer and type_.integer.name == "char"
                return f"'{_escaped(chr(number))}'" if is_character else str(number)
            case samples.Text(_, content):
                literal = f'"{"".join(map(_escaped, content))}"'
                if type_.kind is Kind.STR:
                    return literal
                self.compiles &= type_.path == _STRING
                return f"{self._of_prelude(_STRING)}::from({literal})"
            case samples.Items(_, items):
                return self._list(type_, ", ".join(self.text(each, inner) for each in items))
            case samples.Repeated():
                return self._repeated(value, inner)
        if type_.kind is Kind.FLOAT:
            return "0.0"
        if _is_unit(type_):
            return "()"
        self.compiles = False
        return ".."

    def _modelled(self, type_: Type, number: int) -> str:
        """A type of std for which a number stands."""
        self.compiles &= self._definitions.has_std
        seconds, nanoseconds = divmod(number, 10**9)
        if type_.path == _DURATION and seconds < 1 << 64:
            return f"{_DURATION}::new({seconds}, {nanoseconds})"
        if type_.path == _NON_ZERO and number and type_.parts[0].text != "char":
            return f"{_NON_ZERO}::<{type_.parts[0]}>::new({number}).unwrap()"
        self.compiles = False
        return ".."

    def _holder(self, value: samples.Holder, context: _Context) -> str:
        type_, target = value.type, value.target
        text = self._unsized(target, context._replace(coerces=False))
        is_slice, is_str = target.type.kind is Kind.SLICE, target.type.kind is Kind.STR
        if not type_.is_reference:
            path = _POINTERS[0] if type_.kind is Kind.BOX else type_.path
            assert path
            self.compiles &= self._definitions.has_std and len(type_.parts) == 1
            self.compiles &= target.type.is_sized or path in _POINTERS
            owner = self._of_prelude(path) if type_.kind is Kind.BOX else str(path)
            if is_str or (is_slice and not context.coerces):
                return f"{owner}::<{'str' if is_str else '[_]'}>::from({text})"
            return f"{owner}::new({text})"
        self.compiles &= not context.may_be_static or _is_constant(value)
        sign = "&mut " if type_.kind is Kind.MUT_REF else "&"
        if is_str and isinstance(target, samples.Text):
            if type_.kind is Kind.SHARED_REF:
                return text
            text = f"{self._of_prelude(_STRING)}::from({text})"
        return sign + text + "[..]" * ((is_slice or is_str) and not context.coerces)

    def _list(self, type_: Type, content: str) -> str:
        if type_.kind in (Kind.ARRAY, Kind.SLICE):
            return f"[{content}]"
        self.compiles &= type_.path in (_VEC, _DEQUE) and len(type_.parts) == 1
        self.compiles &= self._definitions.has_std
        return f"vec![{content}]" if type_.path == _VEC else f"{type_.path}::from(vec![{content}])"

    def _repeated(self, value: samples.Repeated, context: _Context) -> str:
        type_, item, length = value.type, value.item, value.length
        is_free = item is not None and _is_unit(item.type)
        self.compiles &= length <= LONGEST_REPEATED or (is_free and type_.kind is not Kind.ADT)
        if item is None:
            is_string = type_.kind is Kind.STR or type_.path == _STRING
            self.compiles &= is_string and self._definitions.has_std
            return f'"a".repeat({length})'
        self.compiles &= is_free or item.type.kind in _SCALARS
        return self._list(type_, f"{self.text(item, context)}; {length}")

    def _record(self, value: samples.Record, context: _Context) -> str:
        type_, variant = value.type, value.variant
        if type_.kind is Kind.ADT and type_.path not in (_OPTION, _RESULT):
            context = _Context(may_be_static=context.may_be_static or self._may_hide_static(type_))
            # It would run while the panic unwinds, and a second panic aborts.
            is_own = type_.path is not None and type_.path.crate == LOCAL
            self.compiles &= not is_own or self._definitions.has_destructor(type_) is False
        texts = [self.text(each, context) for each in value.fields]
        if type_.kind is Kind.TUPLE:
            return f"({', '.join(texts)}{',' * (len(texts) == 1)})"
        name = self._constructor(value)
        if not variant.fields:
            return name if variant.is_unit else f"{name} {{}}"
        if variant.fields[0].name.isdecimal():
            return f"{name}({', '.join(texts)})"
        pairs = (f"{_raw(f.name)}: {text}" for f, text in zip(variant.fields, texts, strict=True))
        return f"{name} {{ {', '.join(pairs)} }}"

    def _constructor(self, value: samples.Record) -> str:
        path, variant = value.type.path, value.variant
        assert path
        if path in (_OPTION, _RESULT):
            return self._unless_shadowed(path.child(variant.name or ""))
        written = self._definitions.spelling(path)
        is_open = len(path.segments) == 1 or all(each.is_public for each in variant.fields)
        self.compiles &= written is not None and is_open
        names = [*(written or path.name).split("::"), *filter(None, [variant.name])]
        return "::".join(map(_raw, names))

    def _may_hide_static(self, type_: Type) -> bool:
        """A field's type comes without lifetimes. But a type must use those that it declares:

        struct Out<'a> { bytes: &'a mut [u8], at: usize }    // Only one reference can have `'a`.
        """
        fields = (each for variant in self._shapes.variants(type_) for each in variant.fields)
        holders = [
            part
            for each in fields
            for part in each.type.walk()
            if part.kind not in _WITHOUT_LIFETIME and part.path not in (_OPTION, _VEC, _STRING)
        ]
        return not (type_.regions and len(holders) == 1)

    def _of_prelude(self, path: ItemPath) -> str:
        self.compiles &= self._definitions.has_std
        return self._unless_shadowed(path)

    def _unless_shadowed(self, path: ItemPath) -> str:
        """The short name, unless the crate's root has a type of that name, or the function's file
        imports one. `use Mode::*` may bring a `None`."""
        is_shadowed = self._definitions.spelling(ItemPath(LOCAL, (path.name,))) or re.search(
            rf"\b{path.name}\b(?!::)|\b[A-Z]\w*::\*", self._imports
        )
        return (is_shadowed and self._definitions.spelling(path)) or path.name


def _is_unit(type_: Type) -> bool:
    """The call gives `()` for each type parameter."""
    return type_.identity == UNIT or (type_.kind is Kind.PARAMETER and type_.text.isidentifier())


def _is_constant(value: Sample) -> bool:
    """Whether rustc promotes its expression to a constant, which lives for ever."""
    is_inline = value.type.kind is not Kind.ADT
    match value:
        case samples.Holder(type_, target):
            return type_.kind is Kind.SHARED_REF and _is_constant(target)
        case samples.Record(_, _, fields):
            return all(map(_is_constant, fields))
        case samples.Items(_, items):
            return is_inline and all(map(_is_constant, items))
        case samples.Repeated(_, item, _):
            return is_inline and item is not None
    return is_inline


def _raw(name: str) -> str:
    return f"r#{name}" if _KEYWORD.fullmatch(name) else name


def _raw_path(text: str) -> str:
    """In `<&mut T as m::type>::fn`, only what stands beside a `::` is a name."""
    beside = r"(?<=::)\w+(?![\w#])|(?<![\w#])\w+(?=::)"
    return re.sub(beside, lambda found: _raw(found[0]), text)


def _escaped(character: str) -> str:
    if character in "\\'\"":
        return f"\\{character}"
    is_plain = " " <= character <= "~" or character in "é€🦀"
    return character if is_plain else f"\\u{{{ord(character):x}}}"
