"""Judges the proofs of specifications by running generated programs with their clauses asserted."""
