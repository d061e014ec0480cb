"""Runs rustc and cargo. No other package starts a compiler."""
