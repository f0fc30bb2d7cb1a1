"""Chooses, opens and closes the outputs of a run."""
