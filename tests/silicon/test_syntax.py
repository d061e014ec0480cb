"""The tree that Silicon is handed is the one that its parser makes of the text."""

import json
import subprocess
import sys
from pathlib import Path

from attrs import asdict

from pcg.rustc import load
from tests.silicon.samples import make, unit
from viper_encoder.pipeline.translate import translate
from viper_encoder.silicon import launch
from viper_encoder.silicon.syntax import steps_to_build
from viper_encoder.silver.link import link

ROOT = Path(__file__).parents[2]


def test_the_tree_is_the_parsers_and_has_its_lines(tools, tmp_path):
    units = [make(launch.REHEARSAL.read_text())]
    for file in (
        *ROOT.glob("tests/golden/*.rs"),
        ROOT / "tests/cases/accept/corners/crowded_joins.rs",
    ):
        with load(file) as crate:
            units += (translate(function).proof.unit for function in crate.functions)
    program = link(units, comments=False)
    (path := tmp_path / "batch.vpr").write_text(program.text)
    tree = steps_to_build(program)
    wrong = json.loads(json.dumps(tree).replace("ast.NeCmp", "ast.EqCmp"))
    done = subprocess.run(
        [sys.executable, "-m", "tests.silicon.compare_trees"],
        input=json.dumps([asdict(launch.plan(tools)), str(path), tree, wrong]),
        env=launch.environment(),
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["True", "False"], done.stderr


def test_what_no_core_proof_has_goes_as_text():
    assert steps_to_build(link([unit("unfold Cell(x)")], comments=False))
    for body in ("assert 1 < 2", "y := x", "assert Other(x)", "x.int := 1"):
        assert steps_to_build(link([unit(body)], comments=False)) is None
