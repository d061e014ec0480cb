"""The value proof: that a function cannot panic or overflow. docs/values.md explains it.

The body is run on symbolic values (`function`), which leaves a trace of facts and obligations
without branches. What the checks need of that trace becomes one Silver method (`method`).
"""
