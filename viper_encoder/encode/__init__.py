"""Annotations to Silver. No I/O and no JVM."""
