"""Compiles Rust and runs it, to see where it panics. It shares nothing with the proof."""

from __future__ import annotations

import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

_HARNESS = """
thread_local!(static PANIC_LINE: std::cell::Cell<u32> = std::cell::Cell::new(0));
fn panic_line(run: impl FnOnce()) -> Option<u32> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
    outcome.err().map(|_| PANIC_LINE.get())
}
fn main() {
    std::panic::set_hook(Box::new(|info| {
        let at = info.location().unwrap();
        PANIC_LINE.set(if at.file() == file!() { at.line() } else { 0 })
    }));
    BODY
}
"""
# Edge values in all combinations, and then every pair of `a` and `b`.
_SEARCH = """
    let edges = [0u8, 1, 2, 3, 7, 8, 15, 64, 127, 128, 129, 200, 254, 255];
    let mut shapes = vec![Shape::Dot];
    for n in [0, 1, 155, 156, 255] {
        shapes.extend([Shape::Line(n), Shape::Frame { w: n, open: n != 1 }]);
    }
    let mut lists: Vec<Vec<u8>> = vec![vec![], vec![3, 200, 0], vec![1; 4], vec![0, 9, 0, 9, 255]];
    for x in [0, 7, 255] {
        lists.extend([vec![x], vec![x, 1], vec![200, x]]);
    }
    let mut inputs = vec![];
    for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (*a, *b))) {
        for e in 0..shapes.len() {
            inputs.extend((0..lists.len()).map(|xs| (a, b, e, xs)));
        }
    }
    inputs.extend((0..1usize << 16).map(|n| (n as u8, (n >> 8) as u8, n % 11, n % 13)));
    let functions: &[fn(u8, i8, Shape, &mut [u8]) -> u8] = &[FUNCTIONS];
    for (number, function) in functions.iter().enumerate() {
        let (mut at, mut panics, mut buffer) = (0, 0, [0u8; 8]);
        while at < inputs.len() && panics < 40 {
            let line = panic_line(|| while at < inputs.len() {
                let (a, b, e, xs) = inputs[at];
                let list = &mut buffer[..lists[xs].len()];
                list.copy_from_slice(&lists[xs]);
                function(a, b as i8, shapes[e], list);
                at += 1;
            });
            if let Some(line) = line {
                println!("{number} {line}");
                // The inputs next to it would mostly panic at the same line.
                (at, panics) = (at + 997, panics + 1);
            }
        }
    }
"""


def search_panics(source: str, functions: Sequence[str]) -> dict[str, set[int]]:
    """The lines at which generated functions were seen to panic. 0 is a line of std."""
    found: defaultdict[str, set[int]] = defaultdict(set)
    for line in run_main(source, _SEARCH.replace("FUNCTIONS", ", ".join(functions))):
        number, at = map(int, line.split())
        found[functions[number]].add(at)
    return found


def run_calls(source: str, calls: Sequence[str]) -> list[int | None]:
    """For each call, the line at which it panics, or None if it returns."""
    body = (
        f'println!("{{}}", panic_line(|| {{ {call}; }}).map_or(-1, i64::from));' for call in calls
    )
    return [None if line == "-1" else int(line) for line in run_main(source, "\n".join(body))]


def run_main(source: str, body: str) -> list[str]:
    """What the statements print, at the root of a crate that starts with the source."""
    with tempfile.TemporaryDirectory(prefix="pcg-viper-") as folder:
        path, program = Path(folder, "main.rs"), Path(folder, "main")
        path.write_text(source + _HARNESS.replace("BODY", body), encoding="utf-8")
        flags = ("--edition=2021", "--cap-lints=allow", "-Coverflow-checks=on")
        built = subprocess.run(
            ["rustc", *flags, "-o", program, path], capture_output=True, text=True
        )
        if built.returncode:
            raise RuntimeError(f"rustc rejects the program:\n{built.stderr[:3000]}")
        done = subprocess.run([program], capture_output=True, text=True, check=True, timeout=600)
    return done.stdout.splitlines()
