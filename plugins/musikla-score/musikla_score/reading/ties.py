"""Follows one part through the bars as they are played, and joins its tied notes."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

from .document import Document, Exact
from .form import Visit
from .model import Chord, Head, Marks, Part
from .slurs import joined_spans

_SPANS = ("slur", "crescendo", "diminuendo")


@dataclass(slots=True)
class Played:
    """A note with all its tied heads, or a rest if it has no head."""

    start: Exact
    end: Exact
    #: The index of the visit in which it begins.
    visit: int
    chord: Chord
    head: Head | None
    marks: Marks


@dataclass(slots=True)
class _Tie:
    """One that waits for its second note."""

    note: Played
    head: Head
    chord: Chord
    visit: int


def played_notes(document: Document, part: Part, visits: Sequence[Visit], starts: Sequence[Exact]) -> list[Played]:
    by_bar = {bar: list(chords) for bar, chords in groupby(part.chords, key=attrgetter("bar"))}
    played: list[Played] = []
    ties: dict[tuple[int, Exact], list[_Tie]] = {}
    #: By voice, where its latest rest began.
    rested: dict[str, Exact] = {}
    joined: set[Head] = set()
    for number, visit in enumerate(visits):
        chords = by_bar.get(visit.bar, ())
        for chord in chords:
            start = starts[number] + chord.offset
            if not chord.heads and chord.length:
                played.append(Played(start, start + chord.length, number, chord, None, chord.marks))
                if chord.element.get("print-object") != "no":
                    rested[chord.voice] = start
            for head in chord.heads:
                marks = chord.marks | head.marks
                waiting = ties.get((head.pitch, head.cents)) if not chord.grace else None
                if waiting and chord.voice in rested:  # no tie reaches over a rest
                    since = rested[chord.voice]
                    waiting[:] = [tie for tie in waiting if tie.chord.voice != chord.voice or tie.note.end > since]
                if waiting and (tie := _tie_to(waiting, head, chord, start, number, chords)):
                    waiting.remove(tie)
                    joined.add(tie.head)
                    note = tie.note
                    note.end = max(note.end, start + head.length)
                    _join_marks(document, note.marks, marks, head)
                else:
                    played.append(note := Played(start, start + head.length, number, chord, head, marks))
                if head.starts_tie and not chord.grace:
                    waiting = ties.setdefault((head.pitch, head.cents), [])
                    waiting[:] = [*waiting[-8:], _Tie(note, head, chord, number)]
    for chord in part.chords:
        for head in chord.heads:
            if head.starts_tie and head not in joined:
                document.leave_out(
                    head.element, "ties from grace notes" if chord.grace else "ties that lead to no note"
                )
    return played


def _tie_to(
    waiting: Sequence[_Tie], head: Head, chord: Chord, start: Exact, visit: int, chords: Sequence[Chord]
) -> _Tie | None:
    if head.stops_tie:
        # A tie may cross to another voice, and may skip some notes, as those of a spread chord do.
        near = [tie for tie in waiting if tie.note.start < start and (tie.note.end == start or visit - tie.visit <= 1)]
        return min(near, key=lambda tie: (abs(start - tie.note.end), tie.chord.voice != chord.voice), default=None)
    # Some files do not mark a tie's second note. It is not one after a jump, or if it has a syllable to sing.
    if any(syllable.text for syllable in chord.syllables.values()):
        return None
    for tie in waiting:
        is_next = tie.note.end == start and chord.bar - tie.chord.bar == visit - tie.visit
        if is_next and tie.chord.voice == chord.voice and not _is_claimed(head, chord, chords):
            return tie
    return None


def _is_claimed(head: Head, chord: Chord, chords: Sequence[Chord]) -> bool:
    """Whether another note of this pitch and time says that it ends a tie."""
    at = bisect_left(chords, chord.offset, key=attrgetter("offset"))
    others = (other for each in chords[at : at + 20] if each.offset == chord.offset for other in each.heads[:20])
    return any(other.stops_tie and other.pitch == head.pitch for other in others)


def _join_marks(document: Document, marks: Marks, later: Marks, head: Head) -> None:
    for name, value in later.items():
        if name in _SPANS:
            marks[name] = joined_spans(marks.get(name, ""), value)
        elif name.startswith("lyric"):
            if value not in ("", "_") and marks.get(name, "") not in ("", "_"):
                document.leave_out(head.element, "syllables under the second of two tied notes")
            elif value not in ("", "_"):
                marks[name] = value
        elif name not in ("dynamic", "strum"):
            marks.setdefault(name, value)
