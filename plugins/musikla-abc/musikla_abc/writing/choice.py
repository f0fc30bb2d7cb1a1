"""Chooses between the written rhythm and the one that sounds.

A tune is both a score and a file to play. It has the written rhythm only if reading it back shows that nothing is lost.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import nan
from typing import NamedTuple

from musikla_core import Control, Event, Marker, MusiklaError, Note, Score, Source

from ..reading.bars import SUSTAIN
from ..reading.book import Book
from ..reading.performance import perform
from ..reading.tune import Tune
from .details import marks_of, written_of
from .tune import tune_text

#: Seconds. ABC has to round some tempos, so even a plain tune reads back no closer than this.
_TOLERANCE = 0.001
#: Cents. A score prints any other pitch as the nearest note.
_NEAR_A_QUARTER = 15
#: Seconds by which a player's timing, or that of humanize(), may differ from the page.
_LOOSENESS = 0.05


class Draft(NamedTuple):
    """A tune's text, and the warnings to give if it is the one that is kept."""

    text: str
    warnings: list[str]


class _Heard(NamedTuple):
    """A note, a marker or a move of the pedal, reduced to what two tunes are compared by."""

    what: str
    start: float
    end: float


def best_draft(events: Sequence[Event], duration: Fraction, title: str | None) -> Draft | None:
    """None if there are no notes to write."""
    written = _draft(events, duration, title)
    if not any(map(written_of, events)):
        return written
    heard, length = _read_back(written)
    is_exact = _agree(heard, _heard(events))
    if is_exact and _is_near(length, float(duration)):
        return written
    # Writing what sounds may round the times too, as it does for humanize(). Then it may be no better.
    sounding = _draft([_as_it_sounds(event) for event in events], duration, title)
    other_heard, other_length = _read_back(sounding)
    # Rests fill the last bar, so the lengths differ if the two rhythms suggest different pickups.
    has_length = _is_near(length, other_length) or _is_near(length, float(duration))
    if has_length and (is_exact or _agree(heard, other_heard)):
        return written
    is_rounded_anyway = not _agree(other_heard, _heard(events))
    return written if is_rounded_anyway and _agree(heard, _heard(events), _LOOSENESS) else sounding


def _draft(events: Sequence[Event], duration: Fraction, title: str | None) -> Draft | None:
    score = Score.from_events(events, duration)
    if not score.parts:
        return None
    warnings: list[str] = []
    return Draft(tune_text(score if title is None else replace(score, title=title), warnings.append), warnings)


def _as_it_sounds(event: Event) -> Event:
    """Without the marks that would tell a player to swing or shorten it a second time."""
    applied = ("swing", "staccato", "legato") if written_of(event) else ("swing",)
    if marks := marks_of(event):
        event = event.replace(marks={name: value for name, value in marks.items() if name not in applied})
    return event.replace(written=None) if written_of(event) else event


def _read_back(draft: Draft | None) -> tuple[list[_Heard], float]:
    """What it plays, and for how many seconds. If it cannot be read, the length is NaN, which is near no other."""
    if draft:
        book = Book(Source("tune.abc", draft.text))
        with suppress(MusiklaError):  # the reader's limits are lower than the writer's
            music = perform(Tune(book, book.entries[0], swing=True))
            return _heard(music.events()), float(music.duration)
    return [], nan


def _heard(events: Iterable[Event]) -> list[_Heard]:
    heard = []
    for event in events:
        start, end = event.seconds()
        if isinstance(event, Note) and event.voice.drums:  # a drum has no length
            heard.append(_Heard(f"drum {event.pitch}", start, start))
        elif isinstance(event, Note):
            heard.append(_Heard(f"note {_quarter_tones(event)}", start, end))
        elif isinstance(event, Marker):
            heard.append(_Heard(f"marker {event.text}", start, start))
        elif isinstance(event, Control) and event.control == SUSTAIN:
            heard.append(_Heard(f"pedal {event.value >= 64}", start, start))
    return sorted(heard)


def _quarter_tones(note: Note) -> int:
    """Its pitch in quarter tones, since one between two keys may be read back from either."""
    cents = float(note.cents) if note.has_details and type(note).cents is Note.cents else 0
    is_quarter = abs(cents % 100 - 50) <= _NEAR_A_QUARTER
    return 2 * note.pitch + (round(cents / 50) if is_quarter else 2 * round(cents / 100))


def _agree(one: Sequence[_Heard], other: Sequence[_Heard], within: float = _TOLERANCE) -> bool:
    return len(one) == len(other) and all(
        a.what == b.what and _is_near(a.start, b.start, within) and _is_near(a.end, b.end, within)
        for a, b in zip(one, other, strict=True)
    )


def _is_near(one: float, other: float, within: float = _TOLERANCE) -> bool:
    return abs(one - other) <= within
