"""Cuts the text of one NLL dump into its header, declarations and blocks, by line patterns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from pcg.mir.statements import BlockId

_HEAD = re.compile(r"^[^|/\s]", re.MULTILINE)
_BLOCK = re.compile(r"\n    bb(\d+)(?: \(cleanup\))?: \{\n")
_DECLARATION = re.compile(
    r"^ ++(?:let (?:mut )?_(\d+): |debug (\S+) => )(.*);"
    r" +// (?:return place )?in scope \d+ at (.*)",
    re.MULTILINE,
)
# The text is matched from the end, since it may hold `//`. Only `asm!` spans several lines.
_LINE = re.compile(
    r"^        (asm!\((?s:.*?)|[^ /].*); +// bb\d+\[(\d+)\]: scope \d+ at (.*)((?:\n +//.*)*)",
    re.MULTILINE,
)
_OPAQUE_IN_IMPL = re.compile(r"(?<=Opaque\()DefId\(0:\d+ ~ \w+\[\w+\]::([^()]*)\)")
_STATIC = re.compile(r"^(alloc\d+) \((?:extern )?static: (.*?)(?:, size: .*|\))$", re.MULTILINE)
_ALLOCATION = re.compile(r"\n\w+ \(size: (\d+), .*\{(?:\}|\n((?: .*\n)*))")
_BYTES = re.compile(r"^    (?:0x\w+ │ )?([0-9a-f ]*?) *│ .*$", re.MULTILINE)


class DumpLine(NamedTuple):
    text: str
    position: str
    """The statement's index in its block."""
    span: str
    comments: str


class Declaration(NamedTuple):
    local: str
    """The number in a `let` line, which is empty in a `debug` line."""
    name: str
    text: str
    """The type of the local, or the place behind the name."""
    span: str


@frozen
class Dump:
    header: str
    signature: str
    declarations: list[Declaration]
    blocks: dict[BlockId, str]
    """The unparsed text of each."""
    statics: dict[str, str]
    """The path of the static behind an allocation."""
    trailer: str
    """What follows the body: the allocations that it points to."""

    def allocation(self, name: str) -> bytes | None:
        """None if its bytes were not dumped, or if some are a pointer's or padding."""
        start = self.trailer.find(f"\n{name} (size: ")
        if start < 0 or (found := _ALLOCATION.match(self.trailer, start)) is None:
            return None
        content = bytes.fromhex("".join(_BYTES.findall(found[2] or "")))
        return content if len(content) == int(found[1]) else None

    def lines(self, block: BlockId) -> list[DumpLine]:
        lines = list(map(DumpLine._make, _LINE.findall(self.blocks[block])))
        if not lines or int(lines[-1].position) != len(lines) - 1:
            raise ValueError(f"a statement of bb{block} has an unknown layout")
        return lines


def read_text(path: Path) -> str:
    return path.read_bytes().decode("utf-8", "replace")


def is_function(text: str) -> bool:
    """Constants and statics are dumped too."""
    return "\nfn " in text


def _name_opaque_types(text: str, impl_names: Mapping[str, str]) -> str:
    """Replace `{impl#3}` by its name, since the number changes when code moves."""

    def rename(found: re.Match[str]) -> str:
        parent, _, rest = found[1].rpartition("{impl#")
        number, _, inner = rest.partition("}")
        name = impl_names.get(f"{parent}{{impl#{number}}}")
        return found[1] if name is None else name + inner

    return _OPAQUE_IN_IMPL.sub(rename, text) if "Opaque(" in text else text


def cut_dump(text: str, impl_names: Mapping[str, str]) -> Dump:
    text = _name_opaque_types(text, impl_names)
    head = _HEAD.search(text, max(text.find("\nfn "), 0))
    end = text.rfind("\n    }\n}\n")
    if head is None or end < 0:
        raise ValueError("the dump holds no complete body")
    preamble, *blocks = _BLOCK.split(text[head.start() : end])
    return Dump(
        header=text[: head.start()],
        signature=preamble.partition("\n")[0],
        declarations=list(map(Declaration._make, _DECLARATION.findall(preamble))),
        blocks=dict(zip(map(int, blocks[::2]), blocks[1::2], strict=True)),
        statics=dict(_STATIC.findall(text, end)),
        trailer=text[end:],
    )
