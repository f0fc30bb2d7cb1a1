"""Chord symbols, in a form that abc2midi does not refuse."""

import re
from collections.abc import Iterator, Sequence

from musikla_core import Score

from ..text import chord_symbol, with_meaning

_KNOWN = ("", "m", "7", "m7", "maj7", "M7", "6", "m6", "aug", "+", "dim", "dim7", "9", "m9", "sus4", "7sus4", "5")
#: abc2midi has room for so many more names, of so many bytes.
_MOST_NAMES, _LONGEST_NAME = 24, 7
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)


class Chords:
    """Those of one staff."""

    def __init__(self, measures: Sequence[Score.Measure]) -> None:
        chords = [chord for measure in measures for chord in measure.chords]
        self._has_any = bool(chords)
        new = {
            name: chord.degrees
            for chord in chords
            if (name := _name(chord)) not in _KNOWN and len(name.encode()) <= _LONGEST_NAME and "/" not in name
        }
        self._new = dict(list(new.items())[:_MOST_NAMES])

    def directives(self) -> Iterator[str]:
        if self._has_any:  # symbols are not heard
            yield "%%MIDI gchordoff"
        for name, degrees in self._new.items():
            yield f"%%MIDI chordname {name} {' '.join(str(_semitones(degree)) for degree in degrees[:6] or ['1'])}"

    def text(self, chord: Score.Harmony) -> str:
        """Any other is written as words, with a remark."""
        if chord.root and chord_symbol(chord.text) == chord.text and _name(chord) in (*_KNOWN, *self._new):
            return f'"{chord.text}"'
        return '[r:chord=NC]"^N.C."' if chord.text == "NC" else with_meaning("chord", chord.text)


def _name(chord: Score.Harmony) -> str:
    """As abc2midi sees it. A suffix that is not ours to read stands for none."""
    return chord.suffix.partition("(")[0] if chord_symbol(chord.text) == chord.text else ""


def _semitones(degree: str) -> int:
    octaves, step = divmod(int(re.sub(r"\D", "", degree)) - 1, 7)
    return 12 * octaves + _MAJOR_SCALE[step] + degree.count("#") - degree.count("b")
