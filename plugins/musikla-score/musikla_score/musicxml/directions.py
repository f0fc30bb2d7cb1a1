"""What is written above and below the notes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from musikla_core import INSTRUMENTS, Score

from ..items import marks_of
from ..labels import for_verovio
from ..markup import add, plain
from ..standard import STRAIGHT
from .notes import TYPES

_MARKER_WIDTH, _LONGEST_BOXED = 40, 10


class Direction(NamedTuple):
    """A MusicXML direction: a tempo, dynamic, chord symbol or the like, at an offset in its bar."""

    offset: Fraction
    #: What is printed. If it is empty, the direction only affects playback.
    signs: Sequence[Element]
    sound: Mapping[str, object]
    above: bool = True
    #: For playback: the `<swing>` element that goes inside the `<sound>`.
    swing: Element | None = None


def of_bar(bar: Score.Bar, engraved: bool) -> Iterator[Direction]:
    heard = {tempo.offset: float(tempo.per_minute * tempo.beat * 4) for tempo in bar.tempos}
    for tempo in bar.tempos:
        signs = [_words("words", tempo.words, "italic")] if tempo.words else []
        signs += [_metronome(tempo)] if tempo.shown else []
        yield Direction(tempo.offset, signs, {"tempo": heard[tempo.offset]})
    for offset, text in bar.markers:
        if text := plain(text):
            # A rehearsal mark is centred on its place, so a long one would hang over the margin.
            sign = _words(
                "rehearsal" if len(text) <= _LONGEST_BOXED else "words",
                for_verovio(text, _MARKER_WIDTH) if engraved else text,
            )
            sign.set("font-weight", "bold")
            yield Direction(offset, [sign], {})
    if bar.repeats > 2 and not bar.ending:
        sign = _words("words", f"{bar.repeats}\u00d7")
        sign.set("justify", "right")
        yield Direction(bar.length, [sign], {})


def of_words(measure: Score.Measure, engraved: bool) -> Iterator[Direction]:
    for offset, text in measure.words:
        if text := plain(text):
            sign = _words("words", for_verovio(text, _MARKER_WIDTH) if engraved else text, "italic")
            yield Direction(offset, [sign], {})


def of_hairpins(measure: Score.Measure, above: bool) -> Iterator[Direction]:
    return (Direction(offset, [Element("wedge", type=kind)], {}, above) for offset, kind in measure.hairpins)


def of_pedal(measure: Score.Measure, engraved: bool) -> Iterator[Direction]:
    # Verovio would draw a release and a press on top of each other. MusicXML itself has "change" only for lines.
    changes = {one[0] for one, two in pairwise(measure.pedals) if engraved and one[0] == two[0] and two[1]}
    for offset, down in measure.pedals:
        if offset in changes and not down:
            continue
        kind = "change" if offset in changes else "start" if down else "stop"
        sign = Element("pedal", type=kind, line="no", sign="yes")
        yield Direction(offset, [sign], {"damper_pedal": "yes" if down else "no"}, above=False)


def level_of(item: Score.Item) -> str | None:
    """The dynamic that holds from it on. A sforzando has taken the place of any new one."""
    if item.dynamic is None or re.fullmatch("m?[pf]|p+|f+", item.dynamic):
        return item.dynamic
    return level if isinstance(level := marks_of(item.tones[0].note).get("dynamic"), str) else None


def of_item(item: Score.Item, level: str | None) -> Iterator[Direction]:
    """`level` is the dynamic that holds before it."""
    if item.instrument:
        yield Direction(item.offset, [_words("words", INSTRUMENTS[item.instrument - 1].replace("_", " "))], {})
    if item.dynamic:
        sign = Element("dynamics")
        if (own := level_of(item)) not in (None, level, item.dynamic):
            add(sign, str(own))
        add(sign, item.dynamic)
        yield Direction(item.offset, [sign], {}, above=False)


def of_swing_words(offset: Fraction, text: str) -> Direction:
    sign = _words("words", text)
    sign.set("font-weight", "bold")
    return Direction(offset, [sign], {})


def of_swing_share(offset: Fraction, share: Fraction) -> Direction:
    swing = Element("swing")
    if share == STRAIGHT:
        add(swing, "straight")
    else:
        first, whole = min(max(share.limit_denominator(100), Fraction(1, 100)), Fraction(99, 100)).as_integer_ratio()
        add(swing, "first", first)
        add(swing, "second", whole - first)
        add(swing, "swing-type", "eighth")
    return Direction(offset, [], {}, swing=swing)


def _words(tag: str, text: str, style: str = "normal") -> Element:
    element = Element(tag, {"font-style": style})
    element.text = text
    return element


def _metronome(tempo: Score.Tempo) -> Element:
    beat, per_minute = tempo.beat, tempo.per_minute
    if beat not in TYPES and beat * 2 / 3 not in TYPES:  # no note stands for the beat of 4/3
        beat, per_minute = Fraction(1, 4), per_minute * beat * 4
    mark = Element("metronome")
    add(mark, "beat-unit", TYPES.get(beat) or TYPES[beat * 2 / 3])
    if beat not in TYPES:
        add(mark, "beat-unit-dot")
    add(mark, "per-minute", round(per_minute) if per_minute >= 10 else round(float(per_minute), 2))
    return mark
