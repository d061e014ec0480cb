"""Chains: a variable with the parts that are read of it, such as `len(self.items)`.

They say which facts a check needs, and which values need never be whole in the Silver.
"""

from __future__ import annotations

from collections.abc import Iterator

from viper_encoder import silver as v
from viper_encoder.silver.trees import children
from viper_encoder.values.trace.lists import LENGTH

Chain = tuple[str, ...]
"""The variable's name, and then the name of each part."""

Topic = Chain | v.Expression
"""What a fact is about."""
ALWAYS: Topic = ()
"""No slice may leave such a fact out."""

LENGTH_LINK = "#len"
CONTENTS_LINK = "#contents"
"""Never read by itself, so a fact about it is needed only where the whole list is."""
TEST_LINK = "#is "
"""Followed by a constructor."""


def chain_of(term: v.Expression) -> Chain | None:
    match term:
        case v.Variable(name):
            return (name,)
        case v.Destructor(receiver, link):
            pass
        case v.Discriminator(receiver, constructor):
            link = TEST_LINK + constructor
        case v.Application(name, (receiver,)) if name == LENGTH:
            link = LENGTH_LINK
        case _:
            return None
    start = chain_of(receiver)
    return start and (*start, link)


def term_of(chain: Chain) -> v.Expression:
    *start, link = chain
    if not start:
        return v.Variable(link)
    whole = term_of(tuple(start))
    if link.startswith(TEST_LINK):
        return v.Discriminator(whole, link.removeprefix(TEST_LINK))
    return v.apply(LENGTH, whole) if link == LENGTH_LINK else v.Destructor(whole, link)


def topic_of(term: v.Expression) -> Topic:
    return chain_of(term) or term


def contents_of(term: v.Expression) -> Chain | None:
    chain = chain_of(term)
    return chain and (*chain, CONTENTS_LINK)


def chains_in(term: v.Expression) -> Iterator[Chain]:
    """The longest ones. Those of quantified variables are among them."""
    pending = [term]
    while pending:
        if chain := chain_of(each := pending.pop()):
            yield chain
        else:
            pending += children(each)


def overlap(one: Chain, other: Chain) -> bool:
    """Whether either starts with the other. The tests of one enum's variants overlap too."""
    return all(
        left == right or (left.startswith(TEST_LINK) and right.startswith(TEST_LINK))
        for left, right in zip(one, other, strict=False)
    )
