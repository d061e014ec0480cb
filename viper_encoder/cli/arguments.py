"""The grammar of the command line."""

from __future__ import annotations

import argparse
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_EXIT_CODES = """exit codes:
  0  every selected function is verified or conditional
  1  at least one failed
  2  bad usage, input that does not compile, no function selected, or a missing tool
  3  none failed, but some are unsupported, timed out or met a fault of this tool"""


def parse(argv: Sequence[str], cargo: bool = False) -> Namespace:
    """Under cargo there is no PATH: the caller finds the project."""
    parser = ArgumentParser(
        prog="cargo pcg-viper" if cargo else "pcg-viper",
        description="Viper proofs of memory safety for Rust, from Place Capability Graphs.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary, add_options in (
        ("verify", "prove functions memory safe, or free of panics, with Silicon", _verify),
        ("encode", "print the proof as a Silver program", _encode),
        ("inspect", "show a function's graph and Silver beside its Rust", _inspect),
        ("slice", "show what can affect a value, or what it can affect", _slice),
        ("doctor", "say which tools were found, and how to get the rest", _doctor),
    ):
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name != "doctor":
            _input(command, cargo, silver=name in ("verify", "inspect"))
        if name in ("verify", "encode", "inspect"):
            _goal(command)
        add_options(command)

    if argv and argv[0] in commands.choices:
        # Only a parser without subcommands lets options stand between PATH and FN.
        return commands.choices[argv[0]].parse_intermixed_args(argv[1:], Namespace(command=argv[0]))
    return parser.parse_args(argv or ["--help"])


def version() -> str:
    from importlib import metadata  # Slow to import.

    try:
        return metadata.version("pcg-viper")
    except metadata.PackageNotFoundError:
        return "unknown"


def _input(parser: ArgumentParser, cargo: bool, silver: bool) -> None:
    add = parser.add_argument
    if cargo:
        add("--manifest-path", type=Path, metavar="PATH", help="default: the nearest Cargo.toml")
    else:
        kinds = "a .rs file, a crate's folder or a Cargo.toml" + silver * "; or a .vpr file"
        add("path", type=Path, metavar="PATH", help=kinds)
    add(
        "functions",
        nargs="*",
        default=[],
        metavar="FN",
        help="a function's path, a suffix of one, or a glob (default: every function)",
    )
    add("-j", "--jobs", type=_count, metavar="N", help="cores to use (default: all)")
    add(
        "--timeout",
        type=_seconds,
        default=60.0,
        metavar="SECONDS",
        help="limit for each function, in translation and again in Silicon (default: 60)",
    )
    add(
        "--despite-borrow-errors",
        action="store_true",
        help="go on past rustc's borrow errors, so that the proof alone decides; implies --unwind",
    )
    add(
        "--unwind",
        action="store_true",
        help="also prove the cleanup after a panic, and the drop of a suspended future",
    )
    add(
        "--polonius",
        action="store_true",
        help="have rustc check borrows with Polonius, which accepts more programs",
    )

    add = parser.add_argument_group("compiling").add_argument
    add("--edition", default="2021", metavar="YEAR", help="of a single file (default: 2021)")
    add("--rustc", metavar="PATH", help="the compiler (default: $RUSTC, or the one on the path)")

    add = parser.add_argument_group("as for `cargo check`").add_argument
    add("-p", "--package", action="append", default=[], metavar="NAME", help="a cargo package")
    add("--workspace", action="store_true", help="every package of the workspace")
    add("--exclude", action="append", default=[], metavar="NAME", help="but for this package")
    add("--lib", action="store_true", help="the library")
    add("--bin", action="append", default=[], metavar="NAME", help="this binary")
    add("--tests", action="store_true", help="the unit tests and the integration tests")
    add("--examples", action="store_true", help="the examples")
    add("--all-targets", action="store_true", help="the benchmarks, and all of the above")
    add("-F", "--features", action="append", default=[], metavar="LIST", help="features to enable")
    add("--all-features", action="store_true", help="enable every feature")
    add("--no-default-features", action="store_true", help="disable the default features")
    add("--target", action="append", default=[], metavar="TRIPLE", help="compile for this platform")
    add("-r", "--release", action="store_true", help="use the release profile")
    add("--profile", metavar="NAME", help="use this profile")
    add("--locked", action="store_true", help="require that Cargo.lock is up to date")
    add("--offline", action="store_true", help="keep cargo off the network")


def _goal(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what to prove").add_argument
    add(
        "--check",
        choices=("memory", "contracts", "panics", "all"),
        default="memory",
        metavar="LEVEL",
        help="memory (the default); contracts: Prusti specifications too; "
        "panics: no panic either, but for an overflow; all: no overflow either",
    )
    add(
        "--no-infer",
        action="store_true",
        help="neither see through small callees nor guess loop invariants",
    )
    add(
        "--no-shortcuts",
        action="store_true",
        help="give the core proof a step for each annotation of the graph, and share no verdict",
    )


def _verify(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the report as JSON")
    add(
        "--message-format",
        choices=("human", "json"),
        help="json prints a line for each failure as `cargo check` would, for editors",
    )
    add = parser.add_argument
    add("--sarif", type=Path, metavar="FILE", help="also write the report as SARIF")
    add("--smoke", action="store_true", help="fail a return or back edge that can prove `false`")
    add("--watch", action="store_true", help="verify again whenever a source file is saved")
    _no_cache(parser)
    _tools(parser)


def _encode(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="write one .vpr for each function"
    )


def _inspect(parser: ArgumentParser) -> None:
    parser.add_argument("--line", type=_count, metavar="N", help="only this line of the source")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--html", type=Path, metavar="FILE", help="write one self-contained page")
    add("--json", action="store_true", help="print the states and annotations as JSON")
    add("--dot", action="store_true", help="print the graphs for Graphviz")
    _no_cache(parser)
    _tools(parser)


def _slice(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--line", type=_count, metavar="N", required=True, help="the line of the value")
    add("--column", type=_count, metavar="C", help="its column (default: all of the line)")
    add("--file", type=Path, metavar="F", help="the file of the crate that the line is in")
    add("--forward", action="store_true", help="show what it can affect instead")
    add("--json", action="store_true", help="print the lines and spans as JSON")


def _doctor(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--prepare",
        action="store_true",
        help="fetch Silicon and build its start-up archive now, rather than on first use",
    )
    parser.add_argument("--rustc", metavar="PATH", help="the compiler to check")
    _tools(parser)


def _no_cache(parser: ArgumentParser) -> None:
    parser.add_argument("--no-cache", action="store_true", help="neither use nor store verdicts")


def _tools(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("tools of your own").add_argument
    add("--jar", type=Path, metavar="FILE", help="a jar with Silicon (or $PCG_VIPER_JAR)")
    add("--java", type=Path, metavar="PATH", help="a Java home or executable (or $PCG_VIPER_JAVA)")
    add("--z3", type=Path, metavar="FILE", help="a Z3 executable (or $PCG_VIPER_Z3)")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of 1 or more, not `{text}`")
    return int(text)


def _seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not `{text}`")
    return value


class _Version(argparse.Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"pcg-viper {version()}")
        parser.exit()
