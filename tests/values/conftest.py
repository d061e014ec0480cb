"""Verifies Rust text with a value proof."""

import pytest

from pcg.rustc import Options, load
from viper_encoder.pipeline import verify
from viper_encoder.values.goal import Goal, Level


@pytest.fixture
def rows_of(tmp_path, verifier):
    def rows_of(text, *questions):
        """For each goal, the rows by name."""
        path = tmp_path / "input.rs"
        path.write_text(text)
        with load(path, Options(values=True)) as crate:
            return [
                {row.name: row for row in verify(crate.functions, verifier, goal=g, smoke=g.smoke)}
                for g in questions or [Goal(Level.ALL)]
            ]

    return rows_of
