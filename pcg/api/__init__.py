"""The library's surface: plain values and source names, over an engine that is free to change."""
