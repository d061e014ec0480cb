"""Uses `pcg` as a library: lists what each write through a reference may change.

python examples/who_is_written.py [FILE [FUNCTION...]]
"""

import re
import sys
from pathlib import Path

import pcg

EXAMPLE = Path(__file__).with_name("branching_borrows.rs")


def report(analysis: pcg.Analysis) -> None:
    print(f"fn {analysis.name}")
    for edge in analysis.shape.coupled:
        print(f"  signature: {edge}")
    for point in analysis.points():
        place, is_assignment, _ = analysis.statement(point).partition(" = ")
        if is_assignment and "*" in place:
            # Leaves out the compiler's temporaries, which are called `_1`, `_2` and so on.
            named = [p for p in analysis.aliases(place, point) if not re.search(r"\b_\d", p)]
            print(f"  line {analysis.span(point).line}: {place} may be {', '.join(named)}")


def main(path: str | Path = EXAMPLE, *names: str) -> None:
    try:
        with pcg.load(path) as crate:
            for function in crate.select(names):
                report(pcg.analyse(function))
    except pcg.InputError as error:
        sys.exit(f"error: {error}")
    except pcg.UnsupportedError as error:
        sys.exit(f"unsupported: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
