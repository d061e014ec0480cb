"""The few questions that the engine asks of the borrow checker."""
