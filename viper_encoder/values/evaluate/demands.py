"""What a listed function of std demands if it is not to panic. Each demand is met by the types,
or is a check, or else an assumption that names it. `silver_templates/std/README.md` lists them."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from pcg.mir.callees import TraitRef
from pcg.mir.paths import std
from pcg.mir.types import Argument, Kind, Type
from viper_encoder.values.evaluate import conditions, room
from viper_encoder.values.evaluate.iterators import (
    FEW,
    Iterators,
    UnseenError,
    is_own,
    name_of,
    pointee,
)
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.model.equality import CLONE, is_structural
from viper_encoder.values.std.catalogue import Conduct, Listing, library
from viper_encoder.values.std.patterns import Bindings

_ORDERS = (std("cmp::Ord"), std("cmp::PartialOrd"))
_MEASURING = {"Take", "Skip", "StepBy", "Zip", "Enumerate"}
"""Going backwards, these ask what lies in them for its length."""
_SKIPPING = {"Skip", "StepBy"}


def meet(run: Run, site: Site, listing: Listing, bindings: Bindings) -> None:
    """Its generic arguments are tame, if it delegates."""
    if run.is_assumed or not run.goal.level.covers(CheckKind.PANIC):
        return
    assert site.callee
    item = site.callee.item
    call = _Call(run, site, item.path.name, Iterators(run))
    iterated = set[Argument]()
    try:
        for demand, names in listing.demands:
            types = [each for name in names if isinstance(each := bindings[name], Type)]
            iterated.update(types[: demand != "grows"])
            if demand in conditions.DEMANDS:
                conditions.DEMANDS[demand](run, site, *types)
            else:
                _DEMANDS[demand](call, *types)
        if listing.conduct is Conduct.DELEGATES:
            # A closure that is passed by itself is only called.
            passed = (each for each in item.arguments if not _is_closure(each))
            for each in (item.self_type, *(item.trait.arguments if item.trait else ()), *passed):
                if isinstance(each, Type) and each not in iterated:
                    call.uses(each)
    except UnseenError:
        run.assume(
            f"that the code which `{call.name}` runs through an associated type does not panic",
            is_about_std=True,
        )


@frozen
class _Call:
    run: Run
    site: Site
    name: str
    iterators: Iterators

    def uses(self, type_: Type, depth: int = 16) -> None:
        """Any impl of the type may run. That of `Clone` reaches all that a value holds."""
        if not (depth and library().is_tame(type_)):
            raise UnseenError
        name, parts = name_of(type_), type_.parts
        if type_.kind is Kind.CLOSURE:
            parts = tuple(
                each for each in self.iterators.closure(type_)[1] if not each.is_reference
            )
        elif name == "Peekable":
            parts += (self.iterators.item(type_),)
        elif name in ("Flatten", "FlatMap"):
            parts += self.iterators.driven(type_)
        elif name == "Cow" and is_own(parts[0]):
            # Without `Clone`, its `Owned` may be any type.
            if not self.run.shapes.definitions.impl(parts[0], TraitRef(CLONE)):
                raise UnseenError
        elif type_.kind is Kind.RAW_POINTER:
            parts = ()
        for each in parts:
            self.uses(each, depth - 1)

    def wraps(self, iterable: Type) -> None:
        """It is only put into an adapter."""

    def steps(self, iterable: Type, *, around: tuple[str, ...] = ()) -> None:
        """`around` names the adapters that the function itself acts like."""
        for each in self.iterators.within(self._iterator(iterable), around):
            type_, name = each.type, name_of(each.type)
            if not library().is_tame(type_):
                raise UnseenError
            if name == "Cloned":
                self.uses(self.iterators.item(type_))
            is_skipped = name == "Enumerate" and _SKIPPING.intersection(each.around)
            if is_skipped and self.iterators.leap(type_, "nth") > self._most:
                self._assume("`enumerate` is given at most `usize::MAX` items")
            reversed_ = each.around[each.around.index("Rev") :] if "Rev" in each.around else ()
            if is_own(type_) and _MEASURING.intersection(reversed_):
                self._assume(f"`len` and `size_hint` of `{type_}` are exact")

    def skips(self, iterable: Type) -> None:
        self.steps(iterable, around=("Skip",))

    def reverses(self, iterable: Type) -> None:
        self.steps(iterable, around=("Rev",))

    def measures(self, iterable: Type) -> None:
        self.steps(iterable, around=("Rev", "Enumerate"))

    def items(self, iterable: Type) -> None:
        self.steps(iterable)
        self.uses(self.iterators.item(self._iterator(iterable)))

    def counts(self, iterable: Type) -> None:
        self.steps(iterable)
        # A filter subtracts its count from the upper bound that it was given.
        for each in self.iterators.within(self._iterator(iterable)):
            is_filtered = is_own(each.type) and "Filter" in each.around
            if is_filtered and self.iterators.leap(each.type, "size_hint") > FEW:
                self._assume(f"`size_hint` of `{each.type}` is right")
        if not self._bound(iterable, room.Capacity(self._most), "count"):
            self._assume("there are at most `usize::MAX` items")

    def collects(self, iterable: Type, *collections: Type) -> None:
        for collection in collections:
            self._reserves(iterable, room.capacity(self.run.shapes, collection))
            self._sorts(collection)

    def extends(self, iterable: Type, collection: Type) -> None:
        """Half of the room is left for what it holds, which is more than there is memory."""
        whole = room.capacity(self.run.shapes, collection)
        self._reserves(iterable, evolve(whole, most=whole.most // 2))
        for element in collection.parts:
            self.grows(element)

    def grows(self, element: Type) -> None:
        room.grow_unmeasured(self.run, self.name, element)

    def _reserves(self, iterable: Type, capacity: room.Capacity) -> None:
        # Another crate may say how its items are collected into a type of std.
        self.items(iterable)
        if not self._bound(iterable, capacity, "size_hint"):
            self._assume("the iterator's size hint fits in an allocation")

    def _sorts(self, collection: Type) -> None:
        name = name_of(collection)
        if name in ("Option", "Result"):
            self._sorts(collection.parts[0])
        elif name in ("BTreeSet", "BTreeMap"):
            key = collection.parts[0]
            is_written = any(map(is_own, key.walk()))
            if is_written and not all(
                is_structural(self.run.shapes, key, each) for each in _ORDERS
            ):
                self._assume(f"the order of `{key}` is total")

    def _iterator(self, iterable: Type) -> Type:
        assert self.site.callee
        is_receiver = iterable == self.site.callee.item.self_type
        return pointee(iterable) if is_receiver else self.iterators.of(iterable)

    def _bound(self, iterable: Type, capacity: room.Capacity, method: str) -> bool:
        iterator = self._iterator(iterable)
        given = zip(self.site.arguments, self.site.types, strict=True)
        value = next((each for each, own in given if own and own.identity == iterator), None)
        return room.bound(self.run, self.name, iterator, value, capacity, method)

    def _assume(self, condition: str) -> None:
        room.assume(self.run, self.name, condition)

    @property
    def _most(self) -> int:
        return self.run.shapes.of(self.run.shapes.usize).integer.maximum


_DEMANDS: dict[str, Callable[..., None]] = {
    name: method for name, method in vars(_Call).items() if callable(method) and name[0] != "_"
}


def _is_closure(argument: Argument) -> bool:
    return isinstance(argument, Type) and pointee(argument).kind is Kind.CLOSURE
