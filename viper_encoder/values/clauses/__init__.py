"""Reads the clauses of specifications on the values of a run, with the pure functions in them."""
