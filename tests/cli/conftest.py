"""Runs the real command in a folder of its own, with a cache of its own."""

import os
import subprocess
import sys

import pytest

GOOD = """\
pub struct Pair { left: i32, right: i32 }

pub fn pick<'a>(first: bool, a: &'a mut i32, b: &'a mut i32) -> &'a mut i32 {
    if first { a } else { b }
}

pub fn bump(p: &mut Pair) {
    *pick(true, &mut p.left, &mut p.right) = 1;
    p.left = 2;
}
"""

BAD = """\
pub fn bad() -> i32 {
\tlet mut größe = 1;
\tlet shared = &größe;
\tgröße = 2;
\t*shared
}

pub fn fine() {}
"""


class Cli:
    def __init__(self, folder, cache):
        self.folder, self.cache = folder, cache
        self.environment = {**os.environ, "PCG_VIPER_CACHE": str(cache)}

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def start(self, *arguments, stdout=subprocess.PIPE, **environment):
        return subprocess.Popen(
            [sys.executable, "-m", "viper_encoder", *map(str, arguments)],
            cwd=self.folder,
            env=self.environment | environment,
            stdout=stdout,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def __call__(self, *arguments, **environment):
        process = self.start(*arguments, **environment)
        out, err = process.communicate()
        assert "Traceback" not in err, err
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)


@pytest.fixture
def cli(tmp_path, cache_folder):
    made = Cli(tmp_path, cache_folder)
    made.write("good.rs", GOOD)
    made.write("bad.rs", BAD)
    return made
