"""Passes from a trace to a trace. They add claims for Silicon to check, or leave facts out."""
