"""The two ways in which a request can be refused."""

from __future__ import annotations

from pcg.mir.body import Span


class InputError(Exception):
    """The user's input or tools are at fault. The message names the cause and the cure."""


class UnsupportedError(Exception):
    """One function uses a feature that the model lacks. Other functions are unaffected."""

    def __init__(self, feature: str, span: Span | None = None) -> None:
        super().__init__(feature, span)
        self.feature = feature
        self.span = span

    def __str__(self) -> str:
        return self.feature
