"""Checks that each loan which rustc holds in scope blocks its place in the graph."""
