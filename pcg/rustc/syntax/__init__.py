"""The syntax in which rustc prints MIR, types and paths. It knows nothing of any one crate."""
