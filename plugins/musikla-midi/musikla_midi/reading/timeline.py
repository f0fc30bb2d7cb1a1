"""From a file's ticks to seconds, and to the tempo, metre and key in force."""

from bisect import bisect_right
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from musikla_core import Key, Voice

from ..standard import KEY, METRE, TEMPO
from .decoding import Meta, Song

_USUAL_MICROSECONDS = 500_000
# How far round tempos may take the music from the file's own times. The writer's drift is a little less.
_MOST_DRIFT_MICROSECONDS = 350
# The limit on tempos that are not whole numbers. Each makes the fractions of all later times longer.
_MOST_ODD_TEMPOS = 16


class Section(NamedTuple):
    """A stretch in which tempo, metre and key stay the same."""

    tick: int
    time: Fraction
    seconds_a_tick: Fraction
    voice: Voice


class Timeline:
    """Converts ticks to exact seconds, section by section."""

    def __init__(self, sections: list[Section]) -> None:
        self.sections = sections
        self._ticks = [section.tick for section in sections]
        self._times: dict[int, Fraction] = {}

    def index(self, tick: int) -> int:
        return bisect_right(self._ticks, tick) - 1

    def time(self, tick: int) -> Fraction:
        if tick not in self._times:
            start, time, seconds_a_tick, _ = self.sections[self.index(tick)]
            self._times[tick] = time + (tick - start) * seconds_a_tick
        return self._times[tick]


class _Markings(NamedTuple):
    """The tempo, in microseconds a quarter note, with the metre and the key."""

    microseconds: int = _USUAL_MICROSECONDS
    beats: int = 4
    beat_unit: int = 4
    key: Key = Key()


def timeline_of(song: Song) -> Timeline:
    changes = _changes(song)
    frame_tick = _frame_tick(song.division)
    tempos = _Tempos()
    sections: list[Section] = []
    time = Fraction(0)
    stops = [*list(changes)[1:], max(song.ends, default=0)]
    for (tick, marks), stop in zip(changes.items(), stops, strict=True):
        voice = Voice(beats=marks.beats, beat_unit=marks.beat_unit, key=marks.key)
        # With SMPTE time a tick is part of a second, and the tempo only says how to write the notes down.
        quarter = tempos.quarter(marks.microseconds, 0 if frame_tick else (stop - tick) / song.division)
        tempo = 15 / (quarter * voice.beat)
        voice = voice.replace(tempo=tempo.numerator if tempo.denominator == 1 else tempo)
        seconds_a_tick = frame_tick or quarter / song.division
        if not sections or sections[-1].voice != voice:
            sections.append(Section(tick, time, seconds_a_tick, voice))
        time += (stop - tick) * seconds_a_tick
    return Timeline(sections)


def _changes(song: Song) -> dict[int, _Markings]:
    metas = [meta for meta in song.metas if meta[2] in (TEMPO, METRE, KEY)]
    if song.format == 2:  # each track is a piece of its own, and starts afresh
        fresh = [(TEMPO, _USUAL_MICROSECONDS.to_bytes(3)), (METRE, b"\4\2"), (KEY, b"\0\0")]
        metas += [(tick, track + 1, *mark) for track, tick in enumerate(song.ends[:-1]) for mark in fresh]
        metas.sort(key=lambda meta: (meta[1], meta[2:] not in fresh))
    marks = _Markings()
    changes = {0: marks}
    for tick, moment in groupby(sorted(metas, key=itemgetter(0)), key=itemgetter(0)):
        before, key_track = marks, None
        for meta in moment:
            if meta[2] == KEY and song.format != 2:
                # Transposing instruments have their own keys, so only the first track's key is used.
                key_track = meta[1] if key_track is None else key_track
                if meta[1] != key_track:
                    continue
            marks = _marked(marks, meta, song)
        if marks != before:
            changes[tick] = marks
    return changes


def _marked(marks: _Markings, meta: Meta, song: Song) -> _Markings:
    _, _, kind, data = meta
    if kind == TEMPO and len(data) >= 3 and any(data[:3]):
        return marks._replace(microseconds=int.from_bytes(data[:3]))
    if kind == METRE and len(data) >= 2 and data[0] and data[1] <= 6:
        return marks._replace(beats=data[0], beat_unit=2 ** data[1])
    if kind == KEY and len(data) >= 2 and abs(sharps := int.from_bytes(data[:1], signed=True)) <= 7:
        return marks._replace(key=Key(sharps, data[1] == 1))
    song.repair(f"an impossible {'tempo' if kind == TEMPO else 'metre' if kind == METRE else 'key'} was skipped")
    return marks


def _frame_tick(division: int) -> Fraction | None:
    if division < 0x8000:
        return None
    frames = 256 - (division >> 8)
    return 1 / ((Fraction(30000, 1001) if frames == 29 else Fraction(frames)) * (division & 255))


class _Tempos:
    """Recovers round tempos. A file stores T90 as 666,667 microseconds; 90 is used if the music stays on time."""

    def __init__(self) -> None:
        self._drift = 0.0
        self._odd: set[Fraction] = set()

    def quarter(self, microseconds: int, quarters: float) -> Fraction:
        """The seconds to the quarter note, for a tempo that lasts this many of them."""
        for places in (0, 2):
            tempo = round(Fraction(60_000_000, microseconds), places)
            if not tempo or (places and tempo not in self._odd and len(self._odd) >= _MOST_ODD_TEMPOS):
                continue
            error = float(60_000_000 / tempo - microseconds)
            if abs(error) < 1 and abs(self._drift + error * quarters) <= _MOST_DRIFT_MICROSECONDS:
                self._drift += error * quarters
                if places:
                    self._odd.add(tempo)
                return 60 / tempo
        return Fraction(microseconds, 1_000_000)
