"""Runs a contract of std at a call. Its statements are Silver's, over symbolic values:

fn pop(&mut self)
  var n: Int := |self.now|
  if (n == 0) { res := None() } else { res := Some(self.now[n - 1]); self.now := self.now[..n - 1] }
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pcg.mir.callees import Callee, ItemUse, TraitRef
from pcg.mir.types import BOOL, UNIT, Kind, Type
from viper_encoder import silver as v
from viper_encoder.silver.parser import parse_statements
from viper_encoder.silver.printer import show
from viper_encoder.values.evaluate import room, unknown
from viper_encoder.values.evaluate.chains import Chains
from viper_encoder.values.evaluate.expressions import StdBindings
from viper_encoder.values.evaluate.iterators import UnseenError
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.model.memory import Address, PathState, Slot
from viper_encoder.values.model.symbolic import MOVED, Scalar, Value
from viper_encoder.values.std.catalogue import StdContract, library
from viper_encoder.values.std.patterns import Bindings, parse_patterns
from viper_encoder.values.trace import checks, terms

_KINDS = {each.value: each for each in (CheckKind.BOUNDS, CheckKind.OVERFLOW, CheckKind.DIVISION)}
_QUESTIONS: dict[str, Callable[..., bool]] = {
    "is_followed": Chains.is_followed,
    "has_numbers": Chains.has_numbers,
    "has_items": Chains.has_items,
    "has_closure": Chains.has_closure,
    "is_steady": Chains.is_steady,
}
_DRAIN = """label again
  var lent: Mut[Drained] := lend(drained)
  var item: Option[Item[Drained]] := Iterator$next(Drained, lent)
  if (item.isSome) { goto again }"""


def apply(run: Run, site: Site, contract: StdContract, bindings: Bindings) -> Value | None:
    """The result, or None if the call does not return."""
    memory, shape, body = run.memory, run.shapes.of(site.result), contract.body
    match body[:1]:
        case (v.Call("follows", (v.Variable(name),)),):
            if not Chains(run).is_followed(_bound(bindings, name)):
                if run.watch:
                    run.watch.lose(*site.types)
                return run.calls.call_listed(run, site)
            body = body[1:]
    interpreter = _Interpreter(
        run, site, StdBindings(run, bindings, {"res": Slot(site.name, shape)})
    )
    for name, value, type_ in zip(contract.parameters, site.arguments, site.types, strict=True):
        interpreter.bind(name, value, type_)
    interpreter.scope.borrowed.update(contract.borrowed)
    if not interpreter.block(body):
        return None
    slots, values = interpreter.scope.slots, memory.state.values
    for name in () if interpreter.is_hidden else contract.borrowed:
        if (borrow := values.pop(slots[name], MOVED)) is not MOVED:
            memory.resolve(borrow)
    result = values.get(slots["res"], MOVED)
    for slot in slots.values():
        values.pop(slot, None)
    return run.algebra.unknown(shape, site.name, interpreter.cause) if result is MOVED else result


def _bound(bindings: Bindings, name: str) -> Type:
    found = bindings[name]
    assert isinstance(found, Type)
    return found


class _Interpreter:
    def __init__(self, run: Run, site: Site, scope: StdBindings) -> None:
        assert site.callee
        self.run = run
        self.site = site
        self.scope = scope
        self.latches: list[PathState] = []
        """Those that have come to a `goto` in this round of the loop."""
        self.name = site.callee.item.path.name
        self.types: dict[str, Type] = {"res": site.result}
        given = {part for each in site.types if each for part in each.walk()}
        self.is_hidden = any(p.kind is Kind.OPAQUE and p not in given for p in site.result.walk())
        """Whether the result goes straight into an `impl Trait`, with whatever it borrows."""
        self.cause = scope.cause = f"little is known of what `{self.name}` gives"

    def bind(self, name: str, value: Value, type_: Type | None) -> None:
        """Only an integer can lack its type."""
        self.types[name] = type_ or (
            BOOL if isinstance(value, Scalar) and value.sort == v.BOOL else self.run.shapes.usize
        )
        self.scope.slots[name] = slot = Slot(name, self.run.shapes.of(self.types[name]))
        self.run.memory.write(Address(slot), value)

    def block(self, statements: Sequence[v.Statement]) -> bool:
        """False if no path gets through. What follows a label is a loop."""
        for at, statement in enumerate(statements, 1):
            if isinstance(statement, v.Label):
                return self._loop(statements[at:])
            if not self._statement(statement):
                return False
        return True

    def _loop(self, body: Sequence[v.Statement]) -> bool:
        memory = self.run.memory

        def one_round() -> tuple[list[PathState], list[PathState]]:
            self.latches, known = [], set(self.scope.slots.values())
            exits = [memory.state] if self.block(body) else []
            for slot in set(self.scope.slots.values()) - known:
                for state in (*self.latches, *exits):
                    state.values.pop(slot, None)
            return self.latches, exits

        if exits := self.run.calls.repeat(self.run, one_round):
            memory.state = memory.join(exits)
        return bool(exits)

    def _drain(self, name: str) -> None:
        """Shows a closure that is watched each item that it may get. The run learns nothing."""
        run, type_ = self.run, self.types[name]
        if not (run.watch and run.watch.is_in(type_)):
            return
        try:
            Chains(run).item(type_)
        except UnseenError:
            run.watch.lose(type_)
            return
        value = run.algebra.settle(self.scope.value(v.Variable(name), None))
        with run.supposing("drains"):
            inner = _Interpreter(run, self.site, StdBindings(run, {"Drained": type_}, {}))
            inner.is_hidden = False
            inner.bind("drained", value, type_)
            inner.block(parse_statements(_DRAIN))

    def _statement(self, statement: v.Statement) -> bool:
        run, scope = self.run, self.scope
        match statement:
            case v.Declare(v.Binding(name, sort), value):
                self.types[name] = self._type(sort)
                scope.slots[name] = Slot(name, run.shapes.of(self.types[name]))
                return self._assign(v.Variable(name), value or v.apply("any"))
            case v.Assign(target, value):
                return self._assign(target, value)
            case v.Assert(v.Application(kind, (claim,))) if kind in _KINDS:
                self._check(_KINDS[kind], claim)
            case v.Assert(v.Application("boundary", (claim,))):
                position = run.log.position
                run.check(
                    checks.of_cut(self.name, position.span, position.location), scope.term(claim)
                )
            case v.Assert(claim):
                self._check(CheckKind.PANIC, claim)
            case v.Inhale(claim):
                run.log.fact(run.guard, terms.decide(scope.term(claim)), "std")
            case v.If(v.Application(question, types), then, otherwise) if question in _QUESTIONS:
                given = (self._type(v.Sort(show(each))) for each in types)
                return self.block(then if _QUESTIONS[question](Chains(run), *given) else otherwise)
            case v.Goto():
                self.latches.append(run.memory.state)
                return False
            case v.Call("listed", ()):
                return run.calls.call_listed(run, self.site) is not None
            case v.Call("may_drain", (v.Variable(name),)):
                self._drain(name)
            case v.If(condition, then, otherwise):
                return self._branch(scope.term(condition), then, otherwise)
            case v.Call("drop", (v.Variable(name),)):
                return run.calls.drop(run, Address(scope.slots[name]), self.types[name])
            case v.Call("may_call", (v.Variable(name),)):
                if run.watch:
                    run.watch.lose(self.types[name])
                unknown.call_value(run, scope.value(v.Variable(name), None), self.types[name])
            case v.Call("allocate" | "grow" as need, (v.Variable(name), count)):
                meet = room.grow if need == "grow" else room.allocate
                meet(run, self.name, self._type(v.Sort(name)), scope.term(count))
            case v.Call("assume_size", (v.Variable(name), count)):
                room.assume_size(run, self.name, (self._type(v.Sort(name)),), scope.term(count))
            case v.Call("exit", ()):
                run.stop()
                return False
            case _:
                raise ValueError(f"a contract cannot hold `{show(statement)}`")
        return True

    def _type(self, sort: v.Sort) -> Type:
        """`Option[Ref[T]]` is `Option<&T>`. Nothing is ever assumed of an `Int`'s range."""
        bindings = dict(self.scope.bindings)

        def spelt(each: v.Sort) -> str:
            if each.name == "Item" or each.name in bindings:
                letter = next(x for x in "ZYXWVQ" if x not in bindings)
                bindings[letter] = self._type(each)
                return letter
            inner = ", ".join(map(spelt, each.arguments))
            forms = {"Ref": "&{}", "Mut": "&mut {}", "Slice": "[{}]", "Tuple": "({})"}
            plain = {"Int": "i128", "Bool": "bool"}.get(each.name, each.name)
            return forms.get(each.name, plain + "<{}>" * bool(inner)).format(inner)

        if sort.name == "Item":
            return Chains(self.run).item(self._type(sort.arguments[0]))
        if isinstance(bound := self.scope.bindings.get(sort.name), Type):
            return bound
        (pattern,) = parse_patterns(spelt(sort), library().names)
        return pattern.fill(bindings, self.run.shapes.usize)

    def _assign(self, target: v.Expression, source: v.Expression) -> bool:
        run, scope = self.run, self.scope
        address = scope.address(target)
        assert address
        value: Value | None
        if isinstance(source, v.Application) and (source.name == "call" or "$" in source.name):
            assert isinstance(target, v.Variable)
            value = self._call(source, self.types[target.name], address.slot.name)
        elif isinstance(source, v.Application) and source.name == "items_left":
            type_, iterator = self._type(v.Sort(show(source.arguments[0]))), source.arguments[1]
            verb = "is given" if self.site.result == UNIT else "returns"
            cause = f"it is not known what `{self.name}` {verb}"
            value = Scalar(Chains(run).count(type_, scope.value(iterator, None), cause))
        elif self.is_hidden and address.slot is scope.slots["res"]:
            return True
        else:
            value = scope.value(source, address.shape, address.slot.name)
        if isinstance(value, Scalar):
            term = run.log.shorten(address.slot.name, value.sort, value.term)
            value = Scalar(term, value.sort, value.bits)
        if value is not None:
            run.memory.write(address, value)
        return value is not None

    def _call(self, call: v.Application, result: Type, name: str) -> Value | None:
        """`call(f, x)` calls a closure, and `PartialEq$eq(A, B, x, y)` a trait's method. Each
        argument is a variable, so that its type is known."""
        scope = self.scope
        words = [each.name for each in call.arguments if isinstance(each, v.Variable)]
        owners = [each for word in words if isinstance(each := scope.bindings.get(word), Type)]
        given = call.arguments[len(owners) :]
        values = tuple(scope.value(each, None) for each in given)
        types = tuple(self.types[word] for word in words[len(owners) :])
        if call.name == "call":
            site = Site(None, values[1:], types[1:], result, name)
            return self.run.calls.call_value(self.run, values[0], types[0], site)
        trait, _, method = call.name.partition("$")
        path = library().names[trait]
        rest = () if owners[1:] == owners[:1] and trait != "From" else tuple(owners[1:])
        item = ItemUse(path.child(method), owners[0], TraitRef(path, rest))
        callee = Callee(item, target=self.run.shapes.definitions.target(item))
        return self.run.calls.call(self.run, Site(callee, values, types, result, name))

    def _check(self, kind: CheckKind, claim: v.Expression) -> None:
        room.check(self.run, self.name, self.scope.term(claim), kind)

    def _branch(
        self, condition: v.Expression, then: Sequence[v.Statement], otherwise: Sequence[v.Statement]
    ) -> bool:
        memory = self.run.memory
        start, ends = memory.state, list[PathState]()
        condition = self.run.log.shorten("holds", v.BOOL, terms.decide(condition))
        paths = start.path.widened().split([condition, terms.not_(condition)])
        for path, statements in zip(paths, (then, otherwise), strict=True):
            if path:
                memory.state = start.on(path)
                if self.block(statements):
                    ends.append(memory.state)
        if ends:
            memory.state = memory.join(ends)
        return bool(ends)
