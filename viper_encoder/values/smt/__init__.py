"""Asks Z3 about a trace. An answer chooses what Silicon is given, or words a failure, but no
check is proved by it."""
