"""The proof of one function, as printed declarations that can be linked with other proofs."""

from __future__ import annotations

from attrs import frozen


@frozen
class Declaration:
    names: tuple[str, ...]
    """The global names that it introduces: one, or a domain's name and those of its functions."""
    text: str
    """Comments are whole lines that start, after indentation, with `//`."""


@frozen
class Unit:
    """Self-contained: `declarations` and `methods` together are a Silver program."""

    declarations: tuple[Declaration, ...]
    """Fields, domains, predicates, functions and bodyless methods."""
    methods: tuple[Declaration, ...]
    """The function's own method, then one for each cut."""
    expected_to_hold: bool = True
    """If so, a failure of Silicon's quick search gets a second, thorough one."""
