"""Slices every function of some crates at its return, and compares that with building its graphs.

python -m benchmarks.slices semver httparse indexmap
"""

from __future__ import annotations

import argparse
import time

from benchmarks.crates import CORPUS, load_release
from pcg.analysis.engine import analyse
from pcg.mir.statements import Return
from pcg.mir.uses import statements_of
from pcg.rustc import Crate
from pcg.slicing.dependence import Dependence
from pcg.slicing.slices import SliceMembers, Slicer


def measure(crate: Crate) -> str:
    """Reading the dumps counts on neither side."""
    graphs = slices = 0.0
    kept = total = 0
    for function in crate.functions:
        body = function.body()
        returns = [at for at, each in statements_of(body) if isinstance(each, Return)]
        started = time.process_time()
        analysis = analyse(body)
        analysed = time.process_time()
        slicer = Slicer(Dependence(analysis))
        members = slicer.backward(SliceMembers(tuple(returns)))
        slicer.lines(members, body.span.file)
        graphs, slices = graphs + analysed - started, slices + time.process_time() - analysed
        kept, total = kept + len(members.statements), total + len(slicer.spans)
    figures = f"{graphs:.1f} | {slices:.1f} | {slices / graphs:.2f} | {kept / total:.0%}"
    return f"{len(crate.functions)} | {figures}"


def main() -> None:
    releases = {release.name: release for release in CORPUS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crates", nargs="+", choices=releases, metavar="CRATE")
    names = parser.parse_args().crates
    print("| Crate | Functions | Graphs, s | Slices, s | Ratio | Statements kept |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in names:
        with load_release(releases[name]) as crate:
            print(f"| {name} {releases[name].version} | {measure(crate)} |", flush=True)


if __name__ == "__main__":
    main()
