"""Slices: what can affect a value, and what it can affect.

The analysis is that of Flowistry (Crichton et al., PLDI 2022), with the graphs for its aliases.
`cells` divides memory, `targets` finds the cells behind a reference, `effects` says what each
statement reads and writes, and `dependence` follows that through the body.
"""
