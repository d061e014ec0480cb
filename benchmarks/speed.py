"""Times pcg-viper against a baseline from the same run, and checks each ratio against its target.

    python -m benchmarks.speed [--runs N] [file] [crate] [large] [growth]

Each figure is the median of N runs of the real command, in a new process, or one run where it says
so. The jar, the JVM's start-up archive and the parsers' tables are in place beforehand, as after
any first use. `large` and `growth` need a clone with the project's history.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

from attrs import frozen

from benchmarks.crates import CORPUS, Release, load_release, published_source
from pcg.rustc.tools.cache import cache_folder
from viper_encoder.silicon import Settings
from viper_encoder.silicon.settings import cores
from viper_encoder.silicon.tools import find_tools

COMMAND = (sys.executable, "-m", "viper_encoder")
RELEASE = "27c88fc"
"""The commit that some figures are compared with."""
GIB = 1 << 30

FORTY_LINES = """\
pub struct Account {
    pub balance: i64,
    pub pending: i64,
}

pub struct Node {
    pub account: Account,
    pub next: Option<Box<Node>>,
}

pub fn poorer<'a>(a: &'a mut Account, b: &'a mut Account) -> &'a mut Account {
    if a.balance < b.balance { a } else { b }
}

pub fn settle(account: &mut Account) {
    let balance = &mut account.balance;
    let pending = &mut account.pending;
    *balance += *pending;
    *pending = 0;
}

pub fn subsidise(a: &mut Account, b: &mut Account) {
    let chosen = poorer(a, b);
    chosen.pending += 1; EDIT
    settle(chosen);
}

pub fn last(mut node: &mut Node) -> &mut Account {
    loop {
        match node.next {
            Some(ref mut next) => node = next,
            None => return &mut node.account,
        }
    }
}

pub fn worth(account: &Account) -> i64 {
    let Account { balance, pending } = account;
    balance + pending
}
"""


@frozen
class Figure:
    what: str
    seconds: float
    baseline: float
    target: float
    remark: str = ""
    holds: bool = True
    """Whether the target's other conditions are met."""

    @property
    def met(self) -> bool:
        return self.holds and self.seconds <= self.target * self.baseline


@frozen
class Run:
    seconds: float
    output: str
    code: int
    peak_bytes: int
    started_jvm: bool

    @property
    def rows(self) -> list[dict[str, Any]]:
        return list(json.loads(self.output)["functions"])


def run(*command: object, observe: bool = False, env: Mapping[str, str] | None = None) -> Run:
    """Observing the process tree costs a little time, so it is done only where needed."""
    peak, jvm = 0, False
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, env=env)
        while observe and process.poll() is None:
            tree = _process_tree(process.pid)
            peak = max(peak, sum(size for size, _ in tree))
            jvm |= any("jvm.py" in arguments for _, arguments in tree)
            time.sleep(min(0.5, (time.perf_counter() - started) / 20))
        code = process.wait()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, output.read(), code, peak, jvm)


def succeed(*command: object, observe: bool = False, env: Mapping[str, str] | None = None) -> Run:
    done = run(*command, observe=observe, env=env)
    if done.code != 0:
        sys.exit(f"exit {done.code} from {' '.join(map(str, command))}\n{done.output}")
    return done


def _process_tree(root: int) -> list[tuple[int, str]]:
    """The resident bytes and the arguments of a process and all its descendants."""
    listing = subprocess.check_output(["ps", "-Awwo", "pid=,ppid=,rss=,args="], text=True)
    table = [line.split(None, 3) for line in listing.splitlines()]
    family = {str(root)}
    while more := {pid for pid, parent, *_ in table if parent in family} - family:
        family |= more
    return [(int(row[2]) * 1024, row[-1]) for row in table if row[0] in family]


def one_file(folder: Path, runs: int) -> Iterator[Figure]:
    source, silver = folder / "bank.rs", folder / "bank.vpr"
    source.write_text(FORTY_LINES.replace("EDIT", ""))
    tools = find_tools(Settings())
    java = (tools.java.launcher, "-Xss128m", "--enable-native-access=ALL-UNNAMED", "-cp", tools.jar)
    stock = (*java, "viper.silicon.SiliconRunner", "--logLevel", "OFF", "--z3Exe", tools.z3)
    baselines = {}
    for level, target in (("memory", 0.5), ("all", 0.6)):
        silver.write_text(succeed(*COMMAND, "encode", source, "--check", level).output)
        verify = (*COMMAND, "verify", source, "--json", "--no-cache", "--check", level)
        # The file's additions may overflow, so with `all` both sides report failures.
        launch = succeed if level == "memory" else run
        # Interleaved, so that a change in the machine's load falls on both sides.
        pairs = [(launch(*stock, silver).seconds, launch(*verify)) for _ in range(runs)]
        baselines[level] = median(theirs for theirs, _ in pairs)
        seconds = median(ours.seconds for _, ours in pairs)
        what = f"a 40-line file, `--no-cache --check {level}`"
        yield Figure(what, seconds, baselines[level], target, _proved(pairs[0][1]))

    baseline, cached = baselines["memory"], (*COMMAND, "verify", source, "--json")
    succeed(*cached)
    again = median(succeed(*cached).seconds for _ in range(runs))
    jvm = succeed(*cached, observe=True).started_jvm
    remark = "a JVM was started" if jvm else "no JVM"
    yield Figure("the same file, unchanged", again, baseline, 0.15, remark, not jvm)
    texts = (FORTY_LINES.replace("EDIT", _borrows(1 + i)) for i in range(runs))
    seconds = median(_saves(source, source, texts, "subsidise"))
    yield Figure("`--watch` on it, from save to verdict", seconds, baseline, 0.25)


def _saves(watched: Path, file: Path, texts: Iterable[str], function: str) -> Iterator[float]:
    command = [*COMMAND, "verify", str(watched), "--json", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watcher:
        assert watcher.stdout is not None
        try:
            watcher.stdout.readline()
            time.sleep(5)  # A person takes longer over an edit than the JVM does to start.
            for text in texts:
                time.sleep(1)
                started = time.perf_counter()
                file.write_text(text)
                rows = json.loads(watcher.stdout.readline())["functions"]
                seconds = time.perf_counter() - started
                fresh = [(row["name"], row["status"]) for row in rows if not row["cached"]]
                if fresh != [(function, "verified")]:
                    sys.exit(f"the save should have had one function proved anew, not {fresh}")
                yield seconds
        finally:
            watcher.terminate()


def _project(name: str) -> tuple[Release, Path]:
    release = next(release for release in CORPUS if release.name == name)
    load_release(release).close()
    return release, cache_folder("corpus", f"{release.name}-{release.version}")


def _proved(done: Run) -> str:
    proved = sum(row["status"] in ("verified", "conditional") for row in done.rows)
    return f"{proved} of {len(done.rows)} proved"


def _findings(done: Run) -> list[dict[str, Any]]:
    return [{**row, "seconds": None, "cached": None} for row in done.rows]


def whole_crate(folder: Path, runs: int) -> Iterator[Figure]:
    """On a copy of the source, which `--watch` needs to edit."""
    release, _ = _project("regex-syntax")
    crate = shutil.copytree(published_source(release.name, release.version), folder / "crate")
    check = ("cargo", "check", "-q", "--manifest-path", crate / "Cargo.toml")
    plain = {**os.environ, "CARGO_INCREMENTAL": "0"}
    baseline = median(
        succeed(*check, "--target-dir", folder / f"target{i}", env=plain).seconds
        for i in range(runs)
    )
    verify, what = (*COMMAND, "verify", crate, "--json"), f"{release.name} {release.version}"
    done = run(*verify, "--no-cache", observe=True)
    remark = f"one run; {done.peak_bytes / GIB:.1f} GiB; {_proved(done)}"
    holds = done.peak_bytes < 2 * GIB and done.code == 0
    yield Figure(f"{what}, `--no-cache`", done.seconds, baseline, 35, remark, holds)

    succeed(*verify)
    again = median(succeed(*verify).seconds for _ in range(runs))
    yield Figure("the same crate, unchanged", again, baseline, 4)

    # Some of the crate's checks fail. A timeout or an error is not kept, and so is run again.
    first = run(*verify, "--check", "all")
    pairs = [(succeed(*verify), run(*verify, "--check", "all")) for _ in range(runs)]
    core, values = (median(each.seconds for each in side) for side in zip(*pairs, strict=True))
    last = pairs[-1][1]
    remark = f"{sum(row['cached'] for row in last.rows)} of {len(last.rows)} from the cache"
    what = "the same crate, unchanged, `--check all` against `--check memory`"
    yield Figure(what, values, core, 1.5, remark, _findings(last) == _findings(first))

    edited = crate / "src/utf8.rs"
    original = edited.read_text()
    body = "fn max_scalar_value(nbytes: usize) -> u32 {"
    if body not in original:
        sys.exit(f"{edited} no longer has `{body}`")
    texts = (original.replace(body, f"{body} {_borrows(1 + i)}") for i in range(runs))
    seconds = median(_saves(crate, edited, texts, "utf8::max_scalar_value"))
    yield Figure("`--watch` on it, from save to verdict", seconds, baseline, 5)


def _borrows(count: int) -> str:
    """Proofs that differ only in names share a verdict, so each save needs another count."""
    return "let mut extra = 0; *&mut extra = 1; " * count


@contextmanager
def _without_verdicts(folder: Path) -> Iterator[None]:
    """The commands get the user's cache, but for the verdicts of earlier runs."""
    folder.mkdir()
    for path in Settings().folder.iterdir():
        if path.name != "verdicts" and path.suffix != ".lock":  # A lock must not be a link.
            (folder / path.name).symlink_to(path)
    with mock.patch.dict(os.environ, PCG_VIPER_CACHE=str(folder)):
        yield


def _released(folder: Path) -> tuple[object, ...]:
    """The command as it was at `RELEASE`. It runs on this environment's libraries."""
    root = Path(__file__).parents[1]
    subprocess.run(["git", "-C", root, "archive", "-o", folder / "old.tar", RELEASE], check=True)
    shutil.unpack_archive(folder / "old.tar", folder / "old")
    start = "import runpy; runpy.run_module('viper_encoder', run_name='__main__')"
    command = ("env", f"PYTHONPATH={folder / 'old'}", sys.executable, "-P", "-c", start)
    succeed(*command, "doctor", "--prepare")
    return command


def large_functions(folder: Path, _: int) -> Iterator[Figure]:
    released = _released(folder)
    for release, project in map(_project, ("pulldown-cmark", "url")):
        arguments = ("verify", project, "-p", release.name, "--json", "--no-cache")
        old, new = run(*released, *arguments), run(*COMMAND, *arguments)
        late = sum(row["status"] == "timeout" for row in new.rows)
        remark = f"one run; {_proved(new)}, {late} timed out; before, {_proved(old)}"
        what = f"{release.name} {release.version}, against {RELEASE}"
        yield Figure(what, new.seconds, old.seconds, 0.5, remark, not late)


def borrowing_ifs(count: int) -> str:
    steps = "".join(
        f"    let r = if n > {i} {{ &mut *a }} else {{ &mut *b }};\n    *r += 1;\n"
        for i in range(count)
    )
    return f"pub fn long(n: u32, a: &mut u32, b: &mut u32) {{\n{steps}}}\n"


def statements(count: int) -> str:
    steps = "    let r = &mut p.0;\n    *r += p.1;\n    let s = &p.0;\n    p.1 = *s;\n"
    return f"pub fn long(p: &mut (u32, u32)) {{\n{steps * (count // 4)}}}\n"


def adding_ifs(count: int) -> str:
    steps = "".join(f"    if x > {k} {{ s += {1 + k % 7} }}\n" for k in range(count))
    return f"pub fn long(x: u32) -> u32 {{\n    let mut s = 0;\n{steps}    s\n}}\n"


def value_growth(folder: Path, runs: int) -> Iterator[Figure]:
    """Each size against a tenth of it, within the default time limit."""
    source, done = folder / "long.rs", {}
    for size in (20, 200, 2000):
        source.write_text(adding_ifs(size))
        arguments = ("verify", source, "--json", "--no-cache", "--check", "all")
        done[size] = [run(*COMMAND, *arguments) for _ in range(runs)]
        if (tenth := done.get(size // 10)) is None:
            continue
        statuses = {each.rows[0]["status"] for each in (*done[size], *tenth)}
        remark, holds = ", ".join(sorted(statuses)), statuses == {"verified"}
        what = f"{size:,} adding `if`s, `--check all`, against {size // 10}"
        large, small = (median(each.seconds for each in side) for side in (done[size], tenth))
        yield Figure(what, large, small, 15, remark, holds)
        large, small = (median(r.rows[0]["seconds"] for r in side) for side in (done[size], tenth))
        yield Figure("the same without start-up", large, small, 15, remark, holds)


def growth(folder: Path, runs: int) -> Iterator[Figure]:
    def measure(command: tuple[object, ...], text: str) -> tuple[float, float]:
        """The whole run, and the function's own time, which leaves start-up out."""
        source = folder / "long.rs"
        source.write_text(text)
        arguments = ("verify", source, "--json", "--no-cache", "--timeout", 600)
        done = [succeed(*command, *arguments) for _ in range(runs)]
        return median(r.seconds for r in done), median(r.rows[0]["seconds"] for r in done)

    released = _released(folder)
    for what, program, size in (
        ("borrowing `if`s", borrowing_ifs, 400),
        ("statements", statements, 2000),
    ):
        (old, _), (new, own) = (measure(each, program(size)) for each in (released, COMMAND))
        _, tenth = measure(COMMAND, program(size // 10))
        remark = f"without start-up, {own / tenth:.1f} times as long as {size // 10}"
        yield Figure(f"{size:,} {what}, against {RELEASE}", new, old, 0.5, remark)
    yield from value_growth(folder, runs)


PARTS: dict[str, Callable[[Path, int], Iterator[Figure]]] = {
    "file": one_file,
    "crate": whole_crate,
    "large": large_functions,
    "growth": growth,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    if args.runs < 1 or set(args.parts) - set(PARTS):
        parser.error(f"give at least one run, and parts among {', '.join(PARTS)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    succeed(*COMMAND, "doctor", "--prepare")

    print(f"{cores()} cores, {platform.system()} {platform.machine()}, median of {args.runs}\n")
    print("| What | Seconds | Baseline | Ratio | Target | Met | Remark |\n" + "|---" * 7 + "|")
    met = True
    for part in args.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder, _without_verdicts(Path(folder, "cache")):
            for figure in PARTS[part](Path(folder), args.runs):
                times = (figure.seconds, figure.baseline, figure.seconds / figure.baseline)
                cells = [figure.what, *(f"{each:.2f}" for each in times), f"{figure.target:g}"]
                cells += ["yes" if figure.met else "NO", figure.remark]
                print(f"| {' | '.join(cells)} |", flush=True)
                met &= figure.met
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
