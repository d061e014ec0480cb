"""The forward analysis that computes a graph, and its annotations, at every point."""
