"""The trace that running a body leaves, as frozen data. Every later stage starts from it."""
