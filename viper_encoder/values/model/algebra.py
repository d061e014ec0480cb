"""All operations on symbolic values: those of `Parts`, those on lists, and equations."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from viper_encoder import silver as v
from viper_encoder.values.model.parts import LONGEST_LITERAL, Parts
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import (
    MOVED,
    Built,
    JoinedValue,
    Moved,
    Packed,
    Patched,
    Scalar,
    Sequence,
    Value,
)
from viper_encoder.values.trace import lists, terms
from viper_encoder.values.trace.chains import Chain, chain_of, contents_of


class Algebra(Parts):
    def literal(
        self, shape: ValueShape, items: tuple[Value, ...], guard: v.Expression = v.TRUE
    ) -> Sequence:
        fitted = tuple(self.settle(self.conform(each, shape.item)) for each in items)
        return Sequence(shape, v.Integer(len(items)), fitted, guard)

    def element(self, value: Value, index: v.Expression, guard: v.Expression) -> Value:
        """`guard` must imply that the list is a real value."""
        sequence = self.sequence(value)
        items, shape, at = sequence.contents, sequence.shape.item, terms.number(index)
        if isinstance(items, tuple) and items:
            if at is not None and 0 <= at < len(items):
                return items[at]
            if found := self._look_up(sequence, items, index):
                return found
        return Packed(
            lists.at(self.contents(sequence), index), shape, terms.all_of(guard, sequence.guard)
        )

    def _look_up(
        self, table: Sequence, items: tuple[Value, ...], index: v.Expression
    ) -> Value | None:
        """By the runs of equal elements, if there are few, or else by their range."""
        starts = [at for at in range(1, len(items)) if items[at] != items[at - 1]]
        shape, found = table.shape.item, items[-1]
        if len(starts) < LONGEST_LITERAL:
            index = self.log.shorten("index", v.INT, index)
            for start in reversed(starts):
                is_before = v.less(index, v.Integer(start))
                found = self.merge(is_before, items[start - 1], found, shape, "entry")
            return found
        numbers = [terms.number(each.term) if isinstance(each, Scalar) else None for each in items]
        if None in numbers:
            return None
        known = [each or 0 for each in numbers]
        term = lists.at(self.contents(table), index)
        low, high = v.Integer(min(known)), v.Integer(max(known))
        self.log.fact(v.TRUE, terms.between(low, term, high), "range", term)
        return Scalar(term)

    def with_element(self, value: Value, index: v.Expression, item: Value) -> Sequence:
        sequence, at = self.sequence(value), terms.number(index)
        items, shape = sequence.contents, sequence.shape
        if isinstance(items, tuple) and at is not None and 0 <= at < len(items):
            return self.literal(shape, (*items[:at], item, *items[at + 1 :]), sequence.guard)
        term = lists.update(self.contents(sequence), index, self.pack(item, shape.item))
        return self._list(shape, sequence.length, term, sequence.guard)

    def window(self, value: Value, start: v.Expression, stop: v.Expression) -> Sequence:
        sequence, first, last = self.sequence(value), terms.number(start), terms.number(stop)
        if first == 0 and stop == sequence.length:
            return sequence
        items, shape = sequence.contents, self.shapes.resizable(sequence.shape)
        is_constant = isinstance(items, tuple) and first is not None and last is not None
        if (
            is_constant
            and isinstance(items, tuple)
            and 0 <= (first or 0) <= (last or 0) <= len(items)
        ):
            return self.literal(shape, items[first:last], sequence.guard)
        term = lists.window(self.contents(sequence), start, stop)
        return self._list(shape, terms.subtract(stop, start), term, sequence.guard)

    def with_window(
        self, value: Value, start: v.Expression, stop: v.Expression, part: Value
    ) -> Sequence:
        """The part is as long as the window."""
        whole = self.sequence(value)
        before = self.append(self.window(whole, terms.ZERO, start), part)
        after = self.append(before, self.window(whole, stop, whole.length))
        return Sequence(whole.shape, whole.length, after.contents, after.guard)

    def append(self, first: Value, second: Value) -> Sequence:
        left, right = self.sequence(first), self.sequence(second)
        shape, guard = self.shapes.resizable(left.shape), terms.all_of(left.guard, right.guard)
        if isinstance(left.contents, tuple) and isinstance(right.contents, tuple):
            return self.literal(shape, left.contents + right.contents, guard)
        if terms.ZERO in (left.length, right.length):
            return right if left.length == terms.ZERO else left
        if isinstance(right.contents, tuple) and len(right.contents) == 1:
            term = lists.push(self.contents(left), self.pack(right.contents[0], shape.item))
        else:
            term = lists.append(self.contents(left), self.contents(right))
        return self._list(shape, terms.add(left.length, right.length), term, guard)

    def repeat(self, shape: ValueShape, item: Value, count: v.Expression) -> Sequence:
        return self._list(shape, count, lists.repeat(self.pack(item, shape.item), count))

    def _list(
        self,
        shape: ValueShape,
        length: v.Expression,
        term: v.Expression,
        guard: v.Expression = v.TRUE,
    ) -> Sequence:
        shorten = self.log.shorten
        return Sequence(
            shape, shorten("length", v.INT, length), shorten("items", shape.sort, term), guard
        )

    def equations(
        self, end: Value, value: Value, shape: ValueShape
    ) -> Iterator[tuple[v.Expression, Chain | None]]:
        """That the two are equal, part by part, each with the part of `end` that it is about."""
        if end is MOVED or value is MOVED or isinstance(value, Patched) or end == value:
            return
        end, value = self.open(self.conform(end, shape)), self.open(self.conform(value, shape))
        if shape.form is Form.LIST:
            left, right = self.sequence(end), self.sequence(value)
            if left.length != right.length:
                yield v.equal(left.length, right.length), chain_of(left.length)
            term = self.contents(left)
            yield v.equal(term, self.contents(right)), self._about(term, contents_of)
        elif shape.cases and (isinstance(end, Built) or isinstance(value, Built | JoinedValue)):
            yield from self._equations_by_case(end, value, shape)
        else:
            term = self.pack(end, shape)
            yield v.equal(term, self.pack(value, shape)), self._about(term, chain_of)

    def _equations_by_case(
        self, end: Value, value: Value, shape: ValueShape
    ) -> Iterator[tuple[v.Expression, Chain | None]]:
        for case, own in enumerate(shape.cases):
            if (condition := self.test(value, case)) == v.FALSE:
                continue
            if (test := self.test(end, case)) != v.TRUE:
                yield terms.implies(condition, test), self._about(test, chain_of)
            for at, part in enumerate(own.fields):
                pair = self.field(end, case, at), self.field(value, case, at)
                # A choice may lie within a choice at any depth, if the type contains itself.
                if (
                    isinstance(value, JoinedValue)
                    and part.cases
                    and not isinstance(pair[1], Built | Moved)
                ):
                    pair = pair[0], Packed(self.pack(pair[1], part), part, v.FALSE)
                for claim, about in self.equations(*pair, part):
                    yield terms.implies(condition, claim), about

    def _about(
        self, term: v.Expression, chain: Callable[[v.Expression], Chain | None]
    ) -> Chain | None:
        """A term that stands for one of several prophecies is about each of them."""
        found = chain(term)
        symbol = found and self.log.symbols.get(found[0])
        return found if symbol and symbol.definition is None else None
