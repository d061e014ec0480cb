"""Silver identifiers, as close to the Rust names as Silver allows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable
from functools import lru_cache

_RESERVED = frozenset(
    """
    acc adt apply applying assert asserting assume axiom constraining decreases define derives
    domain else elseif ensures epsilon exhale exists false field fold folding forall forperm fresh
    function goto if import in inhale interpretation intersection invariant label let lhs method
    new none null old package packaging perm predicate quasihavoc quasihavocall range refute
    requires result returns setminus subset true unfold unfolding union unique var while wildcard
    without write Bool Int Map Multiset Perm Rational Ref Seq Set
    int bool Pairs_of Pairs_first Pairs_second Pairs Borrows Uninit Reference
    """.split()  # noqa: SIM905
)
_LONGEST = 48
_MODULES = re.compile(r"\b(?:r#)?[a-z_]\w*::(?=[\w<{])")
_SYMBOLS = {
    "&mut ": " Mut ",
    "&": " Ref ",
    "[": " Slice ",
    "()": " Unit ",
    "(": " Tuple ",
    "!": " Never ",
}
_SYMBOL = re.compile("|".join(map(re.escape, _SYMBOLS)))


@lru_cache(maxsize=4096)
def identifier(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("r#", ""))
    spelt = "".join(c if c.isascii() else f"u{ord(c):x}" * c.isalnum() for c in plain)
    return "_".join(re.findall(r"\w+", spelt))[:_LONGEST] or "_"


@lru_cache(maxsize=4096)
def type_name(text: str) -> str:
    """`std::option::Option<&mut u32>` gives `Option_Mut_u32`."""
    if text.startswith("{"):
        return "Closure"
    name = identifier(_SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], _MODULES.sub("", text)))
    return name[0].upper() + name[1:] if name[0].isalpha() else f"T{name}"


@lru_cache(maxsize=4096)
def callee_name(text: str) -> str:
    """`<Vec<u8> as Deref>::deref::<T>` gives `deref`."""
    while (bare := re.sub(r"<[^<>]*>", "", text.replace("->", ""))) != text:
        text = bare
    segments = [segment for segment in text.split("::") if segment]
    owner = [segment for segment in segments[-2:-1] if segment[0].isupper()]
    return identifier("_".join(owner + segments[-1:]))


class Names:
    """One namespace for a whole proof, as Silver lets no local share a global's name."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED)
        self._known: dict[Hashable, str] = {}
        self._repeats: dict[str, int] = {}

    def get(self, key: Hashable) -> str | None:
        return self._known.get(key)

    def claim(self, key: Hashable, wish: str) -> str:
        if (name := self._known.get(key)) is None:
            name = wish
            while name in self._taken:
                self._repeats[wish] = self._repeats.get(wish, 1) + 1
                name = f"{wish}_{self._repeats[wish]}"
            self._taken.add(name)
            self._known[key] = name
        return name
