"""What is known of std: the files of `silver_templates/std`, and how a call uses them."""
