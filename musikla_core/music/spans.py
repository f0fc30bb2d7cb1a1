"""Slurs and hairpins. Each note under one says whether it is the "start" of it, or is to "continue" it.

A "restart" ends one and begins the next. Slurs within slurs have a word each, outermost first, and "-" is none.
"""

from collections.abc import Sequence
from itertools import groupby

from .events import Event, Note, marks_of
from .ornaments import is_main_note, is_printed
from .written import marked, unmarked, written_times

HAIRPINS = ("crescendo", "diminuendo")
_BACKWARDS = {"slur": "slur", "crescendo": "diminuendo", "diminuendo": "crescendo"}


def span_words(event: Event, name: str) -> list[str]:
    """Any other value, such as true, goes on with what is there."""
    value = marks_of(event).get(name)
    words = value.split() if isinstance(value, str) else ["continue"] if value else []
    return [word if word in ("start", "restart", "-") else "continue" for word in words]


def line_of(event: Event) -> tuple[object, ...]:
    marks = marks_of(event)
    return event.voice.name, marks.get("staff"), marks.get("line")


def _onset_of(note: Event) -> tuple[object, ...]:
    """A grace note comes before the note that is written where it begins."""
    return written_times(note)[0], not marks_of(note).get("grace")


class SpanStarts:
    """Hears the notes under one slur or hairpin in order, and says what each is to it."""

    def __init__(self) -> None:
        self._firsts: dict[tuple[object, ...], tuple[object, ...]] = {}

    def word(self, note: Note) -> str:
        onset = _onset_of(note)
        return "start" if is_printed(note) and self._firsts.setdefault(line_of(note), onset) == onset else "continue"


def without_hairpin(event: Event) -> Event:
    return unmarked(unmarked(event, HAIRPINS[0]), HAIRPINS[1]) if event.has_details else event


def for_reversing(events: Sequence[Event]) -> list[Event]:
    """Each span starts at its last note, and each hairpin goes the other way."""
    spans: dict[tuple[str, int, object], list[tuple[tuple[object, ...], str, int]]] = {}
    new: dict[int, dict[str, list[str]]] = {}
    for at, event in enumerate(events):
        for name in _BACKWARDS if event.has_details and is_printed(event) else ():
            for level, word in enumerate(words := span_words(event, name)):
                new.setdefault(at, {})[name] = words
                if word != "-" and (name == "slur" or is_main_note(event)):
                    spans.setdefault((name, level, line_of(event)), []).append((_onset_of(event), word, at))
    for (name, level, _), notes in spans.items():
        is_last = True
        for _, group in groupby(sorted(notes, reverse=True), key=lambda note: note[0]):
            chord = list(group)
            for _, word, at in chord:
                new[at][name][level] = "start" if is_last else "restart" if word == "restart" else "continue"
            is_last = chord[0][1] == "start"
    turned = list(events)
    for at, own in new.items():
        marks = {_BACKWARDS[name]: " ".join(words) for name, words in own.items()}
        turned[at] = marked(without_hairpin(events[at]), **marks)
    return turned
