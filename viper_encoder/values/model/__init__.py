"""Symbolic values and memory, and the log in which a run notes what it knows and has to show."""
