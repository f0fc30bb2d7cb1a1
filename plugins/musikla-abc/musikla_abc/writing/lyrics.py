"""The `w:` lines under one voice."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from musikla_core import Score

from ..text import encoded

_LONGEST = 200
#: A word joiner keeps `$1` from changing the font.
_BY_CODE = {"%": r"\u0025", "$": r"$\u2060"}
_GOES_ON = re.compile(r"(?:\\.|[^\\-])+-")


class Verses:
    """For each verse and bar, what stands under each note. ABC counts tied notes one by one."""

    def __init__(self, line: Sequence[Sequence[Score.Item]]) -> None:
        last = max((syllable.verse for items in line for item in items for syllable in item.lyrics), default=0)
        self._verses = [list(_bars(line, verse)) for verse in range(1, last + 1)]
        self._notes = [at for at, items in enumerate(line) if last and any(item.tones for item in items)]

    def line_end(self, start: int, end: int, bars: Sequence[Score.Bar]) -> int:
        """Where a line of music from `start` had better end, which is `start` if it should wait for more bars.

        abc2midi complains of a line that has no notes to sing, as one that begins in an ending has on some passes.
        """
        if not self._notes:
            return end
        first, following = bisect_left(self._notes, start), bisect_left(self._notes, end)
        if first < following == len(self._notes):
            return len(bars)
        return start if first >= following or bars[end].ending else end

    def lines(self, start: int, end: int) -> Iterator[str]:
        """Under these bars. Both abc2midi and abcm2ps ask for every verse in full."""
        for verse in self._verses:
            words = (word for bar in verse[start:end] for word in bar)
            text = "".join(word if _GOES_ON.fullmatch(word) else f"{word} " for word in words).rstrip()
            yield f"w:{text}" + " |" * text.endswith("\\")


def _bars(line: Sequence[Sequence[Score.Item]], verse: int) -> Iterator[list[str]]:
    held = "*"
    for items in line:
        words = []
        for item in (item for item in items if item.tones):
            syllable = next((each for each in item.lyrics if each.verse == verse), None)
            if syllable and syllable.kind != "hold":
                goes_on = syllable.kind in ("begin", "middle")
                words.append(_spelt(syllable.text) + "-" * goes_on)
                held = "-" if goes_on else "_" if syllable.is_extended else "*"
            elif syllable:
                words.append("-" if held == "-" else "_")
            else:
                held = held if all(tone.tied_from for tone in item.tones) or held == "-" else "*"
                words.append(held if all(tone.tied_from for tone in item.tones) else "*")
        yield words


def _spelt(text: str) -> str:
    """With nothing in it that ABC takes for a sign, a comment, a font or, as in `\\~n`, an accent."""
    pieces = re.split(r"(\s|[-_*|~%$])", re.sub("\u2010$", "-", text[:_LONGEST]))
    spelt = "".join(_sign(piece) if at % 2 else encoded(piece, _LONGEST) for at, piece in enumerate(pieces))
    return re.sub(r"\\~(?=[AaNnOo])", r"\\u007e", spelt) or "~"


def _sign(sign: str) -> str:
    return "~" if sign.isspace() else _BY_CODE.get(sign, f"\\{sign}")
