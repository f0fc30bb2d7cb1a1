"""Notes as a guitarist writes them: F# and Bb. Both are valid here, and mean something else."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..music.errors import MusiklaError, Place
from ..syntax import tree
from .chords import bare_sevenths, chord_doubts

_WRITTEN = (tree.Sound, tree.Modifier)
_FLAT = r"(?<![\w,'/^!])[kK]?([A-Ga-g])b(?:[mM]|aug|dim|sus)?[0-9/.,']*(?!\w)"


def misspellings(program: tree.Program) -> Iterator[MusiklaError]:
    text = program.place.source.text
    # The text is searched first, since that is far quicker than looking closely at every note.
    signs = {match.start() for match in re.finditer("[#b](?<=[A-Ga-g,']#|[A-Gabdeg]b)", text)}
    has_sevenths = bool(re.search("[79](?<=[A-G,'].)", text))
    if not (signs or has_sevenths or "[" in text):
        return
    rows: list[tree.Sequence] = []
    suspects: list[tree.Sound | tree.Modifier] = []
    for part in tree.without_notes(program):
        if isinstance(part, tree.Sequence):
            rows.append(part)
        if isinstance(part, tuple | list):
            written = [each for each in part if each.__class__ in _WRITTEN]
            suspects += [each for each in written if each.text[0] == "[" or each.place.end in signs]
    for row in rows if has_sevenths else ():
        yield from bare_sevenths(row)
    doubts = chord_doubts(
        {each.text: each for each in suspects if isinstance(each, tree.Sound) and each.text[0] == "["}
    )
    flats: list[tuple[str, MusiklaError]] = []
    for each in suspects:
        source, start, end = each.place
        sign, key = Place(source, end, end + 1), "K" * (each.text[0] in "kK")
        if each.text in doubts:
            yield MusiklaError(doubts[each.text][0], each.place, doubts[each.text][1])
        elif sign.text == "#" and (note := re.fullmatch(r"[kK]?([A-Ga-g][,']*)", each.text)):
            message = "this # starts a comment, so the rest of the line is not played"
            yield MusiklaError(message, sign, f"a sharp is written {key}^{note[1]}")
        elif sign.text == "b" and (flat := re.compile(_FLAT).match(text, start)):
            hint = f"a flat is written {key}_{flat[1]}"
            flats.append((key or flat[1], MusiklaError("this b is a note of its own", sign, hint)))
    yield from _meant_as_flats(flats, rows) if flats else ()


def _meant_as_flats(flats: list[tuple[str, MusiklaError]], rows: list[tree.Sequence]) -> Iterator[MusiklaError]:
    """In ABC's style Bb is a leap and ab a step. The program's other notes that touch tell how its author writes."""
    signs = {warning.place.start for _, warning in flats if warning.place}
    touching = {
        one.text + two.text
        for row in rows
        for one, two in pairwise(row.items)
        if one.place.end == two.place.start and isinstance(one, tree.Sound) and isinstance(two, tree.Sound)
        if two.place.start not in signs
    }
    has_octaves = any(f"{letter}{letter.lower()}" in touching for letter in "ACDEFG")
    has_flats = not touching and any(letter not in "abg" for letter, _ in flats)
    for letter, warning in flats:
        if has_flats if letter.islower() else not (letter == "B" and has_octaves):
            yield warning
