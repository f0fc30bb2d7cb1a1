"""The typed sequence language."""
