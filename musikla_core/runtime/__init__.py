"""Evaluation: the tree is compiled once, to closures that take a frame."""
