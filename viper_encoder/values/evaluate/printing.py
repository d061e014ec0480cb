"""Which impls of `std::fmt` run when a value is printed, and whether one can fail by itself.

`format!` panics if an impl returns `Err` though its formatter did not. So the crate's own impl is
read, with all that it calls, to see that it only passes errors on:

    fn fmt(&self, f: &mut Formatter) -> fmt::Result { f.write_str("#")?; self.0.fmt(f) }
"""

from __future__ import annotations

from collections.abc import Iterator

from attrs import define, evolve, field

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import CallTarget, ItemUse, TraitRef
from pcg.mir.definitions import Substitution
from pcg.mir.paths import LOCAL, STD, std
from pcg.mir.substitution import map_arguments, substitute
from pcg.mir.types import Kind, Type
from pcg.mir.uses import Uses, type_of, uses_in
from viper_encoder.values.evaluate.printed import Printed, printed_by
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.std.catalogue import library

_PLAIN = (Kind.BOOL, Kind.INTEGER, Kind.NEVER, Kind.STR, Kind.RAW_POINTER, Kind.FUNCTION)
_BY_PARTS = (Kind.TUPLE, Kind.SHARED_REF, Kind.MUT_REF, Kind.BOX, Kind.ARRAY, Kind.SLICE)
_UNKNOWN = (Kind.PARAMETER, Kind.ASSOCIATED, Kind.OPAQUE)
_ERROR, _COW = std("fmt::Error"), std("borrow::Cow")
_BRANCH, _RESIDUAL = std("ops::Try::branch"), std("ops::FromResidual::from_residual")
_MOST_BODIES = 100


def impls(printed: Printed) -> Iterator[Printed]:
    """Those that it leads to, other than the ones of std that are known to be harmless."""
    type_, name = printed.type, printed.trait.name
    if type_.kind in _PLAIN or library().is_in("unprinted", type_):
        return
    if name == "Pointer" and (type_.is_reference or type_.kind is Kind.BOX):
        return
    if type_.kind is Kind.FLOAT:
        # `{:.65535e}` panics.
        yield from [printed] if name.endswith("Exp") else []
        return
    # The owned form of the crate's type may be any type.
    is_open = type_.path == _COW and is_own(type_.parts[0])
    if type_.kind not in _BY_PARTS and (is_open or not library().is_in("printable", type_)):
        yield printed
        if not is_own(type_):
            return
    for part in type_.parts:
        if part.kind is not Kind.CLOSURE:
            yield from impls(evolve(printed, type=part))


def is_own(type_: Type) -> bool:
    return type_.kind is Kind.ADT and type_.path is not None and type_.path.crate == LOCAL


def passes_errors_on(run: Run, printed: Printed) -> bool:
    """Whether it is certain to fail only where its formatter has."""
    return _Reader(run).prints(printed)


def _carries(type_: Type | None) -> bool:
    """Whether it may hold an error of formatting, or something that can give one."""
    return type_ is None or any(
        each.path == _ERROR or each.kind in _UNKNOWN or library().is_in("formatters", each)
        for each in type_.walk()
    )


@define
class _Reader:
    """What carries an error must come from the one formatter, and go only where it is followed."""

    run: Run
    seen: set[CallTarget] = field(factory=set)

    def prints(self, printed: Printed) -> bool:
        return all(map(self._impl, impls(printed)))

    def _impl(self, printed: Printed) -> bool:
        if not is_own(printed.type) or _carries(printed.type):
            return False
        item = ItemUse(printed.trait.child("fmt"), printed.type, TraitRef(printed.trait))
        target = self.run.shapes.definitions.target(item)
        return target is not None and self._function(target)

    def _function(self, target: CallTarget) -> bool:
        if target in self.seen:
            return True
        self.seen.add(target)
        body = self.run.subject.body_of(target.function)
        if body is None or len(self.seen) > _MOST_BODIES:
            return False
        given = dict(target.substitution)
        if len(set(target.anonymous)) == 1:
            declared = (part for at in body.arguments for part in body.variables[at].type.walk())
            given |= {each.text: target.anonymous[0] for each in declared if each.is_anonymous}
        return all(self._statement(body, given, each) for each in uses_in(body))

    def _statement(self, body: Body, given: Substitution, uses: Uses) -> bool:
        def carries(type_: Type | None) -> bool:
            return _carries(type_ and substitute(type_, given))

        statement = uses.statement
        # Such as a field of the crate's struct, which anything may have written.
        if any(carries(each.type) and not all(map(carries, each.types)) for each in uses.places):
            return False
        takes = any(carries(each.type) for each in uses.places if each not in uses.destinations)
        gives = any(carries(each.type) for each in uses.destinations)
        constants = (each for each in uses.operands if isinstance(each, mir.Constant))
        if gives and any(carries(type_of(each)) and each.number is None for each in constants):
            return False
        match statement:
            case mir.Call() if takes or gives:
                return self._call(body, given, statement)
            case mir.Assign(_, mir.Discriminant()):
                return True
            case mir.Assign(place, mir.Aggregate()):
                return substitute(place.type, given).path != _ERROR and (gives or not takes)
            case mir.Assign(_, mir.Use() | mir.Borrow()):
                return gives or not takes
        return not (uses.destinations and (gives or takes))

    def _call(self, body: Body, given: Substitution, call: mir.Call) -> bool:
        if call.callee is None:
            return False
        item = map_arguments(
            call.callee.item,
            lambda each: substitute(each, given) if isinstance(each, Type) else each,
        )
        if target := self.run.shapes.definitions.target(item):
            return self._function(target)
        owner, trait = item.self_type, item.trait
        if owner is None or item.path.crate != STD:
            return False
        if item.path == _BRANCH:
            return not is_own(owner)
        if item.path == _RESIDUAL and trait and isinstance(residual := trait.arguments[0], Type):
            return residual.parts[-1:] == owner.parts[-1:]  # Otherwise `From` makes the error.
        if trait and trait.path.segments[0] == "fmt" and item.path.name == "fmt":
            return self.prints(Printed(owner, trait.path))
        while owner.is_reference:
            owner = owner.target
        is_method = library().is_in("formatters", owner) and not item.arguments
        if not is_method or (trait and trait.path != std("fmt::Write")):
            return False
        return all(
            self.prints(evolve(each, type=substitute(each.type, given)))
            for each in printed_by(body, call)
        )
