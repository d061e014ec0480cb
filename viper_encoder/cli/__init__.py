"""The command line. Each subcommand is a module with a `run(args) -> int`."""
