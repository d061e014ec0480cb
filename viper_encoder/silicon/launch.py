"""The options with which the JVM and Silicon are started."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from attrs import frozen

from viper_encoder.silicon.canonical import METHOD_STEM
from viper_encoder.silicon.tools import Tools

REHEARSAL = Path(__file__).with_name("rehearsal.vpr")
_NO_COLLECTIONS = Path(__file__).with_name("no_collections.vpr")

Profile = Literal["quick", "thorough", "stock"]
"""How Silicon is configured. Each profile only leaves out work that the next one does.

`stock` is Silicon as it comes. `thorough` does without plugins, macros and the axioms of
collections, which cost 0.4 s a call. `quick` also looks for aliases in the heap only when it is
stuck, which is over twice as fast; it may miss a proof, so an unexpected failure is tried again.
"""

_THOROUGH = ("--disableDefaultPlugins",)
# With one verifier no branches run in parallel, but the option has Silicon keep its symbols in a
# hash set. Its usual list makes each loop head cost the square of their number.
_QUICK = ("--stateConsolidationMode=6", "--proverSaturationTimeout=0", "--parallelizeBranches")
# The contracts of rules and callees are generated, and an ill-formed one fails at its call anyway.
_QUICK_METHODS = f"--includeMethods={METHOD_STEM}*"

OPTIONS_KEY = " ".join((*_THOROUGH, *_QUICK, _QUICK_METHODS))
"""Part of the key of each cached verdict."""

JAVA_OPTIONS = (
    "-Xss1g",
    "-Xmx1g",
    "-Xms200m",
    "-Xmn100m",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-XX:+ExitOnOutOfMemoryError",
    "-Dfile.encoding=UTF-8",
)


@frozen
class Plan:
    library: str
    jar: str
    options: tuple[str, ...]
    """For Java."""
    profiles: Mapping[Profile, tuple[str, ...]]
    """Silicon's arguments."""


def plan(tools: Tools, *options: str) -> Plan:
    options = (*JAVA_OPTIONS, *options)
    if tools.java.major >= 17:
        options += ("--enable-native-access=ALL-UNNAMED",)
    stock = ("--logLevel=OFF", f"--z3Exe={tools.z3}", "--numberOfParallelVerifiers=1")
    kinds = ("set", "multiset", "sequence", "map")
    axioms = (f"--{kind}AxiomatizationFile={_NO_COLLECTIONS}" for kind in kinds)
    thorough = (*stock, *_THOROUGH, *axioms)
    profiles: dict[Profile, tuple[str, ...]]
    profiles = {"quick": (*thorough, *_QUICK, _QUICK_METHODS), "thorough": thorough, "stock": stock}
    return Plan(str(tools.java.library), str(tools.jar), options, profiles)
