"""From a trace to arguments that fail a check: out of a model, into data, and on to Rust."""
