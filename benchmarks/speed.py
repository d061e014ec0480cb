"""Times pcg-viper against a baseline from the same run, and checks each ratio against its target.

    python -m benchmarks.speed [--runs N] [file] [crate] [growth]

Each figure is the median of N runs of the real command, in a new process. The jar, the JVM's
start-up archive and the parser's tables are in place beforehand, as after any first use.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from statistics import median
from typing import Any

from attrs import frozen

from benchmarks.crates import CORPUS, load_release
from pcg.rustc.tools.cache import cache_folder
from viper_encoder.silicon import Settings
from viper_encoder.silicon.settings import cores
from viper_encoder.silicon.tools import find_tools

COMMAND = (sys.executable, "-m", "viper_encoder")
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
    chosen.pending += BONUS;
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
    source.write_text(FORTY_LINES.replace("BONUS", "1"))
    silver.write_text(succeed(*COMMAND, "encode", source).output)
    tools = find_tools(Settings())
    stock = (
        tools.java.launcher,
        "-Xss128m",
        "--enable-native-access=ALL-UNNAMED",
        "-cp",
        tools.jar,
    )
    options = ("viper.silicon.SiliconRunner", "--logLevel", "OFF", "--z3Exe", tools.z3)
    verify = (*COMMAND, "verify", source, "--json")
    # Interleaved, so that a change in the machine's load falls on both sides.
    pairs = [
        (succeed(*stock, *options, silver).seconds, succeed(*verify, "--no-cache").seconds)
        for _ in range(runs)
    ]
    baseline = median(theirs for theirs, _ in pairs)
    yield Figure("a 40-line file, `--no-cache`", median(ours for _, ours in pairs), baseline, 0.75)

    succeed(*verify)
    again = median(succeed(*verify).seconds for _ in range(runs))
    jvm = succeed(*verify, observe=True).started_jvm
    remark = "a JVM was started" if jvm else "no JVM"
    yield Figure("the same file, unchanged", again, baseline, 0.15, remark, not jvm)
    yield Figure("`--watch`, from save to verdict", median(_saves(source, runs)), baseline, 0.25)


def _saves(source: Path, count: int) -> Iterator[float]:
    command = [*COMMAND, "verify", str(source), "--json", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watcher:
        assert watcher.stdout is not None
        try:
            watcher.stdout.readline()
            time.sleep(5)  # A person takes longer over an edit than the JVM does to start.
            for _ in range(count):
                time.sleep(1)
                started = time.perf_counter()
                # A number that no earlier run has left in the cache.
                source.write_text(FORTY_LINES.replace("BONUS", str(time.time_ns())))
                rows = json.loads(watcher.stdout.readline())["functions"]
                seconds = time.perf_counter() - started
                fresh = [(row["name"], row["status"]) for row in rows if not row["cached"]]
                if fresh != [("subsidise", "verified")]:
                    sys.exit(f"the save should have had one function proved anew, not {fresh}")
                yield seconds
        finally:
            watcher.terminate()


def whole_crate(folder: Path, runs: int) -> Iterator[Figure]:
    release = next(release for release in CORPUS if release.name == "regex-syntax")
    load_release(release).close()
    project = cache_folder("corpus", f"{release.name}-{release.version}")
    check = ("cargo", "check", "-q", "--manifest-path", project / "Cargo.toml", "-p", release.name)
    plain = {**os.environ, "CARGO_INCREMENTAL": "0"}
    baseline = median(
        succeed(*check, "--target-dir", folder / f"target{i}", env=plain).seconds
        for i in range(runs)
    )
    done = run(
        *COMMAND, "verify", project, "-p", release.name, "--json", "--no-cache", observe=True
    )
    proved = sum(row["status"] in ("verified", "conditional") for row in done.rows)
    remark = f"one run; {done.peak_bytes / GIB:.1f} GiB; {proved} of {len(done.rows)} proved"
    what = f"{release.name} {release.version}, `--no-cache`"
    yield Figure(what, done.seconds, baseline, 100, remark, done.peak_bytes < 4 * GIB)


def borrowing_ifs(count: int) -> str:
    steps = "".join(
        f"    let r = if n > {i} {{ &mut *a }} else {{ &mut *b }};\n    *r += 1;\n"
        for i in range(count)
    )
    return f"pub fn long(n: u32, a: &mut u32, b: &mut u32) {{\n{steps}}}\n"


def statements(count: int) -> str:
    steps = "    let r = &mut p.0;\n    *r += p.1;\n    let s = &p.0;\n    p.1 = *s;\n"
    return f"pub fn long(p: &mut (u32, u32)) {{\n{steps * (count // 4)}}}\n"


def growth(folder: Path, runs: int) -> Iterator[Figure]:
    def measure(text: str) -> tuple[float, float]:
        source = folder / "long.rs"
        source.write_text(text)
        command = (*COMMAND, "verify", source, "--json", "--no-cache", "--timeout", 600)
        done = [succeed(*command) for _ in range(runs)]
        return median(r.seconds for r in done), median(r.rows[0]["seconds"] for r in done)

    for what, program, size in (
        ("borrowing `if`s", borrowing_ifs, 400),
        ("statements", statements, 2000),
    ):
        (small, small_own), (large, large_own) = map(measure, (program(size // 10), program(size)))
        remark = f"{large_own / small_own:.1f} for the function's own time alone"
        yield Figure(f"{size:,} {what} against {size // 10}", large, small, 15, remark)


PARTS: dict[str, Callable[[Path, int], Iterator[Figure]]] = {
    "file": one_file,
    "crate": whole_crate,
    "growth": growth,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    if args.runs < 1 or set(args.parts) - set(PARTS):
        parser.error(f"give at least one run, and parts among {', '.join(PARTS)}")
    succeed(*COMMAND, "doctor", "--prepare")

    print(f"{cores()} cores, {platform.system()} {platform.machine()}, median of {args.runs}\n")
    print("| What | Seconds | Baseline | Ratio | Target | Met | Remark |\n" + "|---" * 7 + "|")
    met = True
    for part in args.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for figure in PARTS[part](Path(folder), args.runs):
                times = (figure.seconds, figure.baseline, figure.seconds / figure.baseline)
                cells = [figure.what, *(f"{each:.2f}" for each in times), f"{figure.target:g}"]
                cells += ["yes" if figure.met else "NO", figure.remark]
                print(f"| {' | '.join(cells)} |", flush=True)
                met &= figure.met
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
