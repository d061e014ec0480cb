"""The error for code that does not compile, which can also say so in the form that editors read."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from tempfile import TemporaryDirectory
from typing import Any

from pcg.errors import InputError
from pcg.rustc.tools.compiler import without_lints
from pcg.rustc.tools.process import Invocation

Json = dict[str, Any]


class BuildError(InputError):
    def __init__(self, text: str, messages: Callable[[], Sequence[Json]] = tuple) -> None:
        super().__init__(text)
        self.messages = messages
        """Gives rustc's errors as cargo's `compiler-message`s. It may run rustc again."""

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def json_lines(output: str) -> list[Json]:
    """Procedural macros may print anything between the messages."""
    found = []
    for line in output.split("\n"):
        try:
            if line.startswith("{"):
                found.append(json.loads(line))
        except ValueError:
            continue
    return found


def is_error(diagnostic: Json) -> bool:
    return str(diagnostic.get("level")).startswith("error")


def compiler_errors(invocation: Invocation, *more: str) -> list[Json]:
    with TemporaryDirectory(prefix="pcg-") as folder:
        flags = ("--emit=metadata", "--error-format=json", *more)
        checked = without_lints(invocation).run(*flags, f"--out-dir={folder}")
    return [each for each in json_lines(checked.stderr) if is_error(each) and each["spans"]]
