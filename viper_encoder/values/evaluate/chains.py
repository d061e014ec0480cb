"""What the contracts need to know of a chain of iterators: the type of its items, whether each of
its steps has a contract, and how many items are left.

    bytes.iter().map(|b| b / 2).filter(|b| *b > 0)      // From 0 to `bytes.len()` of `u8`.
"""

from __future__ import annotations

from contextlib import suppress

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.callees import ItemUse, TraitRef
from pcg.mir.paths import std
from pcg.mir.types import Kind, Type
from pcg.mir.uses import destinations_of, statements_of
from viper_encoder import silver as v
from viper_encoder.values.evaluate.iterators import ENDLESS, Iterators, UnseenError, name_of
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model import arithmetic
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.std.patterns import parse_patterns
from viper_encoder.values.trace import terms

_ITERATOR = TraitRef(std("iter::Iterator"))
_SAME_NUMBER = ("Map", "Rev", "Enumerate", "Copied", "Cloned", "Peekable")
_NO_MORE = ("Filter", "FilterMap", "TakeWhile", "SkipWhile")
_CALLING = ("Map", *_NO_MORE)
_SAME_ITEM = ("Rev", "Take", "Skip", "StepBy", "Chain", "Peekable", "Filter", *_NO_MORE[2:])
_PAIRS = ("Zip", "Chain")
_ADAPTERS = (*_SAME_NUMBER, *_NO_MORE, *_PAIRS, "Take", "Skip")
_LENDERS = (mir.BorrowKind.MUTABLE, mir.BorrowKind.RAW_MUT)

Bounds = tuple[v.Expression, v.Expression | None]
"""The least and the most."""
_ANY_NUMBER: Bounds = (terms.ZERO, None)


@frozen
class Chains:
    run: Run

    def item(self, iterator: Type) -> Type:
        """Raises `UnseenError`."""
        name, parts = name_of(iterator), iterator.parts
        if iterator.kind is Kind.MUT_REF or name in _SAME_ITEM:
            return self.item(parts[0])
        if name in ("Map", "FilterMap"):
            result = Iterators(self.run).result_of(parts[1])
            return result if name == "Map" else _inner(result)
        if name in ("Copied", "Cloned"):
            return _inner(self.item(parts[0]))
        if name == "Enumerate":
            return self._filled("(usize, A)", self.item(parts[0]))
        if name == "Zip":
            return self._filled("(A, B)", *map(self.item, parts))
        if item := library().alias(self._filled("Item<A>", iterator), self.run.shapes.usize):
            return item
        raise UnseenError

    def is_followed(self, iterator: Type) -> bool:
        """Whether it is std's throughout, and its `next` is known. No impl of the user's can then
        replace a method, and it makes no odds if std leaves out a call of a closure."""
        try:
            self.item(iterator)
            return self._is_followed(iterator)
        except UnseenError:
            return False

    def _is_followed(self, iterator: Type) -> bool:
        name, parts, shapes = name_of(iterator), iterator.parts, self.run.shapes
        if iterator.kind is Kind.MUT_REF:
            # A leap past the end of `5..3` moves its start, and its lender can see that.
            is_range = any(name_of(each).startswith("Range") for each in parts[0].walk())
            return not is_range and self._is_followed(parts[0])
        if name in _CALLING and not self._is_stateless(parts[1]):
            return False
        inner = parts[: (name in _ADAPTERS) + (name in _PAIRS)]
        # Whoever has lent an iterator can tell how far these have run ahead.
        if name == "Peekable" and shapes.owns_borrow(iterator):
            return False
        if name == "Zip" and any(p.kind is Kind.MUT_REF for each in inner for p in each.walk()):
            return False
        if name not in _ADAPTERS:
            use = ItemUse(_ITERATOR.path.child("next"), iterator, _ITERATOR)
            result = self._filled("Option<A>", self.item(iterator))
            return library().contract(use, result, shapes.usize) is not None
        for each in inner:
            self.item(each)
        return all(map(self._is_followed, inner))

    def has_numbers(self, iterator: Type, number: Type) -> bool:
        """Whether it is followed, and its items are of that type or refer to it."""
        try:
            item = self.item(iterator)
        except UnseenError:
            return False
        plain = item.target if item.kind is Kind.SHARED_REF else item
        return plain.integer == number.integer and self.is_followed(iterator)

    def has_items(self, iterator: Type, item: Type) -> bool:
        """Anyone may say how items of another type are collected into a type of std."""
        try:
            return _is_same(self.item(iterator), item)
        except UnseenError:
            return False

    def has_closure(self, iterator: Type) -> bool:
        return any(name_of(each) in _CALLING for each in iterator.walk())

    def is_steady(self, function: Type) -> bool:
        """Whether a closure is certain to give equal results for equal arguments, as `|p| p.age`
        is. Without a call or a pointer, it sees no cell, mutable static or address."""
        with suppress(UnseenError):
            if function.kind is Kind.CLOSURE and self._is_stateless(function):
                body = self.run.subject.body_of(Iterators(self.run).closure(function)[0].function)
                assert body
                types = (part for each in body.variables.values() for part in each.type.walk())
                runs_code = (mir.Call, mir.Drop, mir.InlineAsm)
                return not (
                    body.assumptions
                    or any(each.kind is Kind.RAW_POINTER for each in types)
                    or any(isinstance(each, runs_code) for _, each in statements_of(body))
                )
        return False

    def _is_stateless(self, function: Type) -> bool:
        if function.kind is not Kind.CLOSURE:
            return function.kind is Kind.FUNCTION
        target, captures = Iterators(self.run).closure(function)
        body = self.run.subject.body_of(target.function)
        if body is None or any(map(self.run.shapes.owns_borrow, captures)):
            return False
        statements = [each for block in body.blocks.values() for each in block.statements]
        written = [place for each in statements for place in destinations_of(each)]
        rvalues = (each.rvalue for each in statements if isinstance(each, mir.Assign))
        written += (x.place for x in rvalues if isinstance(x, mir.Borrow) and x.kind in _LENDERS)
        return all(place.local != body.arguments[0] for place in written)

    def count(self, iterator: Type, value: Value, cause: str) -> v.Expression:
        """Of the items that are left, or that a slice, an array or a vector has."""
        log, (least, most) = self.run.log, _ANY_NUMBER
        with suppress(UnseenError):
            least, most = self._bounds(iterator, value)
        if least == most:
            return log.shorten("items", v.INT, least)
        count = log.unknown("items", v.INT, cause)
        limits = v.at_most(least, count), v.at_most(count, most) if most else v.TRUE
        log.fact(self.run.guard, terms.conjoin(*limits), "std")
        return count

    def _bounds(self, iterator: Type, value: Value) -> Bounds:
        run, name, parts = self.run, name_of(iterator), iterator.parts
        algebra, shape = run.algebra, run.shapes.of(iterator)
        value = algebra.conform(value, shape)
        if iterator.kind is Kind.MUT_REF:
            return self._bounds(parts[0], algebra.now(value))
        if iterator.kind is Kind.SHARED_REF and _is_row(parts[0]):
            return self._bounds(parts[0], value)
        if _is_row(iterator):
            return (length := algebra.sequence(value).length), length
        is_range = name in ("Range", "RangeInclusive")
        if not (parts[0].integer if is_range else library().model(iterator, run.shapes.usize)):
            # One that is not std's may lie about its length, and so mislead an adapter around it.
            if not name or library().is_in("adapters", iterator):
                raise UnseenError
            return (v.Integer(ENDLESS), None) if name in ("RangeFrom", "Repeat") else _ANY_NUMBER
        names = (each.name for each in shape.cases[0].definition.fields)
        fields = {each: algebra.field(value, 0, at) for at, each in enumerate(names)}
        if name in _PAIRS:
            one, other = map(self._bounds, parts, (fields["first"], fields["second"]))
            if name == "Zip":
                return _smaller(one[0], other[0]), _tighter(one[1], other[1])
            is_past = algebra.term(fields["is_past"])
            least, most = (x and terms.choose(is_past, terms.ZERO, x) for x in one)
            assert least
            return terms.add(least, other[0]), most and other[1] and terms.add(most, other[1])
        if name not in _ADAPTERS:
            return self._of_source(iterator, fields)
        least, most = self._bounds(parts[0], fields["inner"])
        if name in ("Take", "Skip"):
            left = algebra.term(fields["left"])
            if name == "Take":
                return _smaller(least, left), _tighter(most, left)
            return _excess(least, left), most and _excess(most, left)
        return least if name in _SAME_NUMBER else terms.ZERO, most

    def _of_source(self, iterator: Type, fields: dict[str, Value]) -> Bounds:
        name, term = name_of(iterator), self.run.algebra.term
        if library().is_in("singles", iterator):
            is_full = self.run.algebra.test(fields["item"], 1)
            return (count := terms.choose(is_full, terms.ONE, terms.ZERO)), count
        if not (library().is_in("spans", iterator) and {"start", "end"} <= fields.keys()):
            return _ANY_NUMBER
        start, end = term(fields["start"]), term(fields["end"])
        count = _excess(terms.add(end, v.Integer(int(name == "RangeInclusive"))), start)
        if name == "RangeInclusive":
            count = terms.choose(term(fields["exhausted"]), terms.ZERO, count)
        # A character takes several bytes, and a range of them leaves out the surrogates.
        is_range = name.startswith("Range")
        if name in ("Chars", "CharIndices") or (is_range and iterator.parts[0].text == "char"):
            return _smaller(count, terms.ONE), count
        if size := fields.get("size") or fields.get("step"):
            spare = terms.subtract(width := _larger_than_zero(term(size)), terms.ONE)
            if name == "Windows":
                count = _excess(count, spare)
            else:
                count = count if "Exact" in name else terms.add(count, spare)
                count = arithmetic.euclidean_quotient(count, width)
        return count, count

    def _filled(self, pattern: str, *parts: Type) -> Type:
        (parsed,) = parse_patterns(pattern, library().names)
        return parsed.fill(dict(zip("AB", parts, strict=False)), self.run.shapes.usize)


def _is_same(one: Type, other: Type) -> bool:
    """The text of a type that was put together here may not be rustc's."""
    own, others = ((x.kind, x.path, x.constants, len(x.parts)) for x in (one, other))
    if own != others or one.is_ambiguous or one.is_uncertain:
        return False
    is_compound = one.parts and not one.is_text and one.kind is not Kind.CLOSURE
    return all(map(_is_same, one.parts, other.parts)) if is_compound else one.text == other.text


def _is_row(type_: Type) -> bool:
    return type_.kind in (Kind.SLICE, Kind.ARRAY) or name_of(type_) == "Vec"


def _inner(wrapper: Type) -> Type:
    """The `T` of a `&T` or an `Option<T>`."""
    if not (wrapper.is_reference or name_of(wrapper) == "Option"):
        raise UnseenError
    return wrapper.parts[0]


def _smaller(one: v.Expression, other: v.Expression) -> v.Expression:
    return terms.choose(terms.decide(v.at_most(one, other)), one, other)


def _tighter(one: v.Expression | None, other: v.Expression | None) -> v.Expression | None:
    return _smaller(one, other) if one and other else one or other


def _excess(one: v.Expression, other: v.Expression) -> v.Expression:
    is_more = terms.decide(v.at_most(other, one))
    return terms.choose(is_more, terms.subtract(one, other), terms.ZERO)


def _larger_than_zero(size: v.Expression) -> v.Expression:
    return terms.choose(terms.decide(v.less(terms.ZERO, size)), size, terms.ONE)
