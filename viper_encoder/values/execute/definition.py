"""What is shown of a function's contract before its body runs."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.errors import UnsupportedError
from pcg.specs import terms as t
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Clause, Marker, WrittenContract
from pcg.specs.pure import PureFunction
from pcg.specs.termination import is_measured
from viper_encoder import silver as v
from viper_encoder.values.clauses import axioms, checks, reader
from viper_encoder.values.clauses.clauses import Clauses, at_clause, grant
from viper_encoder.values.clauses.context import Context, Scope
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import ALWAYS

_PROMISES = (Marker.ENSURES, Marker.PLEDGE)


def show_refinement(
    run: Run,
    clauses: Clauses,
    catalogue: Catalogue,
    trait: WrittenContract,
    arguments: Sequence[Value],
) -> None:
    """An impl's own clauses must keep the promise of the trait's, which its callers may rely on."""
    own = catalogue.written(name := run.subject.body.name)
    if any(clause.terms[0] != t.TRUE for clause in own.of(Marker.PLEDGE)):
        span = own.of(Marker.PLEDGE)[0].span
        raise UnsupportedError("`assert_on_expiry` in an impl of a trait", span)
    if (measures := own.of(Marker.TERMINATES)) and trait.of(Marker.TERMINATES):
        # A generic caller shows that the trait's measure falls, and knows no other.
        raise UnsupportedError("an impl's own measure in place of its trait's", measures[0].span)
    replaced = [
        (own.of(kind)[0], each) for kind in _PROMISES if own.of(kind) for each in trait.of(kind)
    ]
    if not (own.of(Marker.REQUIRES) or replaced):
        return
    scope = Scope(arguments, run.algebra.unknown(run.frame.slot(0).shape, "result"))

    def promise(clause: Clause) -> v.Expression:
        """A pledge has an obligation before it."""
        *owed, promised = (clauses.read(run, term, scope) for term in clause.terms)
        return terms.implies(terms.conjoin(*owed), promised)

    with run.supposing("by_way_of_trait"):
        for clause in (theirs := trait.of(Marker.REQUIRES)):
            grant(run, clauses.read(run, clause.term, scope))
        for clause in own.of(Marker.REQUIRES):
            clauses.show(run, clause, scope, checks.of_refinement(clause, (*theirs, clause)[0]))
        for clause in catalogue.of_function(name).of(*_PROMISES) if replaced else ():
            grant(run, promise(clause))
        for mine, other in replaced:
            with at_clause(run, mine):
                run.check(checks.of_refinement(mine, other), promise(other))


def show_by_induction(
    run: Run, clauses: Clauses, own: PureFunction, arguments: Sequence[Value]
) -> None:
    """A pure function's postcondition is about its definition, which is mathematical. It may be
    assumed of each recursive call, since the recursion ends."""
    functions, scope, demands = clauses.symbols.functions, Scope(arguments), list[v.Expression]()
    cycle = functions.cycle(own)
    measure = own.contract.measure if cycle and is_measured(functions, cycle) else None

    def falling(context: Context, callee: PureFunction) -> None:
        if callee in cycle and measure:
            after = reader.scalar(context.quietly(), (callee.contract.measure or measure).term)
            before = reader.scalar(context.quietly(scope), measure.term)
            context.demand(v.conjoin([v.at_most(terms.ZERO, after), v.less(after, before)]))

    def induction(context: Context, callee: PureFunction) -> None:
        if functions.may_rest_on(callee, own):
            if callee.is_abstract and callee.contract.of(Marker.ENSURES):
                run.assume(f"that the calls of `{callee.name}` do not lead back here for ever")
            path = terms.conjoin(context.given, *context.path)
            run.log.fact(path, axioms.promise(context, callee), "pure", ALWAYS)

    with run.supposing("by_induction"):
        # This also finds a call whose result is not used, and that is not pure.
        with clauses.reading(run, scope, demands, falling) as context:
            for term in own.code if measure else own.unused:
                reader.value(context, term)
        if measure:
            run.check(checks.of_measure(measure), terms.conjoin(*demands))
        with clauses.reading(run, scope, None, induction) as context:
            reader.value(context, own.code[0])
            result = reader.apply(context, own, arguments)
        for clause in own.contract.of(Marker.ENSURES):
            clauses.show(run, clause, Scope(arguments, result))
