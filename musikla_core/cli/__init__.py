"""The `musikla` command: one module a subcommand."""
