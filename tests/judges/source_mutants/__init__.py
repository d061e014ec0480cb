"""Breaks the source of published crates, lets rustc choose the mutants, and has Silicon judge."""
