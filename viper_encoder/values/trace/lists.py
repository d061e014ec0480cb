"""Terms of the domain `List`, whose functions are total: nothing is known beyond a list's ends.

Silver's own sequences would have Silicon check each index again, under facts that may be gone.
"""

from __future__ import annotations

from viper_encoder import silver as v

LIST = "List"
LENGTH = "len"


def list_of(element: v.Sort) -> v.Sort:
    return v.Sort(LIST, (element,))


def length(items: v.Expression) -> v.Expression:
    return v.apply(LENGTH, items)


def at(items: v.Expression, index: v.Expression) -> v.Expression:
    return v.apply("at", items, index)


def empty(sort: v.Sort) -> v.Expression:
    return v.Application("empty", (), sort)


def push(items: v.Expression, item: v.Expression) -> v.Expression:
    return v.apply("push", items, item)


def repeat(item: v.Expression, count: v.Expression) -> v.Expression:
    return v.apply("repeat", item, count)


def update(items: v.Expression, index: v.Expression, item: v.Expression) -> v.Expression:
    return v.apply("update", items, index, item)


def window(items: v.Expression, start: v.Expression, stop: v.Expression) -> v.Expression:
    return v.apply("window", items, start, stop)


def append(first: v.Expression, second: v.Expression) -> v.Expression:
    return v.apply("append", first, second)


def same(first: v.Expression, second: v.Expression) -> v.Expression:
    """Equality, in a form from which the solver goes on to compare the elements."""
    return v.apply("same", first, second)
