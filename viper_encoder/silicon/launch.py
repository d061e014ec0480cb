"""The options with which the JVM and Silicon are started."""

from __future__ import annotations

from pathlib import Path

from attrs import frozen

from viper_encoder.silicon.tools import Tools

REHEARSAL = Path(__file__).with_name("rehearsal.vpr")

_NO_COLLECTIONS = Path(__file__).with_name("no_collections.vpr")

SILICON_OPTIONS = ("--logLevel", "OFF")
"""Part of the key of each cached verdict."""

JAVA_OPTIONS = (
    "-Xss1g",
    "-Xmx1g",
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
    arguments: tuple[str, ...]
    """For Silicon."""
    lean_arguments: tuple[str, ...]
    """Added for Silver that needs neither plugins nor collections. They save 0.4 s a call."""
    threads: int


def plan(tools: Tools, *options: str, threads: int = 1) -> Plan:
    options = (*JAVA_OPTIONS, *options)
    if tools.java.major >= 17:
        options += ("--enable-native-access=ALL-UNNAMED",)
    arguments = ("--z3Exe", str(tools.z3), "--numberOfParallelVerifiers", str(threads))
    lean = ["--disableDefaultPlugins"]
    for kind in ("set", "multiset", "sequence", "map"):
        lean += [f"--{kind}AxiomatizationFile", str(_NO_COLLECTIONS)]
    library, jar = str(tools.java.library), str(tools.jar)
    return Plan(library, jar, options, (*SILICON_OPTIONS, *arguments), tuple(lean), threads)
