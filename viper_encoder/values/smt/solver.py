"""One Z3, which is told of one trace.

Each question has a limit on Z3's work and none on time, so the same code gets the same answers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum

from z3 import z3core as z3  # type: ignore[import-untyped]

from viper_encoder import silver as v
from viper_encoder.values.smt.translation import Handle, Translation, array
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import Fact, Obligation, Step, Trace

_WORK = 200_000
_MOST_HARD_QUESTIONS = 4
# Z3's complete procedure for products does not count all its work.
_SWITCHED_OFF = ("mbqi", "auto_config", "arith.nl.nra", "ctrl_c")


class Answer(Enum):
    IMPOSSIBLE = "unsat"
    POSSIBLE = "sat"
    """There is a model. With quantifiers it may break one, and is then as good as any."""
    UNKNOWN = "unknown"
    """The limit was reached."""


@contextmanager
def open_solver(trace: Trace) -> Iterator[Solver]:
    configuration = z3.Z3_mk_config()
    context = z3.Z3_mk_context(configuration)
    z3.Z3_del_config(configuration)
    # Without a handler, Z3 ends the process at an error.
    handler = z3.Z3_set_error_handler(context, lambda *_: None)
    try:
        yield Solver(trace, context)
    finally:
        z3.Z3_del_context(context)
        del handler


class Solver:
    def __init__(self, trace: Trace, context: Handle) -> None:
        self._context, self._solver = context, z3.Z3_mk_simple_solver(context)
        z3.Z3_solver_inc_ref(context, self._solver)
        z3.Z3_params_inc_ref(context, options := z3.Z3_mk_params(context))
        z3.Z3_params_set_uint(context, options, z3.Z3_mk_string_symbol(context, "rlimit"), _WORK)
        for name in _SWITCHED_OFF:
            z3.Z3_params_set_bool(context, options, z3.Z3_mk_string_symbol(context, name), False)
        z3.Z3_solver_set_params(context, self._solver, options)
        self._translation = Translation(trace, context, self._assert)
        self._flags: dict[v.Variable, Handle] = {}
        self._model: Handle = None
        self._hard = 0

    def _assert(self, claim: Handle) -> None:
        z3.Z3_solver_assert(self._context, self._solver, claim)

    def assume(self, claim: v.Expression) -> None:
        self._assert(self._translation.term(claim))

    def flag(self, term: v.Expression | None = None) -> v.Variable:
        """A Boolean variable that equals the term, if there is one."""
        flag = v.Variable(f"?{len(self._flags)}")
        self._flags[flag] = self._translation.declare(flag.name, v.BOOL)
        if term is not None:
            self.assume(v.iff(flag, term))
        return flag

    def endings(self, steps: Iterable[Step]) -> Iterator[tuple[Obligation, v.Variable]]:
        """Tells Z3 the steps. Each obligation comes with a flag for "execution ends there", before
        any later step is told. Those are known only of an execution that has not ended."""
        going: v.Expression = v.TRUE
        for step in steps:
            if isinstance(step, Fact):
                self.assume(terms.implies(terms.conjoin(going, step.guard), step.claim))
            elif isinstance(step, Obligation):
                ends = self.flag(terms.conjoin(going, step.guard, terms.not_(step.claim)))
                yield step, ends
                going = self.flag(terms.conjoin(going, v.not_(ends)))

    def ask(self, flags: Iterable[v.Variable]) -> Answer:
        """Whether the flags can all be true."""
        own, self._model = (self._context, self._solver), None
        said = z3.Z3_solver_check_assumptions(*own, *array([self._flags[each] for each in flags]))
        if said < 0:
            return Answer.IMPOSSIBLE
        if said or "incomplete" in z3.Z3_solver_get_reason_unknown(*own):
            return Answer.POSSIBLE
        self._hard += 1
        return Answer.UNKNOWN

    def refutes(self, *flags: v.Variable) -> bool:
        return self.ask(flags) is Answer.IMPOSSIBLE

    @property
    def is_spent(self) -> bool:
        """Whether so many questions have reached their limit that more are not worth asking."""
        return self._hard >= _MOST_HARD_QUESTIONS

    def core(self) -> set[v.Variable]:
        """Flags that are enough for the last `IMPOSSIBLE`."""
        context = self._context
        z3.Z3_ast_vector_inc_ref(
            context, core := z3.Z3_solver_get_unsat_core(context, self._solver)
        )
        flags = (
            z3.Z3_ast_vector_get(context, core, at)
            for at in range(z3.Z3_ast_vector_size(context, core))
        )
        return {v.Variable(z3.Z3_ast_to_string(context, each)) for each in flags}

    def value(self, term: v.Expression) -> int:
        """Of an integer or a Boolean, in the model of the last `POSSIBLE`."""
        context, (_, found) = self._context, array([None])
        if self._model is None:
            self._model = z3.Z3_solver_get_model(context, self._solver)
            z3.Z3_model_inc_ref(context, self._model)
        z3.Z3_model_eval(context, self._model, self._translation.term(term), True, found)
        if z3.Z3_is_numeral_ast(context, found[0]) and not z3.Z3_get_bool_value(context, found[0]):
            return int(z3.Z3_get_numeral_string(context, found[0]))
        return int(z3.Z3_get_bool_value(context, found[0]) > 0)
