"""Prusti's specifications in the value proof: `hooks` is where they join a run."""
