"""Sends music to outputs."""
