"""From a body, and what is known of its callees, to a trace."""
