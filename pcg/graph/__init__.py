"""The graph itself: nodes, edges, validity conditions, capabilities and annotations."""
