"""Reads a folder of samples. Each `.txt` file has one on a line, and each `.rs` file has items
that they need. `let q: VecDeque<u8> = [].into(); [1, 2].into()` gives the rest of its file a
variable, with the values that it is tried on."""

import re
from pathlib import Path


def lines_of(folder):
    """Each sample, with the type and the values of each variable that its file adds."""
    for path in sorted(Path(__file__).with_name(folder).glob("*.txt")):
        own = {}
        for line in path.read_text().splitlines():
            if found := re.fullmatch(r"let (\w+): (.*?) = (.*)", line):
                own = {**own, found[1]: (found[2], found[3].split("; "))}
            elif line and not line.startswith("#"):
                yield line, own


def items_of(folder):
    paths = sorted(Path(__file__).with_name(folder).glob("*.rs"))
    return "".join(path.read_text() for path in paths)
