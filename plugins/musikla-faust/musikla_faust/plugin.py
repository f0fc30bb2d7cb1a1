"""The entry point."""

MUSIKLA_API = 2
