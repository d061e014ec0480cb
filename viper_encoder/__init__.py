"""Place Capability Graphs to Silver, and Silver to a verdict."""
