"""Prusti's specifications, read from the MIR that the stand-in's macros make rustc dump."""
