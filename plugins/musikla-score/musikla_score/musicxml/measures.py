"""The measures of one part."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from xml.etree.ElementTree import Element

from musikla_core import Note, Score

from ..markup import add
from . import directions
from .directions import Direction
from .notes import NoteWriter, beams
from .swing import played_shares

_CLEFS = {
    "treble": ("G", 2), "bass": ("F", 4), "alto": ("C", 3), "treble-8": ("G", 2), "bass-8": ("F", 4),
    "percussion": ("percussion", None),
}  # fmt: skip
_VOICES_A_STAFF = 4


class PartWriter:
    """Writes the `<measure>` elements of one part."""

    def __init__(
        self,
        score: Score,
        number: int,
        swing_words: Sequence[tuple[int, Fraction, str]],
        heads: list[Note] | None,
        engraved: bool,
    ) -> None:
        self._engraved = engraved
        self._bars = score.bars
        self._part = part = score.parts[number]
        self._is_top = number == 0
        lengths = {item.length for staff in part.staves for bar in staff for line in bar.lines for item in line}
        lengths |= {offset for staff in part.staves for bar in staff for offset, _ in bar.pedals}
        lengths |= {tempo.offset for bar in score.bars for tempo in bar.tempos}
        lengths |= {offset for bar in score.bars for offset, _ in bar.markers}
        #: By bar, for the top staff.
        self._swing: dict[int, list[Direction]] = {}
        for at, offset, text in swing_words:
            self._swing.setdefault(at, []).append(directions.of_swing_words(offset, text))
        for (at, offset), share in () if engraved else played_shares(part):
            self._swing.setdefault(at, []).append(directions.of_swing_share(offset, share))
        lengths |= {mark.offset for marks in self._swing.values() for mark in marks}
        #: Divisions to the whole note.
        self._whole = lcm(4, *(length.denominator for length in lengths))
        self._notes = NoteWriter(part, number, self._whole, heads)

    def write(self, parent: Element) -> None:
        first = 0 if self._bars[0].is_pickup else 1
        for at, bar in enumerate(self._bars):
            is_short = bar.length < Fraction(*bar.metre)
            measure = add(parent, "measure", number=first + at, implicit="yes" if is_short else None)
            self._attributes(measure, at)
            self._staves(measure, at)
            if at + 1 == len(self._bars):
                add(add(measure, "barline", location="right"), "bar-style", "light-heavy")
            elif (following := self._bars[at + 1]).key.sharps != bar.key.sharps or directions.opens_section(following):
                add(add(measure, "barline", location="right"), "bar-style", "light-light")

    def _attributes(self, measure: Element, at: int) -> None:
        bar, before, staves = self._bars[at], self._bars[at - 1], self._part.staves
        attributes = add(measure, "attributes")
        if not at:
            add(attributes, "divisions", self._whole // 4)
        if not at or (bar.key.sharps != before.key.sharps and not self._part.drums):
            key = add(attributes, "key")
            add(key, "fifths", 0 if self._part.drums else bar.key.sharps)
            add(key, "mode", "none" if self._part.drums else "minor" if bar.key.minor else "major")
        if not at or bar.metre != before.metre:
            time = add(attributes, "time")
            add(time, "beats", bar.metre[0])
            add(time, "beat-type", bar.metre[1])
        if not at and len(staves) > 1:
            add(attributes, "staves", len(staves))
        for number, staff in enumerate(staves, 1):
            if not at or staff[at].clef != staff[at - 1].clef:
                clef = add(attributes, "clef", number=number if len(staves) > 1 else None)
                sign, line = _CLEFS[staff[at].clef]
                add(clef, "sign", sign)
                if line:
                    add(clef, "line", line)
                if staff[at].clef.endswith("-8"):
                    add(clef, "clef-octave-change", -1)
        if not len(attributes):
            measure.remove(attributes)

    def _staves(self, measure: Element, at: int) -> None:
        bar, started = self._bars[at], False
        for staff, measures in enumerate(self._part.staves):
            marks = [*directions.of_bar(bar, self._engraved)] if self._is_top and not staff else []
            marks += [] if staff else self._swing.get(at, [])
            marks += directions.of_pedal(measures[at], self._engraved)
            for number, line in enumerate(measures[at].lines):
                if all(item.hidden for item in line):
                    continue
                if started:
                    add(add(measure, "backup"), "duration", int(bar.length * self._whole))
                self._line(measure, line, marks, staff, staff * _VOICES_A_STAFF + number + 1)
                started, marks = True, []

    def _line(
        self, measure: Element, line: Sequence[Score.Item], marks: list[Direction], staff: int, voice: int
    ) -> None:
        waiting = sorted(marks, key=lambda mark: mark.offset)
        for item, levels in zip(line, beams(line), strict=True):
            while waiting and (item is line[-1] or waiting[0].offset < item.offset + item.length):
                self._direction(measure, waiting.pop(0), item, staff)
            for mark in directions.of_item(item):
                # A pianist's dynamics stand between the staves.
                self._direction(measure, mark._replace(above=True) if staff else mark, item, staff)
            self._notes.write(measure, item, levels, staff, voice)

    def _direction(self, measure: Element, mark: Direction, item: Score.Item, staff: int) -> None:
        delay = int((mark.offset - item.offset) * self._whole)
        if not mark.signs:
            sound = add(measure, "sound", **mark.sound)
            if mark.swing is not None:
                sound.append(mark.swing)
            if delay:
                add(sound, "offset", delay)
            return
        direction = add(measure, "direction", placement="above" if mark.above else "below")
        for sign in mark.signs:
            add(direction, "direction-type").append(sign)
        if delay:
            add(direction, "offset", delay, sound="yes")
        add(direction, "staff", staff + 1)
        if mark.sound:
            add(direction, "sound", **mark.sound)
