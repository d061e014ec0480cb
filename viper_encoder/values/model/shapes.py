"""What the value proof makes of a Rust type.

| Rust                               | Shape                                                  |
| integers, `char`, `bool`           | `INTEGER`, `BOOL`                                      |
| `&T`, `Box<T>`, `Rc<T>`            | that of `T`                                            |
| struct, enum, tuple, closure       | `DATA`                                                 |
| `&mut T`                           | `BORROW`: the value now, and that when the borrow ends |
| slice, array, `Vec`, `str`         | `LIST`                                                 |
| anything else, such as `Cell<u8>`  | `OPAQUE`                                               |
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from enum import Enum
from functools import cached_property

from attrs import define, frozen

from pcg.mir.definitions import Adt, AdtKind, Definitions, FieldDefinition, Variant
from pcg.mir.paths import STD
from pcg.mir.types import ConstArgument, Integer, Kind, Type, integer_type
from viper_encoder import silver as v
from viper_encoder.encode.names import Names, identifier, type_name
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.trace.lists import list_of
from viper_encoder.values.trace.steps import DataSort

NOW, END = 0, 1
"""The fields of a borrow."""

# `enum Nest<T> { More(Box<Nest<(T, T)>>) }` has infinitely many types below it.
_LONGEST_TYPE = 600
_BYTE = integer_type("u8")
_WITHOUT_DESTRUCTOR = (
    Kind.BOOL,
    Kind.INTEGER,
    Kind.FLOAT,
    Kind.NEVER,
    Kind.STR,
    Kind.RAW_POINTER,
    Kind.FUNCTION,
)


class Form(Enum):
    INTEGER = "integer"
    BOOL = "bool"
    DATA = "data"
    BORROW = "borrow"
    LIST = "list"
    OPAQUE = "opaque"


@frozen(eq=False)
class Case:
    """A variant, or the one form of a struct."""

    definition: Variant
    constructor: str
    parts: tuple[str, ...]
    """What Silver calls the fields."""
    fields: tuple[ValueShape, ...]

    @property
    def stem(self) -> str:
        """Its name, as a part of an identifier."""
        return identifier(self.definition.name or "")


@define(eq=False, slots=False)
class ValueShape:
    """Types that are modelled alike share one object."""

    form: Form
    sort: v.Sort
    type: Type
    """One of those types."""
    element: ValueShape | None = None
    longest: int = 0
    """The most elements that a list can have."""
    make_cases: Callable[[], tuple[Case, ...]] = tuple

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """Made on demand, since a type may contain itself."""
        return self.make_cases()

    @property
    def is_scalar(self) -> bool:
        return self.form in (Form.INTEGER, Form.BOOL)

    @property
    def integer(self) -> Integer:
        assert self.type.integer
        return self.type.integer

    @property
    def item(self) -> ValueShape:
        assert self.element
        return self.element

    @property
    def is_record(self) -> bool:
        """Whether all its values have the same fields."""
        return len(self.cases) == 1

    @property
    def keeps_length(self) -> bool:
        """Whether it is a borrow of a slice, through which no length can change."""
        return self.form is Form.BORROW and self.type.target.kind in (Kind.SLICE, Kind.STR)

    def case_named(self, name: str | None) -> int | None:
        name = name and name.removeprefix("r#")
        return next((at for at, c in enumerate(self.cases) if c.definition.name == name), None)


class Shapes:
    """Those of one proof."""

    def __init__(self, definitions: Definitions, names: Names) -> None:
        self.definitions = definitions
        self.usize = integer_type("usize", definitions.pointer_bits)
        self._names = names
        self._of_type: dict[Type, ValueShape] = {}
        self._of_key: dict[Hashable, ValueShape] = {}
        self._owns: dict[Type, bool] = {}

    def of(self, type_: Type) -> ValueShape:
        if (shape := self._of_type.get(type_)) is None:
            shape = self._of_type[type_] = self._find(type_.identity)
        return shape

    def sorts(self) -> dict[v.Sort, DataSort]:
        """Those that need a declaration. Only cases that were asked for can be in a term."""
        found = {}
        for shape in self._of_key.values():
            cases = shape.cases if "cases" in vars(shape) else ()
            if not (shape.is_scalar or shape.form is Form.LIST):
                sorts = [[part.sort for part in case.fields] for case in cases]
                made = (
                    v.Constructor(case.constructor, tuple(map(v.Binding, case.parts, own)))
                    for case, own in zip(cases, sorts, strict=True)
                )
                stems = tuple(case.stem for case in cases)
                found[shape.sort] = DataSort(tuple(made), stems, shape.form is Form.BORROW)
        return found

    def case_of(self, type_: Type, variant: str | None) -> int | None:
        """None unless its shape has the very fields that MIR names."""
        return self.of(type_).case_named(variant) if self.is_defined(type_) else None

    def _find(self, type_: Type) -> ValueShape:
        if type_.kind in (Kind.SHARED_REF, Kind.BOX):
            return self.of(type_.target)
        if type_.integer:
            return self._shared(type_.integer, lambda: ValueShape(Form.INTEGER, v.INT, type_))
        if type_.kind is Kind.BOOL:
            return self._shared(type_, lambda: ValueShape(Form.BOOL, v.BOOL, type_))
        if len(type_.text) > _LONGEST_TYPE:
            return self._declared(type_, Form.OPAQUE, type_)
        if type_.kind in (Kind.ARRAY, Kind.SLICE, Kind.STR):
            return self._list(type_)
        if type_.kind is Kind.MUT_REF:
            key = (Form.BORROW, self.of(type_.target), type_.target.is_sized)
            return self._declared(key, Form.BORROW, type_)
        if alias := library().alias(type_, self.usize):
            return self.of(alias)
        if not self.variants(type_):
            return self._declared(type_, Form.OPAQUE, type_)
        # `Option<&u8>` and `Option<u8>` are one shape. Other crates' fields may tell them apart.
        if type_.kind is Kind.TUPLE or (type_.path and type_.path.crate == STD):
            # A model may hold a list, and one of `()` can be longer than one of `&()`.
            listed = type_.parts if library().model(type_, self.usize) else ()
            parts = (*map(self.of, type_.parts), *map(self.longest, listed))
            return self._declared((type_.path, *parts), Form.DATA, type_)
        return self._declared(type_, Form.DATA, type_)

    def _shared(self, key: Hashable, make: Callable[[], ValueShape]) -> ValueShape:
        if key not in self._of_key:
            self._of_key[key] = make()
        return self._of_key[key]

    def _list(self, type_: Type) -> ValueShape:
        item = _BYTE if type_.kind is Kind.STR else type_.target
        element, longest = self.of(item), self.longest(item)
        key = (type_.kind, element, longest, type_.constants)
        return self._shared(
            key, lambda: ValueShape(Form.LIST, list_of(element.sort), type_, element, longest)
        )

    def _declared(self, key: Hashable, form: Form, type_: Type) -> ValueShape:
        def make() -> ValueShape:
            shape = ValueShape(
                form, v.Sort(self._names.claim(("sort", key), type_name(type_))), type_
            )
            if form is not Form.OPAQUE:
                shape.make_cases = lambda: tuple(self._cases(shape))
            return shape

        return self._shared(key, make)

    def _cases(self, shape: ValueShape) -> Iterator[Case]:
        if shape.form is Form.BORROW:
            variants = _record(now=shape.type.target, end=shape.type.target)
        else:
            variants = self.variants(shape.type)
        for variant in variants:
            stem = identifier(variant.name) if variant.name else ""
            # Silver finds the constructor in `x.isSome` by its capital.
            preferred = f"{stem[0].upper()}{stem[1:]}" if stem[:1].isalpha() else f"New{stem}"
            preferred += f"_{shape.sort.name}"
            parts = tuple(self._part(shape, stem, each, len(variants)) for each in variant.fields)
            fields = tuple(self.of(each.type) for each in variant.fields)
            yield Case(variant, self._names.claim((shape, variant.name), preferred), parts, fields)

    def _part(self, shape: ValueShape, variant: str, field: FieldDefinition, variants: int) -> str:
        name = identifier(field.name)
        name = f"{variant}_{name}" if variants > 1 or name[0].isdigit() else name
        # The types share these names, which no variable or function then has.
        return self._names.claim(("part", variant, variants > 1, field.name), name)

    def variants(self, type_: Type) -> tuple[Variant, ...]:
        """None of them if the type's fields are not known, or if it is a union."""
        if type_.kind in (Kind.TUPLE, Kind.CLOSURE):
            return _record(**{str(at): part for at, part in enumerate(type_.parts)})
        if type_.kind is not Kind.ADT:
            return ()
        adt: Adt | None = library().model(type_, self.usize) or self.definitions.adt(type_)
        return adt.variants if adt and adt.kind is not AdtKind.UNION else ()

    def is_defined(self, type_: Type) -> bool:
        """Whether its shape has the fields that MIR names, and not those of a model."""
        return not (library().model(type_, self.usize) or library().alias(type_, self.usize))

    def resizable(self, shape: ValueShape) -> ValueShape:
        """For a part of an array, or several in a row, whose length is no longer the type's."""
        if shape.type.kind is not Kind.ARRAY:
            return shape
        return self.of(Type(Kind.SLICE, f"[{shape.type.target}]", (), shape.type.parts))

    def fixed_length(self, shape: ValueShape) -> ConstArgument:
        return shape.type.length if shape.type.kind is Kind.ARRAY else None

    def longest(self, element: Type) -> int:
        """No allocation is larger than `isize::MAX` bytes, but an element may have no bytes."""
        assert self.usize.integer
        size, most = self.least_size(element), self.usize.integer.maximum
        return most // 2 // size if size else most

    def least_size(self, type_: Type, depth: int = 4) -> int:
        """In bytes. 0 for a type parameter."""
        if type_.integer:
            return type_.integer.bits // 8
        if type_.kind in (Kind.BOOL, Kind.FLOAT):
            return 1 if type_.kind is Kind.BOOL else int(type_.text[1:]) // 8
        if type_.kind is Kind.ARRAY and isinstance(type_.length, int):
            return type_.length * self.least_size(type_.target, depth)
        is_pointer = type_.is_reference or type_.kind in (Kind.BOX, Kind.RAW_POINTER)
        if library().is_in("sized", type_):
            return 1
        if (alias := library().alias(type_, self.usize)) or is_pointer:
            return self.least_size(alias if alias and alias.integer else self.usize)
        if library().is_in("transparent", type_):
            return self.least_size(type_.parts[0], depth)
        if not depth or type_.kind is Kind.CLOSURE or library().model(type_, self.usize):
            return 0
        variants = self.variants(type_)
        if len(variants) > 1:
            # A variant that cannot exist takes no room: `Option<T>` has no bytes if `T` is `!`.
            variants = tuple(each for each in variants if self._can_exist(each, depth))
        sizes = [sum(self.least_size(f.type, depth - 1) for f in each.fields) for each in variants]
        return max([*sizes, int(len(variants) > 1)])

    def _can_exist(self, variant: Variant, depth: int) -> bool:
        def is_inhabited(type_: Type) -> bool:
            if type_.integer or type_.is_reference or library().alias(type_, self.usize):
                return True
            if type_.kind in (Kind.BOOL, Kind.FLOAT, Kind.BOX, Kind.RAW_POINTER):
                return True
            return depth > 0 and any(self._can_exist(v, depth - 1) for v in self.variants(type_))

        return all(is_inhabited(each.type) for each in variant.fields)

    def owns_borrow(self, type_: Type) -> bool:
        """Whether a value of the type may own a `&mut` that the proof follows."""
        if (known := self._owns.get(type_)) is None:
            self._owns[type_] = known = self._search_borrow(type_.identity)
        return known

    def _search_borrow(self, type_: Type) -> bool:
        pending, seen = [type_], {type_}
        while pending:
            each = pending.pop()
            if each.kind is Kind.MUT_REF:
                return True
            if each.kind is Kind.BOX:
                inner = [each.target]
            elif len(each.text) > _LONGEST_TYPE:
                inner = []
            else:
                inner = [f.type for variant in self.variants(each) for f in variant.fields]
            pending += (part for part in inner if part not in seen)
            seen.update(inner)
        return False

    def may_run_destructor(self, type_: Type) -> bool:
        """Whether dropping a value of this very type may run code that can reach its fields."""
        if type_.kind is Kind.BOX or library().model(type_, self.usize):
            return False
        return self.definitions.has_destructor(type_) is not False

    def may_drop_by_code(self, type_: Type, depth: int = 6) -> bool:
        """Whether dropping it may do more than free memory."""
        if type_.is_reference or type_.kind in _WITHOUT_DESTRUCTOR:
            return False
        if not depth:
            return True
        if type_.kind in (Kind.BOX, Kind.ARRAY, Kind.SLICE) or not self.is_defined(type_):
            inner = list(type_.parts)
        elif self.may_run_destructor(type_) or (
            type_.kind is Kind.ADT and not self.definitions.adt(type_)
        ):
            return True
        else:
            inner = [field.type for variant in self.variants(type_) for field in variant.fields]
        return any(self.may_drop_by_code(each, depth - 1) for each in set(inner) if each != type_)

    def is_union(self, type_: Type) -> bool | None:
        """Another crate's unions look like structs."""
        if adt := self.definitions.adt(type_):
            return adt.kind is AdtKind.UNION
        return False if type_.path and type_.path.crate == STD else None


def _record(**fields: Type) -> tuple[Variant, ...]:
    return (Variant(None, tuple(FieldDefinition(*each) for each in fields.items())),)
