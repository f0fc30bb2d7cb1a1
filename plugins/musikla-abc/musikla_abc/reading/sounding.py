"""Makes the events of a tune: as they are written, and as `%%musikla` says that they sound."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any

from musikla_core import Control, Event, Marker, Music, Note, Place, Rest, Voice, Written, play_marks

from ..marks import ACCENTS, DOTS, HAIRPINS, ORNAMENTS
from ..phrasing import PLAIN, STRAIGHT, Phrasing, swing_delay
from .bars import Head, Marks, Printed
from .repeats import check_size
from .timing import TempoMap

_PLAYABLE = {*ACCENTS, *ORNAMENTS, "fermata", "strum"}
#: Before the name of a mark, this hides it from play_marks().
_SILENT = "silent_"


@dataclass(slots=True)
class PendingEvent:
    """An event before it is final, as a tie may lengthen it.

    It is a note if it has a head, a marker, control or sign if it has an attachment, and otherwise a rest.
    """

    start: Fraction
    end: Fraction
    voice: Voice
    place: Place
    head: Head | None = None
    attachment: str | tuple[int, int] | Printed | None = None
    phrasing: Phrasing = PLAIN
    marks: Marks | None = None
    #: Where it is written, if grace notes or a hornpipe's swing have moved it.
    written_start: Fraction | None = None
    written_end: Fraction | None = None
    #: If it is not its voice's, as under a hairpin.
    velocity: int | None = None


def shape_hairpins(pendings: Sequence[PendingEvent]) -> None:
    """Under `hairpins=on`, velocities go evenly from the first note to the last."""
    for mark in HAIRPINS:
        runs: list[list[PendingEvent]] = []
        under = (each for each in pendings if each.marks and mark in each.marks and each.phrasing.hairpins == "on")
        for _, group in groupby(under, key=lambda each: each.start):
            chord = list(group)
            word = (chord[0].marks or {})[mark]
            if runs and word != "start":
                runs[-1] += chord
            if word != "continue":
                runs.append(chord)
        for run in runs:
            first, last = run[0], run[-1]
            for each in run if first.start < last.start else ():
                share = (each.start - first.start) / (last.start - first.start)
                each.velocity = round(first.voice.velocity + (last.voice.velocity - first.voice.velocity) * share)


class Sounding:
    """Turns pending events into events, and those into music."""

    def __init__(self, tempo_map: TempoMap, plays_marks: bool) -> None:
        self._seconds, self._plays_marks = tempo_map.seconds, plays_marks

    def check_size(self, pendings: Sequence[PendingEvent], end: Fraction, place: Place) -> None:
        """Refuse a tune that its trills and fermatas would take past the limits, before they are played."""
        if not self._plays_marks:
            return
        marked = [(each, each.marks) for each in pendings if each.marks]
        holds = {(each.start, each.end): each.phrasing.fermata for each, marks in marked if "fermata" in marks}
        added = sum(
            (self._seconds(stop) - self._seconds(start)) * (times - 1) for (start, stop), times in holds.items()
        )
        trills = (each for each, marks in marked if "trill" in marks and each.phrasing.ornaments != "off")
        notes = 32 * sum(each.end - each.start for each in trills) * max(holds.values(), default=1)
        check_size(int(notes), float(self._seconds(end) + added), place)

    def events(self, pendings: Sequence[PendingEvent], bar_lines: list[Fraction]) -> Iterator[Event]:
        for pending in pendings:
            if pending.phrasing.ornaments == "first" and pending.head and ORNAMENTS.keys() & (pending.marks or ()):
                yield from self._ornament(pending, bar_lines)
            else:
                yield self._event(pending, bar_lines)

    def music(self, events: list[Event], duration: Fraction) -> Music:
        if not self._plays_marks:
            return Music.from_events(events, duration)
        played = play_marks(events, duration, _PLAYABLE)
        return Music.from_events([_with_silent_marks(event) for event in played.events()], played.duration)

    def _event(self, pending: PendingEvent, bar_lines: list[Fraction]) -> Event:
        time, end = self._seconds(pending.start), self._seconds(pending.end)
        common: dict[str, Any] = {"time": time, "duration": end - time, "voice": pending.voice, "place": pending.place}
        if pending.phrasing is not PLAIN or pending.written_start is not None:
            start, stop = map(self._seconds, _sounding(pending, bar_lines))
            common |= {"time": start, "duration": stop - start, "written": self._written(pending, start)}
        if (pending.marks or pending.phrasing is not PLAIN) and (marks := self._marks(pending)):
            common["marks"] = marks
        if head := pending.head:
            if head.cents:
                common["cents"] = head.cents
            velocity = pending.voice.velocity if pending.velocity is None else pending.velocity
            return Note(head.pitch, velocity, head.spelling, head.follows_key, **common)
        match pending.attachment:
            case None:
                return Rest(**common)
            case str(text):
                return Marker(text, **common)
            case Printed(kind, text):
                return kind(text, **common)
        return Control(*pending.attachment, **common)

    def _written(self, pending: PendingEvent, sounds_at: Fraction) -> Written | None:
        if pending.marks and "grace" in pending.marks:
            return None
        start = self._seconds(pending.start if pending.written_start is None else pending.written_start)
        return Written(self._seconds(pending.written_end or pending.end) - start, start - sounds_at)

    def _marks(self, pending: PendingEvent) -> Marks:
        marks, phrasing = dict(pending.marks or {}), pending.phrasing
        if pending.head and phrasing.swing != STRAIGHT:
            marks["swing"] = phrasing.swing
        if pending.head and phrasing.legato > 1 and not any(dot in marks for dot in DOTS):
            marks["legato"] = True
        for name in _PLAYABLE & marks.keys() if self._plays_marks else ():
            if not (value := phrasing.played(name)):
                marks[_SILENT + name] = marks.pop(name)
            elif value is not True:
                marks[name] = value
        return marks

    def _ornament(self, pending: PendingEvent, bar_lines: list[Fraction]) -> Iterator[Event]:
        """Its notes, each of which is then swung, shortened and held like any other."""
        whole = self._event(pending, bar_lines)
        start, end = self._seconds(pending.start), self._seconds(pending.end)
        plain = whole.replace(time=start, duration=end - start, written=None, marks=pending.marks)
        rate = (pending.end - pending.start) / (end - start)
        for note in play_marks([plain], only=ORNAMENTS).notes():
            begin = pending.start + (note.time - start) * rate
            piece = replace(pending, start=begin, end=begin + note.duration * rate, written_start=None)
            time, stop = map(self._seconds, _sounding(piece, bar_lines))
            if note.written and not note.written.printed:
                written, marks = note.written, {name: mark for name, mark in whole.marks.items() if name != "fermata"}
            else:
                written, marks = self._written(pending, time) or Written(), dict(whole.marks)
            yield note.replace(time=time, duration=stop - time, written=written, marks=marks)


def _with_silent_marks(event: Event) -> Event:
    if not (event.has_details and any(name.startswith(_SILENT) for name in event.marks)):
        return event
    silent = {name.removeprefix(_SILENT): mark for name, mark in event.marks.items() if name.startswith(_SILENT)}
    return event.replace(marks={n: mark for n, mark in event.marks.items() if not n.startswith(_SILENT)} | silent)


def _sounding(pending: PendingEvent, bar_lines: list[Fraction]) -> tuple[Fraction, Fraction]:
    """Its start and end as `%%musikla` has them: first swung, and then shortened or lengthened."""
    phrasing, marks = pending.phrasing, pending.marks or {}
    if phrasing is PLAIN:
        return pending.start, pending.end

    def swung(position: Fraction) -> Fraction:
        passed = bisect_right(bar_lines, position)
        if not 0 < passed < len(bar_lines):
            return position
        delay = swing_delay(position - bar_lines[passed - 1], phrasing.swing)
        return min(position + delay, bar_lines[passed])

    # With a length for grace notes, they and their note are counted from the beat that it is written on.
    beat = pending.written_start if phrasing.grace and pending.written_start is not None else pending.start
    lead = pending.start - beat
    start, end = swung(beat), swung(pending.end)
    if phrasing.grace and "grace" in marks:
        return start + lead, start + lead + (pending.end - pending.start) * phrasing.gracelegato
    if end <= start + lead:  # a triplet stays in place, so a swung note may pass it
        end = start + pending.end - beat
    if not pending.head:
        return start, end
    share = phrasing.staccato if any(dot in marks for dot in DOTS) else phrasing.legato
    return start + lead, start + lead + (end - start - lead) * share
