"""The value proof: that a function's checks hold. `function.py` runs its stages in order.

    execute -> trace -> infer -> emit -> Silver
                          +----> witness

`execute` stands on `clauses`, `evaluate`, `model` and `std`. The later stages ask `smt`.
"""
