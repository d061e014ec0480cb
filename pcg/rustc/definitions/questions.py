"""Asks rustc what only a dump shows the need for. Each question costs a run, so they are rare."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pcg.mir.callees import ItemUse
from pcg.mir.paths import LOCAL, STD, ItemPath
from pcg.mir.types import Argument, ConstParameter, Kind, Type
from pcg.rustc.definitions.namespace import PROBE_SCOPE, Namespace
from pcg.rustc.definitions.prober import Prober

# Method lookup prefers the inherent `answer`, if its bound holds.
_HAS_DESTRUCTOR = """
struct {0}Has<T: ?Sized>(*const T);
impl<T: ?Sized + Drop> {0}Has<T> {{ fn answer(&self) -> u8 {{ 0 }} }}
trait {0}Lacks {{ fn answer(&self) -> bool {{ false }} }}
impl<T: ?Sized> {0}Lacks for {0}Has<T> {{}}
"""
_DESTRUCTOR = re.compile(r"^fn .*, _2: (.*), _3: \(\)\)(?s:.*?)let _4: (u8|bool);", re.MULTILINE)
_GIVEN = re.compile(r"^fn .*, _2: (.*), _3: \(\)\)", re.MULTILINE)
_SCALAR = re.compile(r"V<ValTree\(Leaf\(0x(\w+)\).*?let _2: (\w+);.*?_2 = const (.*?); ", re.DOTALL)


def has_destructor(prober: Prober, scope: int | None, type_: Type, names: Namespace) -> bool | None:
    if scope is None or type_.is_ambiguous:
        return None
    code = f"use crate::{prober.prefix}Lacks; let y = crate::{prober.prefix}Has(&x).answer();"
    helpers = _HAS_DESTRUCTOR.format(prober.prefix)
    dump = prober.dump_closure(scope, spell(type_, names), code, helpers)
    found = _DESTRUCTOR.search(dump)
    is_answer = found and names.type(found[1], PROBE_SCOPE).path == type_.path
    return found[2] == "u8" if found and is_answer else None


def foreign_scalar(prober: Prober, use: ItemUse, names: Namespace) -> tuple[int, Type] | None:
    """The bits and the type of another crate's constant, if a cast makes it an integer."""
    path = spell_item(use, names)
    dump = prober.dump_apart(
        f"#![no_std] extern crate {names.std_crate}; struct V<const X: u128>;"
        f"fn probe(_: V<{{ {path} as u128 }}>) {{ let x = {path}; }}"
    )
    found = _SCALAR.search(dump)
    # Cargo may have given the crate's name to another one.
    if found and names.item(found[3], PROBE_SCOPE) == use:
        return int(found[1], 16), names.type(found[2], PROBE_SCOPE)
    return None


def compiles(
    prober: Prober, scope: int, item: str, types: Sequence[Type], names: Namespace
) -> bool:
    """Whether a function can be named so, which it can only if its bounds hold. `types` are those
    that the name spells. False too if one of them means something else in that scope."""
    given = "".join(f"*const ({spell(each, names)})," for each in types)
    found = _GIVEN.search(prober.dump_closure(scope, f"({given})", f"let y = {item};"))
    if found is None:
        return False
    meant = {part.path for part in names.type(found[1], PROBE_SCOPE).walk()}
    return all(
        part.path in meant for each in types for part in each.walk() if part.kind is Kind.ADT
    )


def spell_item(use: ItemUse, names: Namespace) -> str:
    path = _spell_path(use.path, names)
    if use.self_type and use.trait:
        trait = _spell_path(use.trait.path, names) + spell_arguments(use.trait.arguments, names)
        path = f"<{spell(use.self_type, names)} as {trait}>::{use.path.name}"
    elif use.self_type:
        path = f"<{spell(use.self_type, names)}>::{use.path.name}"
    return path + spell_arguments(use.arguments, names)


def spell_arguments(arguments: Sequence[Argument], names: Namespace) -> str:
    return f"::<{', '.join(_spell_argument(each, names) for each in arguments)}>" * bool(arguments)


def _spell_argument(argument: Argument, names: Namespace) -> str:
    if isinstance(argument, Type):
        return spell(argument, names)
    return argument.name if isinstance(argument, ConstParameter) else str(argument)


def spell(type_: Type, names: Namespace) -> str:
    """The type as source text. It may fail to compile, or mean another: check the answer."""
    parts = [spell(part, names) for part in type_.parts]
    sizes = [_spell_argument(each, names) for each in type_.constants]
    match type_.kind:
        case Kind.ADT | Kind.BOX if type_.path:
            return f"{_spell_path(type_.path, names)}<{', '.join(parts + sizes)}>"
        case Kind.TUPLE:
            return f"({''.join(f'{part},' for part in parts)})"
        case Kind.ARRAY | Kind.SLICE:
            return f"[{'; '.join(parts + sizes)}]"
        case Kind.SHARED_REF | Kind.MUT_REF | Kind.RAW_POINTER:
            return f"{type_.text.removesuffix(type_.target.text)}({parts[0]})"
    return type_.text


def _spell_path(path: ItemPath, names: Namespace) -> str:
    if path.crate == LOCAL and not names.is_in_module(path):
        return path.name
    crate = {LOCAL: LOCAL, STD: f"::{names.std_crate}", None: ""}.get(path.crate, f"::{path.crate}")
    return "::".join([crate, *path.segments])
