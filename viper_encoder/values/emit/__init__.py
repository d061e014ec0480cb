"""From a trace to Silver."""
