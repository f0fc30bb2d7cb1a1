"""What is written around the notes: tempos, dynamics and the names of parts."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import median

from ..music.instruments import INSTRUMENTS, VOICES
from ..music.voice import Voice
from .score import Score
from .staves import wholes
from .timeline import WHOLE

_DYNAMICS = {"ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}
_NOTICEABLE = 12
_SHORT_NAMES = {1: "piano", 25: "guitar", 33: "bass", 49: "strings"}

Lines = Sequence[list[Score.Item]]


def tempo_marks(changes: Sequence[tuple[int, Voice]]) -> list[tuple[int, Score.Tempo]]:
    """A run of small steps one way is one gradual change."""

    def drift(at: int) -> int:
        if not 0 < at < len(changes) or changes[at][0] - changes[at - 1][0] > WHOLE:
            return 0
        ratio = changes[at - 1][1].whole_note / changes[at][1].whole_note
        return 0 if not 0.8 < ratio < 1.25 else (ratio > 1) - (ratio < 1)

    def gradual(at: int) -> int:
        return drift(at) if drift(at) in (drift(at - 1), drift(at + 1)) else 0

    marks = []
    for at, (position, voice) in enumerate(changes):
        way = gradual(at)
        words = ("accel." if way > 0 else "rit.") if way and way != gradual(at - 1) else None
        shown = not at or not (way or abs(voice.whole_note / changes[at - 1][1].whole_note - 1) < 0.02)
        marks.append((position, Score.Tempo(wholes(0), voice.beat, Fraction(voice.tempo), shown, words)))
    return marks


def mark_changes(bars: Sequence[Lines], instrument: int, dynamics: bool) -> None:
    """Put each change of instrument on its note, and each change of loudness on the first note of its bar."""
    loudness = None
    for lines in bars:
        struck = [
            (item.offset, number, at)
            for number, line in enumerate(lines)
            for at, item in enumerate(line)
            if item.tones and not item.tones[0].tied_from
        ]
        if not struck:
            continue
        struck.sort()
        for _, number, at in struck:
            voice = lines[number][at].tones[0].note.voice
            if voice.instrument != instrument and not voice.drums:
                instrument = voice.instrument
                lines[number][at] = lines[number][at]._replace(instrument=instrument)
        velocity = median(lines[number][at].tones[-1].note.velocity for _, number, at in struck)
        if dynamics and (loudness is None or abs(velocity - loudness) >= _NOTICEABLE):
            word = min(_DYNAMICS, key=lambda word: abs(_DYNAMICS[word] - velocity))
            _, number, at = struck[0]
            lines[number][at], loudness = lines[number][at]._replace(dynamic=word), _DYNAMICS[word]


def part_name(voice: Voice) -> str:
    name = voice.name
    if name == "default" or (
        name in VOICES and VOICES[name].changes["instrument"] != voice.instrument and name != "drums"
    ):
        name = "drums" if voice.drums else _SHORT_NAMES.get(voice.instrument) or INSTRUMENTS[voice.instrument - 1]
    name = name.replace("_", " ")
    return name[:1].upper() + name[1:]
