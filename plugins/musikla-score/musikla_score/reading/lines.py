"""Prepares each part's notes for playing: their lines, slurs, words and dynamics."""

from collections import Counter

from .document import Document
from .dynamics import Dynamics
from .lyrics import mark_lyrics
from .model import Chord, Part, Sheet
from .slurs import mark_slurs


def mark_part(document: Document, sheet: Sheet, part: Part) -> None:
    lines: dict[str, list[Chord]] = {}
    for chord in part.chords:
        lines.setdefault(chord.voice, []).append(chord)
        if len(chord.heads) > 1 and chord.heads[0].marks:
            _place_ornaments(chord, sheet.is_ours)
    for line in lines.values():
        _place_graces(line)
        mark_lyrics(document, line)
    _number_lines(lines)
    mark_slurs(document, part, lines)
    Dynamics(document, sheet, part).mark()


def _place_ornaments(chord: Chord, is_ours: bool) -> None:
    """Programs write a chord's ornament on its first note. It is meant for the top one, and in Musikla for all."""
    if not any(head.marks for head in chord.heads[1:]):
        ornaments, chord.heads[0].marks = chord.heads[0].marks, {}
        for head in chord.heads if is_ours else [max(chord.heads, key=lambda head: head.pitch)]:
            head.marks |= ornaments


def _place_graces(line: list[Chord]) -> None:
    """A grace note stands on the staff of the note that it leads to."""
    following = None
    for chord in reversed(line):
        if not chord.grace:
            following = chord if chord.heads else None
            continue
        for at, head in enumerate(chord.heads):
            head.marks |= {"grace": chord.grace, "grace_chord": bool(at) or None}
            if following and following.position == chord.position:
                head.staff = chord.staff = following.heads[0].staff


def _number_lines(lines: dict[str, list[Chord]]) -> None:
    """On each staff, its own voices come first, and then those that cross over to it."""
    visitors: dict[int, list[tuple[bool, int, str]]] = {}
    for voice, line in lines.items():
        staves = Counter(head.staff for chord in line for head in chord.heads)
        for staff, count in staves.items():
            visitors.setdefault(staff, []).append((count < max(staves.values()), len(voice), voice))
    numbers = {(staff, each[2]): at for staff, own in visitors.items() for at, each in enumerate(sorted(own), 1)}
    for voice, line in lines.items():
        for chord in line:
            for head in chord.heads:
                head.marks["staff"], head.marks["line"] = head.staff, numbers[head.staff, voice]
            if not chord.heads:
                number = numbers.get((chord.staff, voice), len(visitors.get(chord.staff, ())) + 1)
                chord.marks = {"staff": chord.staff, "line": number, "fermata": chord.marks.get("fermata")}
