"""Silver as data: its syntax, its printer, and units of declarations."""
