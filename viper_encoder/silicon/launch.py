"""The options with which the JVM and Silicon are started."""

from __future__ import annotations

import hashlib
import locale
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from attrs import frozen

from pcg.rustc.tools.process import python_environment
from viper_encoder.silicon.canonical import METHOD_STEM
from viper_encoder.silicon.tools import Tools

REHEARSAL = Path(__file__).with_name("rehearsal.vpr")
VALUES_REHEARSAL = Path(__file__).with_name("rehearsal_values.vpr")
_NO_COLLECTIONS = Path(__file__).with_name("no_collections.vpr")

Profile = Literal["quick", "thorough", "stock", "values", "integers"]
"""How Silicon is configured. Of the first three, each leaves out work that the next one does.

`stock` is Silicon as it comes. `thorough` does without plugins, macros and the axioms of
collections, which cost 0.4 s a call. `quick` also looks for aliases in the heap only when it is
stuck, which is over twice as fast; it may miss a proof, so an unexpected failure is tried again.

`values` is for proofs without a heap. It is `thorough` with plugins, and reports every failure.
`integers` is the same without plugins.
"""

_THOROUGH = ("--disableDefaultPlugins",)
# With one verifier no branches run in parallel, but the option has Silicon keep its symbols in a
# hash set. Its usual list makes each loop head cost the square of their number.
# The conditions of a unit about permissions are total, so `&&` need not branch. Nor have they
# quantifiers, so Z3 needs no limit, which Silicon would set and lift again for each question.
_QUICK = (
    "--checkTimeout=0",
    "--stateConsolidationMode=6",
    "--proverSaturationTimeout=0",
    "--parallelizeBranches",
    "--disableShortCircuitingEvaluations",
)
# A method without a body need not be checked: an ill-formed contract fails at its call anyway.
_QUICK_METHODS = f"--includeMethods={METHOD_STEM}*"
# The terms of a unit without a heap are total, so `&&` need not branch. A check that is too hard
# fails, after an amount of work that is the same on each machine, and spoils no other verdict.
_VALUES = (
    "--numberOfErrorsToReport=0",
    "--disableShortCircuitingEvaluations",
    "--proverSaturationTimeout=0",
    "--assertTimeout=400",
    "--checkTimeout=1",
)

# Silicon recurses once for each statement. Untouched stack costs only address space.
_STACK_BYTES = 1 << 30
# Under `ulimit -v`: what the heap, the classes and the code reserve, and how many threads share the
# rest. The JVM would otherwise set 1 GiB aside for classes alone.
_RESERVED_BYTES, _THREADS = 2 << 30, 48
_LEAST_STACK_BYTES = 4 << 20
LEAST_ADDRESS_SPACE = 4_000_000 << 10
_FRUGAL_OPTIONS = ("-XX:CompressedClassSpaceSize=128m", "-XX:ActiveProcessorCount=2")
# Options for the user's other Java programs, such as a collector, clash with ours.
_JAVA_VARIABLES = ("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS")

JAVA_OPTIONS = (
    "-Xss1g",
    "-Xmx1g",
    "-Xms200m",
    "-Xmn100m",  # A smaller young generation gains nothing.
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",  # On two cores the optimising JIT costs more than it saves.
    "-XX:-DontCompileHugeMethods",  # Silicon's evaluator is one.
    "-XX:-UsePerfData",
    "-XX:+ExitOnOutOfMemoryError",
    "-Dfile.encoding=UTF-8",
    *(("-XX:+UseTransparentHugePages",) if sys.platform == "linux" else ()),
)


@frozen
class LaunchPlan:
    library: str
    jar: str
    options: tuple[str, ...]
    """For Java."""
    profiles: Mapping[Profile, tuple[str, ...]]
    """Silicon's arguments."""
    stack_bytes: int


def plan(tools: Tools, *options: str) -> LaunchPlan:
    options = (*JAVA_OPTIONS, *options)
    if tools.java.major >= 17:
        options += ("--enable-native-access=ALL-UNNAMED",)
    stack = _STACK_BYTES
    if limit := address_space_limit():
        share = (limit - _RESERVED_BYTES) // _THREADS
        stack = min(stack, max(share - share % _LEAST_STACK_BYTES, _LEAST_STACK_BYTES))
        options += (f"-Xss{stack}", *_FRUGAL_OPTIONS)
    profiles = _profiles(str(tools.z3), str(_NO_COLLECTIONS))
    return LaunchPlan(str(tools.java.library), str(tools.jar), options, profiles, stack)


def options_key() -> str:
    """Part of the key of each cached verdict: all that Silicon is told, apart from paths."""
    axioms = hashlib.sha256(_NO_COLLECTIONS.read_bytes()).hexdigest()
    return repr(_profiles("z3", axioms))


def environment() -> dict[str, str]:
    """For a worker process."""
    found = {k: v for k, v in python_environment().items() if k not in _JAVA_VARIABLES}
    # Java spells file names by the locale, and has no escape for what that cannot spell.
    found["PYTHONUTF8"] = "1"
    if locale.getencoding().upper() != "UTF-8":
        found["LC_ALL"] = "C.UTF-8"
    if address_space_limit():
        found["MALLOC_ARENA_MAX"] = "2"  # glibc reserves 64 MiB for each, and makes 8 a core.
    return found


def address_space_limit() -> int | None:
    """In bytes, if `ulimit -v` has set one."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def _profiles(z3: str, no_collections: str) -> dict[Profile, tuple[str, ...]]:
    stock = ("--logLevel=OFF", f"--z3Exe={z3}", "--numberOfParallelVerifiers=1")
    kinds = ("set", "multiset", "sequence", "map")
    axioms = [f"--{kind}AxiomatizationFile={no_collections}" for kind in kinds]
    thorough = (*stock, *_THOROUGH, *axioms)
    return {
        "quick": (*thorough, *_QUICK, _QUICK_METHODS),
        "thorough": thorough,
        "stock": stock,
        "values": (*stock, *axioms, *_VALUES),
        "integers": (*thorough, *_VALUES),
    }
