"""Tempo marks, and the words above the top staff.

abc2midi takes tempos from the first voice only, and a Q: can stand only between its notes and is always printed. When
that will not do, as in a ritardando, the first voice is one of invisible rests that %%score leaves off the page.
"""

from collections.abc import Container, Sequence
from fractions import Fraction
from itertools import pairwise

from musikla_core import Score

from ..text import FIRST_TIME, marker, printed_only
from .barlines import closing, opening
from .lengths import rests

_FINEST_BEAT, _FASTEST = 1024, 20_000


class Tempos:
    """Writes a score's tempos and markers, on the top staff or in a hidden voice."""

    def __init__(self, score: Score, before_repeats: Container[str]) -> None:
        self._bars, self._before_repeats = score.bars, before_repeats
        self.opening = _printed(score.bars[0].tempos[0])
        self.need_a_voice = _changes_in_a_repeat(score.bars) or any(
            not (tempo.shown and _is_whole(tempo) and tempo.offset in {item.offset for item in measure.lines[0]})
            for bar, measure in zip(score.bars, score.parts[0].staves[0], strict=True)
            for tempo in bar.tempos
        )

    def marks(self, at: int, item: Score.Item) -> tuple[str, str]:
        """The fields and the annotations that go before an item of the top line."""
        bar, fields, words = self._bars[at], "", []
        end = item.offset + item.length

        def is_here(offset: Fraction) -> bool:
            return item.offset <= offset < end or offset == end == bar.length

        for tempo in bar.tempos:
            if not is_here(tempo.offset):
                continue
            words += [tempo.words] if tempo.words else []
            if tempo.shown and (at or tempo.offset):  # the header has the first
                if tempo.offset == item.offset:
                    fields = f"[Q:{_printed(tempo)}]"
                else:
                    words.append(_printed(tempo))
        markers = [
            f"[r:{FIRST_TIME}]" * (bar.starts_repeat and not offset and text in self._before_repeats) + marker(text)
            for offset, text in bar.markers
            if is_here(offset)
        ]
        return fields, "".join([*map(printed_only, words), *markers])

    def voice(self) -> list[str]:
        written, latest = [], ""
        for at, bar in enumerate(self._bars):
            fields = {tempo.offset: f"[Q:{_exact(tempo)}]" for tempo in bar.tempos}
            if bar.starts_repeat:  # abc2midi would go back at the tempo that it had reached
                fields.setdefault(Fraction(0), latest)
            latest = fields[max(fields)] if fields else latest
            edges = sorted({Fraction(0), *fields, bar.length})
            words = [fields.get(start, "") + rests("x", end - start) for start, end in pairwise(edges)]
            if at and bar.metre != self._bars[at - 1].metre:
                words.insert(0, f"[M:{bar.metre[0]}/{bar.metre[1]}]")
            line = closing(self._bars, at)
            written.append(opening(self._bars, at) + " ".join([*words, fields.get(bar.length, "") + line]).rstrip())
        return written


def _changes_in_a_repeat(bars: Sequence[Score.Bar]) -> bool:
    changes = False
    for bar in bars:
        changes = any(tempo.offset for tempo in bar.tempos) if bar.starts_repeat else changes or bool(bar.tempos)
        if changes and bar.repeats:
            return True
    return False


def _counted(tempo: Score.Tempo) -> tuple[Fraction, Fraction]:
    """The beat and how many go to a minute. No note stands for the beat of 4/3."""
    beat = tempo.beat if tempo.beat.denominator in (1, 2, 4, 8, 16, 32, 64) else Fraction(1, 4)
    return beat, tempo.per_minute * tempo.beat / beat


def _is_whole(tempo: Score.Tempo) -> bool:
    return _counted(tempo)[1].denominator == 1


def _printed(tempo: Score.Tempo) -> str:
    return _field(*_counted(tempo))


def _exact(tempo: Score.Tempo) -> str:
    """A Q: takes a whole number, so a tempo between two is counted in smaller notes."""
    beat, per_minute = _counted(tempo)
    while per_minute.denominator > 1 and beat.denominator < _FINEST_BEAT and per_minute * 2 < _FASTEST:
        beat, per_minute = beat / 2, per_minute * 2
    return _field(beat, per_minute)


def _field(beat: Fraction, per_minute: Fraction) -> str:
    return f"{beat.numerator}/{beat.denominator}={max(round(per_minute), 1)}"
