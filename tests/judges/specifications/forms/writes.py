"""Values that are written into a place, through borrows, callees, closures and destructors."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve

from tests.judges.specifications.clauses import plainly_in
from tests.judges.specifications.forms.calls import call_closure, call_of
from tests.judges.specifications.forms.wrapping import wrapped
from tests.judges.specifications.functions import Function, Parameter
from tests.judges.specifications.scope import Scope
from tests.judges.specifications.text import attribute, fill
from tests.judges.specifications.types import (
    MOST,
    Borrowed,
    Guarded,
    Type,
    Wrapped,
    can_be_stated,
    is_evident,
    spell,
)


def written(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Borrowed):
        return None
    name = scope.bind(scope.default(kind), kind, is_mutable=True)
    scope.draft.fuel += 1
    write(scope, name, kind)
    return name


def rewritten(scope: Scope, kind: Type) -> str | None:
    """A look at a part of something, perhaps of the caller's, that has just been written."""
    if not isinstance(kind, Borrowed) or kind.is_mutable:
        return None
    outer = wrapped(scope, kind.inner)
    if not (outer and (way := scope.choose(outer.wrapper.views, kind.inner))):
        return None
    if scope.chance(0.5) and (lent := scope.parameter(Borrowed(outer, is_mutable=True))):
        place = f"(*{lent})"
    else:
        place = scope.bind(scope.default(outer), outer, is_mutable=True)
    scope.draft.fuel += 1
    if not _into_part(scope, place, outer):
        write(scope, place, outer)
    return scope.bind(scope.apply(way, kind.inner, place, by_ref=True), kind)


def write(scope: Scope, place: str, kind: Type) -> None:
    """Changes the place, or a part of it, so that it still keeps its bounds."""
    if scope.draft.fuel > 0:
        scope.draft.fuel -= 1
        for way in scope.rng.choices(list(_WAYS), list(_WAYS.values()), k=10):
            if way(scope, place, kind):
                scope.draft.used.append(way.__name__.strip("_"))
                return
    if isinstance(kind, Guarded) and scope.chance(0.7):
        place, kind = f"{place}.{kind.field}", kind.bounds
    scope.add(f"{place} = {scope.leaf(kind)};")


def _assigned(scope: Scope, place: str, kind: Type) -> bool:
    ways = ["@p = @x;", "std::mem::replace(&mut @p, @x);", "std::mem::swap(&mut @p, &mut { @x });"]
    ways += ["put(&mut @p, @x);", "(@p, _) = (@x, ());"]
    scope.add(fill(scope.rng.choice(ways), p=place, x=scope.value(kind)))
    return True


def _into_part(scope: Scope, place: str, kind: Type) -> bool:
    if isinstance(kind, Guarded):
        write(scope, f"{place}.{kind.field}", kind.bounds)
        return True
    if not (isinstance(kind, Wrapped) and (way := scope.choose(kind.wrapper.lends, kind.inner))):
        return False
    name, block = scope.fresh("r"), scope.closed_block()
    write(block, f"(*{name})", kind.inner)
    opening, closing = fill(scope.apply(way, kind.inner, place), r=name).split("@B")
    scope.add(opening, *block.lines, closing)
    return True


def _by_mending(scope: Scope, place: str, kind: Type) -> bool:
    """An invariant may be broken for a while. A slip shows the value to a callee meanwhile."""
    if not isinstance(kind, Guarded):
        return False
    reader = Function(scope.function_name(), (Parameter("it", Borrowed(kind)),), "()", ())
    scope.declare(*reader.lines())
    ways = ["@f(&@p);", "(|| @f(&@p))();", "apply(@f, &@p);", "Some(&@p).map(@f);"]
    ways += ["[&@p].into_iter().for_each(|it| @f(it));", "(@f as fn(&@T))(&@p);"]
    shown = fill(scope.rng.choice(ways), f=reader.name, p=place, T=spell(kind))
    mended = f"{place}.{kind.field} = {scope.leaf(kind.bounds)};"
    scope.add(f"{place}.{kind.field} = {0 if kind.bounds.low else MOST};")
    scope.add(*((shown, mended) if scope.slips() else (mended, shown)))
    return True


def _by_pledge(scope: Scope, place: str, kind: Type) -> bool:
    """A callee lends the field. Its pledge is not run, but the invariant is, at the next call."""
    if not isinstance(kind, Guarded):
        return False
    owed = plainly_in(scope.perhaps_wider(kind.bounds), "*result").specified
    name, field = scope.function_name(), scope.fresh("r")
    scope.declare(
        attribute(f"assert_on_expiry({owed}, it.{kind.field} == before_expiry(*result))"),
        f"fn {name}(it: &mut {kind.name}) -> &mut u8 {{ &mut it.{kind.field} }}",
    )
    scope.add(f"let {field} = {name}(&mut {place});")
    write(scope, f"(*{field})", kind.bounds)
    return True


def _by_loop(scope: Scope, place: str, kind: Type) -> bool:
    block = scope.closed_block()
    write(block, place, kind)
    if is_evident(kind) and scope.chance(0.6):
        scope.add("for _ in 0..2 {", *block.lines, "}")
    else:
        scope.add("loop {", *block.lines, "break;", "}")
    return True


def _by_reborrow(scope: Scope, place: str, kind: Type) -> bool:
    ways = ["&mut @p", "former(&mut @p, ())", "(1, &mut @p).1", "Some(&mut @p).unwrap()"]
    ways += ["same(&mut @p)", "*Box::new(&mut @p)", "(|it| it)(&mut @p)"] * is_evident(kind)
    name = scope.fresh("r")
    scope.add(f"let {name}: &mut {spell(kind)} = {fill(scope.rng.choice(ways), p=place)};")
    write(scope, f"(*{name})", kind)
    return True


def _by_callee(scope: Scope, place: str, kind: Type) -> bool:
    if not (can_be_stated(kind) if scope.has_contract else is_evident(kind)):
        return False
    body, target = scope.body(), Parameter(scope.fresh("p"), Borrowed(kind, is_mutable=True))
    write(body, f"(*{target.name})", kind)
    function = body.function("()")
    arguments = [*scope.arguments(function.parameters), f"&mut {place}"]
    function = evolve(function, parameters=(*function.parameters, target))
    scope.add(call_of(scope, function.with_contract(scope.rng), arguments) + ";")
    return True


def _by_closure(scope: Scope, place: str, kind: Type) -> bool:
    body = scope.body(has_contract=False)
    write(body, place, kind)
    scope.add(call_closure(scope, body, "", is_evident(kind)) + ";")
    return True


def _by_destructor(scope: Scope, place: str, kind: Type) -> bool:
    name, body = scope.fresh("S"), scope.closed_block()
    write(body, "(*self.0)", kind)
    scope.declare(f"pub struct {name}<'a>(&'a mut {spell(kind)});", f"impl Drop for {name}<'_> {{")
    scope.declare("fn drop(&mut self) {", *body.lines, "}", "}")
    ways = ["{ let _guard = @g; }", "drop(@g);", "@g;", "{ let _guard = Some(@g); }"]
    ways += ["Box::new(@g);", "former((), @g);"] * is_evident(kind)
    scope.add(fill(scope.rng.choice(ways), g=f"{name}(&mut {place})"))
    return True


_WAYS: dict[Callable[[Scope, str, Type], bool], float] = {
    _assigned: 1,
    _into_part: 3,
    _by_mending: 1,
    _by_pledge: 0.7,
    _by_loop: 0.7,
    _by_reborrow: 1,
    _by_callee: 1,
    _by_closure: 1,
    _by_destructor: 1.5,
}
