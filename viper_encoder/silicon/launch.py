"""The options with which the JVM and Silicon are started."""

from __future__ import annotations

from viper_encoder.silicon.tools import Tools

SILICON_OPTIONS = ("--logLevel", "OFF")
"""Part of the key of each cached verdict."""


def java_options(tools: Tools) -> list[str]:
    options = ["-Xss1g", "-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
    options += ["-XX:-UsePerfData", "-XX:+ExitOnOutOfMemoryError", "-Dfile.encoding=UTF-8"]
    if tools.java.major >= 17:
        options.append("--enable-native-access=ALL-UNNAMED")
    return options


def silicon_arguments(tools: Tools, threads: int) -> list[str]:
    return [*SILICON_OPTIONS, "--z3Exe", str(tools.z3), "--numberOfParallelVerifiers", str(threads)]
