"""Silver identifiers, as close to the Rust names as Silver allows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache

from pcg.mir.callees import ItemUse
from pcg.mir.paths import LOCAL
from pcg.mir.types import UNIT, Kind, Type
from viper_encoder.silver.checker import KEYWORDS

_LONGEST = 48
_KIND_WORDS = {
    Kind.NEVER: "Never",
    Kind.STR: "str",
    Kind.TUPLE: "Tuple",
    Kind.SHARED_REF: "Ref",
    Kind.MUT_REF: "Mut",
    Kind.RAW_POINTER: "Pointer",
    Kind.BOX: "Box",
    Kind.ARRAY: "Array",
    Kind.SLICE: "Slice",
    Kind.CLOSURE: "Closure",
    Kind.FUNCTION: "Function",
    Kind.OPAQUE: "Impl",
    Kind.TRAIT_OBJECT: "Dyn",
    Kind.ASSOCIATED: "Associated",
}


@lru_cache(maxsize=4096)
def identifier(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("r#", ""))
    spelt = "".join(c if c.isascii() else f"u{ord(c):x}" * c.isalnum() for c in plain)
    return "_".join(re.findall(r"\w+", spelt))[:_LONGEST] or "_"


def type_name(type_: Type) -> str:
    """`std::option::Option<&mut u32>` gives `Option_Mut_u32`."""
    name = identifier(" ".join(_type_words(type_)))
    return name[0].upper() + name[1:] if name[0].isalpha() else f"T{name}"


def _type_words(type_: Type) -> Iterator[str]:
    yield _head_word(type_)
    if type_.kind is not Kind.CLOSURE:
        for part in type_.parts:
            yield from _type_words(part)
    yield from (str(each) for each in type_.constants if isinstance(each, int))


def _head_word(type_: Type) -> str:
    if type_.identity == UNIT:
        return "Unit"
    return _KIND_WORDS.get(type_.kind) or (type_.path.name if type_.path else str(type_))


def callee_name(item: ItemUse) -> str:
    """`Vec::<u8>::push` gives `Vec_push`, `std::mem::swap` `mem_swap`, and `a::get` `a_get`."""
    owner = item.path.segments[-2:-1]
    if item.self_type is not None:
        owner = (_head_word(item.self_type),)
    elif item.path.crate == LOCAL:
        owner = item.path.segments[-3:-1]
    return identifier(" ".join([*owner, item.path.name]))


class Names:
    """One namespace for a whole proof, as Silver lets no local share a global's name."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = {*KEYWORDS, *reserved}
        self._known: dict[Hashable, str] = {}
        self._repeats: dict[str, int] = {}

    def taken(self) -> frozenset[str]:
        return frozenset(self._taken)

    def get(self, key: Hashable) -> str | None:
        return self._known.get(key)

    def claim(self, key: Hashable, preferred: str) -> str:
        if (name := self._known.get(key)) is None:
            name = preferred
            while name in self._taken:
                self._repeats[preferred] = self._repeats.get(preferred, 1) + 1
                name = f"{preferred}_{self._repeats[preferred]}"
            self._taken.add(name)
            self._known[key] = name
        return name
