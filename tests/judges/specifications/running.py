"""Compiles programs with their clauses as assertions, and runs them. No verifier has a part."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from tests.judges.specifications.generator import Program

ALLOW = "#![allow(warnings, arithmetic_overflow, unconditional_panic)]\n"
_FALSE_CLAUSE = "a clause is false"
_MAIN = r"""
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
// The contracts of what a clause calls are not asserted, as they may lead back to the clause.
static IN_CLAUSE: AtomicBool = AtomicBool::new(false);
macro_rules! clause {
    ($holds:expr) => {
        if !crate::IN_CLAUSE.swap(true, crate::Relaxed) {
            let holds: bool = $holds;
            crate::IN_CLAUSE.store(false, crate::Relaxed);
            if !holds { panic!("FALSE_CLAUSE") }
        }
    };
}
MODULES
/// Stands for `exit`: the call ends, and nothing has gone wrong.
fn stop() -> ! { std::panic::resume_unwind(Box::new(Stopped)) }
struct Stopped;

pub struct Inputs(u64);
impl Inputs {
    /// A bound, a neighbour of one, or any number between them.
    fn number(&mut self, low: u8, high: u8) -> u8 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let any = low + ((self.0 >> 40) % ((high - low) as u64 + 1)) as u8;
        let edges = [low, high, low.saturating_add(1).min(high), high.saturating_sub(1).max(low)];
        *edges.get((self.0 >> 61) as usize).unwrap_or(&any)
    }
}

fn main() {
    std::panic::set_hook(Box::new(|info| {
        let at = info.location().unwrap();
        let mut place = format!("{}:{}", at.file(), at.line());
        if !place.starts_with("program") {
            let trace = std::backtrace::Backtrace::force_capture().to_string();
            let own = trace.lines().find_map(|line| line.trim().strip_prefix("at ./program"));
            place = format!("program{}", own.unwrap_or(".rs:0"));
        }
        let line = place.split(':').nth(1).unwrap();
        println!("panic {line} {}", info.to_string().lines().nth(1).unwrap_or(""));
    }));
    for (name, drive) in [DRIVERS] {
        println!("start 0 {name}");
        let (mut inputs, mut panics) = (Inputs(1), 0);
        for _ in 0..1000 {
            IN_CLAUSE.store(false, Relaxed);
            let call = std::panic::AssertUnwindSafe(|| drive(&mut inputs));
            panics += std::panic::catch_unwind(call).is_err_and(|it| !it.is::<Stopped>()) as u32;
            if panics == 5 { break }
        }
    }
}
"""


class NotCompiledError(Exception):
    pass


@frozen(order=True)
class Mishap:
    line: int
    """Of the program's text: the innermost that was running, if the panic is within std."""
    message: str

    @property
    def is_clause(self) -> bool:
        return self.message == _FALSE_CLAUSE


def run(programs: Sequence[Program]) -> list[list[Mishap]]:
    """How each went wrong, on up to 1,000 inputs."""
    modules = "\n".join(f'include!("{each.name}.rs");' for each in programs)
    drivers = (f'("{each.name}", {each.name}::drive as fn(&mut Inputs))' for each in programs)
    main = _MAIN.replace("MODULES", modules).replace("DRIVERS", ", ".join(drivers))
    with tempfile.TemporaryDirectory(prefix="pcg-viper-") as folder:
        Path(folder, "main.rs").write_text(ALLOW + main.replace("FALSE_CLAUSE", _FALSE_CLAUSE))
        for each in programs:
            Path(folder, f"{each.name}.rs").write_text(each.checked)
        flags = ("--edition=2021", "-Coverflow-checks=on", "-Cdebuginfo=line-tables-only")
        built = subprocess.run(
            ["rustc", *flags, "main.rs"], cwd=folder, capture_output=True, text=True
        )
        if built.returncode:
            raise NotCompiledError(built.stderr)
        command = [Path(folder, "main")]
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=True, timeout=600
        )
    found: list[set[Mishap]] = []
    for event, line, message in (each.split(" ", 2) for each in done.stdout.splitlines()):
        if event == "start":
            found.append(set())
        else:
            found[-1].add(Mishap(int(line), message))
    return [sorted(each) for each in found]
