"""Plays music: the transport, the running parts and the scheduler."""
