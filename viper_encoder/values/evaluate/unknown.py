"""Calls of code that is not followed. Its result is unknown, and so is all that it is lent."""

from __future__ import annotations

from pcg.mir.callees import ItemUse
from pcg.mir.types import UNIT, Kind, Type
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.model.shapes import END, Form
from viper_encoder.values.model.symbolic import Built, FunctionValue, Prophecy, Value
from viper_encoder.values.std.catalogue import Conduct, library
from viper_encoder.values.std.reach import (
    generic_arguments,
    is_foreign,
    is_function_pointer,
    is_std_code,
    untamed,
)

_ONLY_RUNNING = ("wraps", "steps", "items", "prints")
"""The demands that std's own code cannot fail to meet in a lifetime."""


def call(run: Run, site: Site, name: str, *, may_panic: bool, advice: str = "") -> Value:
    if may_panic and run.goal.level.covers(CheckKind.PANIC):
        if site.callee:
            _assume_of(run, site.callee.item)
        else:
            run.assume(f"that the call to {name} does not panic")
    run.doubt()
    return result_of(run, site, name, advice)


def _assume_of(run: Run, item: ItemUse) -> None:
    """Of a function that only delegates, it is the code of its arguments that is in doubt."""
    listed, is_std = library().listing(item), is_std_code(item)
    if is_std and listed and listed[0].conduct is Conduct.DELEGATES:
        blamed = dict.fromkeys(part for each in generic_arguments(item) for part in untamed(each))
        asks_more = any(demand not in _ONLY_RUNNING for demand, _ in listed[0].demands)
        is_other = all(is_foreign(each) or is_function_pointer(each) for each in blamed)
        if blamed and is_other and not asks_more:
            names = " and ".join(f"`{each}`" for each in blamed)
            run.assume(f"that the code of {names} does not panic in the call to `{item}`")
            return
    may_be_std = is_std or item.path.crate is None
    run.assume(f"that the call to `{item}` does not panic", is_about_std=may_be_std)


def call_value(run: Run, function: Value, type_: Type, site: Site | None = None) -> Value:
    """Without a site, any number of times. The crate's own closures have their proofs."""
    while type_.is_reference:
        type_ = type_.target
    is_own = type_.kind is Kind.CLOSURE or (
        isinstance(function, FunctionValue) and function.callee.target
    )
    site = site or Site(None, (), (), UNIT)
    site = Site(None, (function, *site.arguments), (), site.result, site.name)
    return call(run, site, "a closure" if is_own else f"`{type_}`", may_panic=not is_own)


def result_of(run: Run, site: Site, name: str, advice: str = "") -> Value:
    for value in site.arguments:
        is_borrow = isinstance(value, Built) and value.shape.form is Form.BORROW
        if (
            isinstance(value, Built)
            and is_borrow
            and isinstance(end := value.fields[END], Prophecy)
        ):
            end.cause = f"it is not known what {name} leaves behind a `&mut`{advice}"
    cause = f"it is not known what {name} returns{advice}"
    return run.algebra.unknown(run.shapes.of(site.result), site.name, cause)
