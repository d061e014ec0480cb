"""Differential testing: rustc and Silicon judge the same generated functions."""
