"""Judges the value proof by running generated functions."""
