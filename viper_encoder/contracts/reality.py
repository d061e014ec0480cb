"""Says which of a sort's values are *real*: those whose integers all lie within their types.

Silver's `Account(-1)` is no Rust value. What has been proved of a pure function holds of real
arguments only, so its axioms ask for `real_Account(x)`. The predicate has no axioms of its own. It
is inhaled of a value when that is passed to a pure function, if the value is known to be real.
"""

from __future__ import annotations

from functools import cache

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import type_name
from viper_encoder.values import terms
from viper_encoder.values.chains import chain_of
from viper_encoder.values.equality import shapes_within
from viper_encoder.values.run import Run
from viper_encoder.values.shapes import Form, ValueShape
from viper_encoder.values.symbolic import Built, JoinedValue, Packed, Scalar, Sequence, Value


class Reality:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.declarations: list[v.Function] = []
        self._predicate = cache(self._declare)

    def of_term(self, term: v.Expression, shape: ValueShape) -> v.Expression:
        if shape.form is Form.INTEGER:
            return self._run.trace.within(shape.integer, term)
        name = self._predicate(shape)
        return v.apply(name, term) if name else v.TRUE

    def value(self, term: v.Expression, shape: ValueShape) -> Value:
        """A value that need not be real. Its parts have their ranges only if it is."""
        if shape.form in (Form.INTEGER, Form.BOOL):
            return Scalar(term, shape.sort)
        return Packed(term, shape, self.of_term(term, shape))

    def condition(self, value: Value, shape: ValueShape, otherwise: v.Expression) -> v.Expression:
        """When the value is real. `otherwise` is for a list, which does not know."""
        match value := self._run.algebra.open(value):
            case Scalar(term) if shape.form is Form.INTEGER:
                number = terms.number(term)
                is_known = number is not None and shape.integer.wrap(number) == number
                return v.TRUE if is_known else self.of_term(term, shape)
            case Packed(_, _, guard):
                return guard
            case Built(own, case, fields):
                pairs = zip(fields, own.cases[case].fields, strict=True)
                return terms.conjoin(*dict.fromkeys(self.condition(*p, otherwise) for p in pairs))
            case Sequence(own, _, tuple(items)):
                return terms.conjoin(*(self.condition(each, own.item, otherwise) for each in items))
            case Sequence(guard=guard):
                return terms.conjoin(*dict.fromkeys([guard, otherwise]))
            case JoinedValue(own, test, then, other):
                return terms.choose(
                    test, *(self.condition(x, own, otherwise) for x in (then, other))
                )
        return otherwise

    def only_if(self, condition: v.Expression, value: Value) -> Value:
        """For a value that is made from integers which may lie outside their types."""
        match value:
            case Sequence(guard=guard) | Packed(guard=guard) if condition != v.TRUE:
                return evolve(value, guard=terms.conjoin(guard, condition))
            case Built(shape, case, fields, code):
                return Built(shape, case, tuple(self.only_if(condition, f) for f in fields), code)
            case JoinedValue(then=then, otherwise=other):
                pair = self.only_if(condition, then), self.only_if(condition, other)
                return evolve(value, then=pair[0], otherwise=pair[1])
        return value

    def note(
        self, value: Value, term: v.Expression, shape: ValueShape, guard: v.Expression
    ) -> None:
        """`term` is the value, packed."""
        claim = self.of_term(term, shape) if shape.form is not Form.INTEGER else v.TRUE
        if claim != v.TRUE and (condition := self.condition(value, shape, guard)) != claim:
            both = dict.fromkeys([*v.conjuncts(guard), *v.conjuncts(condition)])
            if claim not in both:
                self._run.trace.fact(terms.conjoin(*both), claim, "range", chain_of(term))

    def _declare(self, shape: ValueShape) -> str | None:
        # A sort has values, but an opaque type may have none.
        if all(each.form is Form.BOOL or each.cases for each in shapes_within(shape)):
            return None
        names = self._run.trace.names
        name = names.claim(("real", shape), f"real_{type_name(shape.type)}")
        parameter = v.Binding(names.claim(("parameter", 0), "p0"), shape.sort)
        self.declarations.append(v.Function(name, (parameter,), v.BOOL, rule="range"))
        return name
