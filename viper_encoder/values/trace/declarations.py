"""The Silver declarations of a trace's sorts and functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from viper_encoder import silver as v
from viper_encoder.silver.printer import print_declaration
from viper_encoder.silver.trees import names_declared
from viper_encoder.silver.unit import needed_by
from viper_encoder.values.trace import theories
from viper_encoder.values.trace.steps import Trace


def declarations_for(trace: Trace, methods: Sequence[v.Method]) -> tuple[v.Declaration, ...]:
    """Just those that the methods need."""
    used = {name for each in methods for name in print_declaration(each).global_names}
    functions = needed_by(used, [f for f in trace.functions.values() if isinstance(f, v.Function)])
    used.update(name for each in functions for name in print_declaration(each).global_names)
    built = (sort for name, sort in trace.constructed.items() if name in used)
    below = sorts_below(trace, [*(sort for sort in trace.sorts if sort.name in used), *built])
    used.update(sort.name for sort in below)
    tests = (f for f in trace.functions.values() if isinstance(f, v.Macro) and f.name in used)
    domains = (
        theories.trimmed(each, names)
        for each in theories.domains()
        if (names := frozenset(used.intersection(names_declared(each))))
    )
    data = (
        v.Adt(sort.name, own.constructors) if own.constructors else v.Domain(sort.name)
        for sort in below
        if (own := trace.sorts.get(sort))
    )
    return (*map(_as_function, tests), *domains, *data, *functions)


def sorts_below(trace: Trace, sorts: Iterable[v.Sort]) -> list[v.Sort]:
    """The sorts, and all that their values hold."""
    found = list(dict.fromkeys(sorts))
    for sort in found:  # The list grows as it is walked.
        own = trace.sorts[sort].constructors if sort in trace.sorts else ()
        parts = [*sort.arguments, *(part.sort for each in own for part in each.parts)]
        found += [each for each in dict.fromkeys(parts) if each not in found]
    return found


def _as_function(macro: v.Macro) -> v.Domain:
    """As a macro, `is_u8` would double its argument, and Silicon parses slowly."""
    (parameter,) = macro.parameters
    applied = v.apply(macro.name, parameter.variable)
    definition = v.Axiom(v.forall([parameter], v.iff(applied, macro.body), [applied]), rule="range")
    function = v.DomainFunction(macro.name, macro.parameters, v.BOOL)
    return v.Domain(f"Range${macro.name.removeprefix('is_')}", (function,), (definition,))
