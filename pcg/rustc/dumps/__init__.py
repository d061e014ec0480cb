"""Reads what rustc dumps of each body, and turns it into MIR."""
