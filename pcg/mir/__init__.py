"""Frozen MIR: types, places, statements and bodies."""
