"""The events that are not notes: words, markers, chord symbols, clefs and pedals."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any
from xml.etree.ElementTree import Element

from musikla_core import INSTRUMENTS, ChordSymbol, Clef, Control, Event, Marker, Words

from .document import Exact
from .form import Visit
from .model import Direction, Part, Sheet
from .timing import written_tempos

#: From a played position and an element, the time, voice and place of an event.
Locate = Callable[[Exact, Element], dict[str, Any]]


def drop_derived_words(sheet: Sheet) -> None:
    """A score makes some words anew from the notes: "rit." over steps of tempo, "Swing", and new instruments."""
    changes = list(written_tempos(sheet))
    has_swing = any(each.kind == "swing" for part in sheet.parts for each in part.directions)
    for part in sheet.parts:
        words = [each for each in part.directions if each.kind == "words"]
        new_instruments = set(_instrument_changes(part)) if words else set()
        for each in words:
            at = bisect_right(changes, each.position)
            has_steps = changes[at - 1] == each.position and at < len(changes)
            has_steps = has_steps and (sheet.is_ours or changes[at] - each.position <= 4 * sheet.quarter)
            if (
                (each.value in ("rit.", "accel.") and has_steps)
                or (each.value in ("Swing", "Straight") and has_swing)
                or (each.position, each.value.lower()) in new_instruments
            ):
                each.kind = "played"


def _instrument_changes(part: Part) -> Iterator[tuple[Exact, str]]:
    playing = None
    for chord in part.chords:
        if chord.heads and (program := chord.heads[0].program) != playing:
            if playing:
                yield chord.position, INSTRUMENTS[program - 1].replace("_", " ")
            playing = program


class Signs:
    """The signs of one part, on every pass. After a jump, the clefs and pedals are those of the written place."""

    def __init__(self, part: Part, locate: Locate, seen: set[object]) -> None:
        """`seen` is shared by all parts, since each may have a copy of a rehearsal mark or a chord symbol."""
        self._locate, self._seen = locate, seen
        self._by_bar = {bar: list(group) for bar, group in groupby(part.directions, key=attrgetter("bar"))}
        self._settings: dict[tuple[str, int], list[Direction]] = {}
        for each in part.directions:
            if each.kind in ("clef", "pedal"):
                self._settings.setdefault((each.kind, each.staff if each.kind == "clef" else each.value[0]), []).append(
                    each
                )
        self._clefs: dict[int, str] = {}
        #: By controller: where the pedal went down.
        self._down: dict[int, Exact] = {}

    def events(self, visits: Sequence[Visit], starts: Sequence[Exact]) -> Iterator[Event]:
        following = 0
        for visit, start in zip(visits, starts, strict=False):
            if visit.bar != following:
                yield from self._restore(visit.bar, start)
            following = visit.bar + 1
            # A pedal comes up before it goes down again.
            for each in sorted(self._by_bar.get(visit.bar, ()), key=_releases_first):
                yield from self._event(each, start + each.offset)
        for control in self._down:  # or it would blur whatever follows
            yield Control(control, 0, **self._locate(starts[-1], self._settings["pedal", control][-1].element))

    def _restore(self, bar: int, position: Exact) -> Iterator[Event]:
        for (kind, number), changes in self._settings.items():
            at = bisect_right(changes, bar - 1, key=attrgetter("bar"))
            is_set_here = at < len(changes) and (changes[at].bar, changes[at].offset) == (bar, 0)
            if kind == "clef":
                yield from self._event(changes[at - 1], position) if at and not is_set_here else ()
            elif (is_down := bool(at) and changes[at - 1].value[1]) != (number in self._down):
                yield from self._pedal(number, is_down, position, changes[max(at - 1, 0)].element)

    def _event(self, sign: Direction, position: Exact) -> Iterator[Event]:
        kind, value = sign.kind, sign.value
        if kind == "pedal":
            yield from self._pedal(value[0], value[1], position, sign.element)
        elif kind == "clef" and self._clefs.get(sign.staff) != value:
            self._clefs[sign.staff] = value
            yield Clef(value, marks={"staff": sign.staff}, **self._locate(position, sign.element))
        elif kind == "words" and value:
            yield Words(value, marks={"staff": sign.staff}, **self._locate(position, sign.element))
        elif kind in ("marker", "symbol") and (kind, position, value) not in self._seen:
            self._seen.add((kind, position, value))
            yield (Marker if kind == "marker" else ChordSymbol)(value, **self._locate(position, sign.element))

    def _pedal(self, control: int, goes_down: bool, position: Exact, element: Element) -> Iterator[Event]:
        if goes_down and self._down.get(control) == position:
            return
        if self._down.pop(control, None) is not None:
            yield Control(control, 0, **self._locate(position, element))
        if goes_down:
            self._down[control] = position
            yield Control(control, 127, **self._locate(position, element))


def _releases_first(sign: Direction) -> tuple[Exact, bool]:
    return sign.offset, sign.kind == "pedal" and sign.value[1]
