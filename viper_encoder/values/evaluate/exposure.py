"""Finds the locals that a raw pointer may reach, and so change with no `&mut` at the write.

    let p = &mut status as *mut u8;      `status` is exposed, and so is the reference to it
    unsafe { *p = 1 };                   both are unknown from here on

The order of statements is ignored. Locals that may lend to one another are exposed together.
"""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.definitions import Definitions
from pcg.mir.paths import std
from pcg.mir.places import Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import places_of, pointers_of, statements_of

_RAW = (mir.BorrowKind.RAW_MUT, mir.BorrowKind.RAW_CONST)
_POINTERS = (std("ptr::NonNull"), std("sync::atomic::AtomicPtr"))
_TRANSMUTES = (std("intrinsics::transmute"), std("mem::transmute"), std("mem::transmute_copy"))


def exposed_locals(body: Body) -> frozenset[Local]:
    statements = [statement for _, statement in statements_of(body)]
    exposed = {local for each in statements for local in _exposed_by(each, body.definitions)}
    groups = [group for each in statements if len(group := _linked_by(each)) > 1] if exposed else []
    while grown := [group for group in groups if group & exposed and not group <= exposed]:
        exposed = exposed.union(*grown)
    return frozenset(exposed)


def _exposed_by(statement: mir.Statement, definitions: Definitions) -> list[Local]:
    match statement:
        case mir.Assign(_, mir.Borrow(kind, place)) if kind in _RAW and _is_exclusive(place):
            return [place.local]
        case mir.Assign(_, mir.Cast(mir.Move(place) | mir.Copy(place), _, mir.CastKind.TRANSMUTE)):
            return [place.local] if _may_lend(place.type) else []
        case mir.Call(callee=callee):
            places = places_of(statement)
            lenders = [place.local for place in places if _may_lend(place.type)]
            is_cast = callee is not None and callee.item.path in _TRANSMUTES
            if lenders and (is_cast or any(_holds_pointer(p.type, definitions) for p in places)):
                return lenders
    return []


def _linked_by(statement: mir.Statement) -> set[Local]:
    match statement:
        case mir.Assign(target, mir.Borrow(kind, place)):
            is_mutable = kind is mir.BorrowKind.MUTABLE and _is_exclusive(place)
            return {target.local, place.local} if is_mutable else set()
    return {place.local for place in places_of(statement) if _may_lend(place.type)}


def _is_exclusive(place: Place) -> bool:
    """Nothing that the proof follows may be written by way of a shared reference."""
    return all(base.kind is Kind.MUT_REF for _, base in pointers_of(place))


def _may_lend(type_: Type) -> bool:
    """Whether it may hold a `&mut`. A struct's lifetime may stand for one."""
    if type_.kind in (Kind.SHARED_REF, Kind.RAW_POINTER, Kind.FUNCTION):
        return False
    if type_.kind in (Kind.TUPLE, Kind.ARRAY, Kind.SLICE, Kind.BOX, Kind.CLOSURE):
        return any(map(_may_lend, type_.parts))
    return bool(type_.regions)


def _holds_pointer(type_: Type, definitions: Definitions, depth: int = 3) -> bool:
    for each in type_.walk():
        if each.kind is Kind.RAW_POINTER or each.path in _POINTERS:
            return True
        adt = definitions.adt(each) if depth and each.kind is Kind.ADT else None
        fields = (field for variant in adt.variants for field in variant.fields) if adt else ()
        if any(_holds_pointer(field.type, definitions, depth - 1) for field in fields):
            return True
    return False
