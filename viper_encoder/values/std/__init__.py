"""What is trusted of std, read from `silver_templates/std`."""
