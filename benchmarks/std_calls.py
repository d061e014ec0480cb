"""Prints how many of the corpus's calls into std have a contract or a tested listing.

    python -m benchmarks.std_calls [--most N] [crate...]
    python -m benchmarks.std_calls --documented

A call into std is one that is written in a body of the crate, outside the cleanup after a panic,
and runs std's code. A trait's method on a type parameter, a trait object, an `impl Trait` or
another crate's type does not. A listing that delegates counts, though the code of its arguments
may be assumed, unless the impl is that of a type of std which is not tame.

Each crate's calls are kept in the cache folder, so only the first run is slow.

`--documented` lists the functions with a `# Panics` section that have no contract.
"""

from __future__ import annotations

import argparse
import pickle
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from benchmarks.crates import CORPUS, Release, load_release
from benchmarks.std_docs import Documented, documented_panics, is_in_scope, standing
from pcg.errors import InputError, UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.callees import ItemUse
from pcg.mir.paths import STD
from pcg.mir.types import Kind, Type, integer_type
from pcg.mir.uses import statements_of
from pcg.rustc.tools.cache import cache_folder
from viper_encoder.values.evaluate.conditions import REASONS
from viper_encoder.values.std.catalogue import Conduct, library
from viper_encoder.values.std.reach import is_std_code

Calls = Counter[tuple[ItemUse, Type]]
"""Each callee, with the type of its result."""

_USIZE = integer_type("usize")


def calls_of(release: Release) -> Calls:
    file = cache_folder("std-calls") / f"{release.name}-{release.version}.pickle"
    with suppress(OSError, pickle.PickleError, EOFError, AttributeError, ImportError):
        kept: Calls = pickle.loads(file.read_bytes())
        return kept
    found = Calls()
    with load_release(release, values=True) as crate:
        for function in crate.functions:
            with suppress(UnsupportedError):
                for _, call in statements_of(function.body()):
                    callee = call.callee if isinstance(call, mir.Call) else None
                    if callee and not callee.target and callee.item.path.crate == STD:
                        assert isinstance(call, mir.Call)
                        found[callee.item, call.destination.type.identity] += 1
    file.write_bytes(pickle.dumps(found))
    return found


def is_covered(item: ItemUse, result: Type) -> bool:
    if library().contract(item, result, _USIZE):
        return True
    if not (listed := library().listing(item)):
        return False
    owner = item.self_type
    while owner and owner.is_reference:
        owner = owner.target
    # `impl Clone for T` does not vouch for the impl of each type of std.
    is_blanket = any(each.kind is None for each in listed[0].owner.types)
    if not (is_blanket and listed[0].conduct is Conduct.DELEGATES and owner and owner.path):
        return True
    is_printed = any(demand in ("prints", "renders") for demand, _ in listed[0].demands)
    groups = ("printable", "unprinted", "erasing") if is_printed else ("tame",)
    is_std = owner.kind is Kind.ADT and owner.path.crate == STD
    return not is_std or any(library().is_in(group, owner) for group in groups)


def _is_always_assumed(item: ItemUse, result: Type) -> bool:
    listed = None if library().contract(item, result, _USIZE) else library().listing(item)
    return listed is not None and any(demand in REASONS for demand, _ in listed[0].demands)


def _head(type_: Type) -> str:
    """Without its arguments, so that all the calls of one function are counted together."""
    if type_.is_reference:
        return f"{type_.kind.value} {_head(type_.target)}".replace("& ", "&")
    if type_.path and type_.kind in (Kind.ADT, Kind.BOX):
        return str(type_.path).removeprefix("std::") if type_.path.crate == STD else "Own"
    return type_.text if type_.kind in (Kind.INTEGER, Kind.FLOAT) else type_.kind.name.lower()


def title(item: ItemUse) -> str:
    if item.self_type is None:
        return str(item.path).removeprefix("std::")
    owner = _head(item.self_type)
    owner = f"<{owner} as {item.trait.path.name}>" if item.trait else owner
    return f"{owner}::{item.path.name}"


def _share(part: int, whole: int) -> str:
    return f"{part}/{whole} ({part * 1000 // whole / 10}%)" if whole else "-"


def report(releases: Sequence[Release], documented: Sequence[Documented], most: int) -> None:
    print("| Crate | Calls into std that are covered |\n|---|--:|")
    rest, panicking, total, assumed = Counter[str](), Counter[str](), 0, 0
    for release in releases:
        calls = {key: n for key, n in calls_of(release).items() if is_std_code(key[0])}
        left = [(key[0], n) for key, n in calls.items() if not is_covered(*key)]
        for item, number in left:
            rest[title(item)] += number
            if any(each.may_be(item) for each in documented):
                panicking[title(item)] += number
        assumed += sum(n for key, n in calls.items() if _is_always_assumed(*key))
        total += (own := sum(calls.values()))
        print(f"| {release.name} | {_share(own - sum(n for _, n in left), own)} |", flush=True)
    print(f"| **Total** | {_share(total - rest.total(), total)} |")
    print(f"\nOf those, {assumed} are listed with an assumption that names the reason for a panic.")
    for heading, rows in (
        ("The rest", rest.most_common(most)),
        ("With a documented panic", panicking.most_common()),
    ):
        print(f"\n| Calls | {heading} |\n|--:|---|")
        print(*(f"| {number} | `{name}` |" for name, number in rows or [("none", 0)]), sep="\n")


def list_documented(documented: Sequence[Documented]) -> None:
    standings = {each: standing(each) for each in documented if is_in_scope(each)}
    for each, own in standings.items():
        if own != "a contract":
            print(f"`{each}` has {own}")
    counts = Counter(standings.values()).most_common()
    print(f"\nOf {len(standings)} functions:", ", ".join(f"{n} have {own}" for own, n in counts))


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.std_calls", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    releases = {each.name: each for each in CORPUS}
    parser.add_argument("crates", nargs="*", metavar="crate", help="crates of the corpus")
    parser.add_argument("--most", type=int, default=40, metavar="N", help="of the rest to show")
    parser.add_argument("--documented", action="store_true", help="read std's docs, and no crate")
    args = parser.parse_args(argv)
    if unknown := [name for name in args.crates if name not in releases]:
        parser.error(f"`{unknown[0]}` is not in the corpus. Choose from {', '.join(releases)}.")
    try:
        if args.documented:
            list_documented(documented_panics())
        else:
            chosen = [releases[name] for name in args.crates or releases]
            report(chosen, documented_panics(), args.most)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
