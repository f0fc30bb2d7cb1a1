"""Leaves out the rests that say nothing."""

from .model import Notation


def without_needless_rests(lines: list[list[Notation.Item]]) -> list[list[Notation.Item]]:
    """A rest that the lines of a bar share is printed once."""
    printed = set()
    for line in lines:
        for at, item in enumerate(line):
            if not (item.tones or item.hidden or item.tuplet):
                line[at] = item._replace(hidden=(item.offset, item.length) in printed)
                printed.add((item.offset, item.length))
    return lines
