"""Synthesizers and effects for Musikla. It is used from the language, and has no Python API."""
