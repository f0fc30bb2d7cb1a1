"""Finds a program's mistakes before it is played."""
