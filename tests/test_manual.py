"""Runs the commands in the README and the tutorial, and holds the manual to the code."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from silver_templates import rules
from viper_encoder.values.trace import theories

ROOT = Path(__file__).parent.parent


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/slice.md"])
def test_commands_print_what_the_page_shows(page, tmp_path, tools):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    steps = [step for block in blocks(page, "console") for step in block.split("$ ")[1:]]
    assert steps
    for step in steps:
        command, *shown = step.splitlines()
        done = shell(command, tmp_path)
        assert done.returncode == any("failed" in line for line in shown), done.stderr
        for line in shown:
            assert line.strip() in done.stdout, done.stdout


def test_the_first_line_of_the_readme_sets_up_and_verifies(tmp_path, tools):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "tests", "target")
    checkout = shutil.copytree(ROOT, tmp_path / "checkout", ignore=ignored)
    done = shell(blocks("README.md", "sh")[0], checkout)
    assert done.returncode == 0, done.stderr
    assert "2 verified" in done.stdout


def test_rust_in_the_manual_is_from_the_example():
    example = "".join(path.read_text() for path in ROOT.glob("examples/*.rs"))
    for block in blocks("README.md", "rust") + blocks("docs/tutorial.md", "rust"):
        assert block in example


def test_each_trusted_rule_is_documented_with_its_reason():
    page = (ROOT / "docs/soundness.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", page, re.MULTILINE)
    assert rows == [(rule.name, rule.reason) for rule in (*rules(), *theories.rules())]


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
