"""The measures of one part."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from xml.etree.ElementTree import Element

from musikla_core import Key, Score

from ..items import items_of
from ..markup import add
from . import barlines, directions
from .directions import Direction
from .harmony import harmony
from .notes import NoteWriter, beams
from .swing import played_shares

_CLEFS = {
    "treble": ("G", 2), "bass": ("F", 4), "alto": ("C", 3), "tenor": ("C", 4), "soprano": ("C", 1),
    "mezzo-soprano": ("C", 2), "baritone": ("F", 3), "percussion": ("percussion", None),
}  # fmt: skip
_VOICES_A_STAFF = 4


class PartWriter:
    """Writes the `<measure>` elements of one part."""

    def __init__(
        self,
        score: Score,
        number: int,
        swing_words: Sequence[tuple[int, Fraction, str]],
        heads: list[Score.Tone] | None,
        engraved: bool,
        joins_rests: bool,
    ) -> None:
        self._engraved = engraved
        self._bars = score.bars
        self._part = part = score.parts[number]
        self._is_top = number == 0
        lengths = {item.length for item in items_of(part)}
        for measure in (measure for staff in part.staves for measure in staff):
            lengths.update(offset for offset, _ in (*measure.pedals, *measure.hairpins, *measure.words))
            lengths.update(chord.offset for chord in measure.chords)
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
        self._notes = NoteWriter(part, number, self._whole, heads, engraved)
        self._long_rests = barlines.long_rests(score.bars, part) if joins_rests else {}
        #: The clef that each staff has got to.
        self._clefs = [""] * len(part.staves)
        #: Voices on one staff have dynamics of their own, so each goes on the side of its stems.
        self._has_two_levels = len(part.staves) == 1 and len(_voices_with_dynamics(part)) > 1
        self._level: str | None = None
        #: Under a singer's staff there are words, so the dynamics go above it.
        self._sings = any(item.lyrics for bar in part.staves[0] for line in bar.lines for item in line)

    def write(self, parent: Element) -> None:
        # Verovio loses all else in the bars of a long rest, so it gets one empty bar, and is told the count later.
        kept = barlines.printed_bars(self._bars, self._long_rests if self._engraved else {})
        for at, count in kept.items():
            bar = self._bars[at]
            # A bar that is implicit is not counted.
            is_implicit = bar.is_pickup or bar.is_continued
            number = f"X{at}" if bar.is_continued and not self._engraved else bar.number
            measure = add(parent, "measure", number=number, implicit="yes" if is_implicit else None)
            barlines.left(measure, self._bars, at, shows_endings=self._is_top or self._engraved)
            self._attributes(measure, at)
            self._staves(measure, at)
            barlines.right(measure, self._bars, at + count - 1)

    def _key(self, at: int) -> Key:
        return self._part.staves[0][at].key or self._bars[at].key

    def _attributes(self, measure: Element, at: int) -> None:
        bar, before, staves = self._bars[at], self._bars[at - 1], self._part.staves
        attributes = add(measure, "attributes")
        if not at:
            add(attributes, "divisions", self._whole // 4)
        if not at or (self._key(at).sharps != self._key(at - 1).sharps and not self._part.drums):
            key = add(attributes, "key")
            add(key, "fifths", 0 if self._part.drums else self._key(at).sharps)
            add(key, "mode", "none" if self._part.drums else "minor" if bar.key.minor else "major")
        if not at or bar.metre != before.metre:
            time = add(attributes, "time")
            add(time, "beats", bar.metre[0])
            add(time, "beat-type", bar.metre[1])
        if not at and len(staves) > 1:
            add(attributes, "staves", len(staves))
        for number, staff in enumerate(staves):
            if staff[at].clef != self._clefs[number]:
                self._clef(attributes, number, staff[at].clef)
        if not at and any(self._part.transposition):
            _transpose(attributes, *self._part.transposition)
        if at in self._long_rests and not self._engraved:
            add(add(attributes, "measure-style"), "multiple-rest", self._long_rests[at])
        if not len(attributes):
            measure.remove(attributes)

    def _clef(self, attributes: Element, staff: int, name: str) -> None:
        self._clefs[staff] = name
        clef = add(attributes, "clef", number=staff + 1 if len(self._clefs) > 1 else None)
        sign, line = _CLEFS[name[:-2] if name.endswith("8") else name]
        add(clef, "sign", sign)
        if line:
            add(clef, "line", line)
        if name.endswith("8"):
            add(clef, "clef-octave-change", -1 if name.endswith("-8") else 1)

    def _staves(self, measure: Element, at: int) -> None:
        bar, started = self._bars[at], False
        for staff, measures in enumerate(self._part.staves):
            marks = [*directions.of_bar(bar, self._engraved)] if self._is_top and not staff else []
            marks += [] if staff else self._swing.get(at, [])
            marks += directions.of_pedal(measures[at], self._engraved)
            marks += directions.of_words(measures[at], self._engraved)
            marks += directions.of_hairpins(measures[at], above=self._sings)
            marks += [Direction(each.offset, [harmony(each, self._engraved)], {}) for each in measures[at].chords]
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
            if item.clef:
                self._clef(add(measure, "attributes"), staff, item.clef)
            while waiting and waiting[0].offset < item.offset + item.length:
                self._direction(measure, waiting.pop(0), item.offset, staff)
            for mark in directions.of_item(item, self._level):
                # A pianist's dynamics stand between the staves.
                is_above = mark.above or (self._sings != bool(staff))
                if self._has_two_levels and not mark.above and item.stem:
                    is_above = item.stem == "up"
                self._direction(measure, mark._replace(above=is_above), item.offset, staff)
            self._level = directions.level_of(item) or self._level
            for grace, grace_levels in zip(item.graces, beams(item.graces), strict=True):
                self._notes.write(measure, grace, grace_levels, staff, voice)
            self._notes.write(measure, item, levels, staff, voice)
        for mark in waiting:
            self._direction(measure, mark, mark.offset, staff)

    def _direction(self, measure: Element, mark: Direction, now: Fraction, staff: int) -> None:
        delay = int((mark.offset - now) * self._whole)
        if mark.signs and (symbol := mark.signs[0]).tag == "harmony":
            measure.append(symbol)
            if delay:
                add(symbol, "offset", delay)
            return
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


def _voices_with_dynamics(part: Score.Part) -> set[str]:
    return {item.tones[0].note.voice.name for item in items_of(part) if item.dynamic}


def _transpose(attributes: Element, letters: int, semitones: int) -> None:
    octaves = int(semitones / 12)
    transpose = add(attributes, "transpose")
    add(transpose, "diatonic", letters - 7 * octaves)
    add(transpose, "chromatic", semitones - 12 * octaves)
    if octaves:
        add(transpose, "octave-change", octaves)
