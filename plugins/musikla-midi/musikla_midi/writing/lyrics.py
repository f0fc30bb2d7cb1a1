"""Lyric events, in the form of the MIDI association's RP-017: a syllable that ends its word is followed by a space."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from musikla_core import Note, sung

from ..standard import LYRIC, LYRIC_COMMANDS, WORD_JOINER
from .encoding import Meta
from .grid import TickGrid


class Lyrics:
    """Collects the syllables of each track."""

    def __init__(self) -> None:
        #: By track and written time, so that a chord has one even if it is spread: when it is sung, and its text.
        self._syllables: dict[int, dict[Fraction, tuple[float, str]]] = defaultdict(dict)

    def add(self, track: int, note: Note) -> None:
        if note.velocity and (text := sung(note)):
            written = note.time + Fraction(note.written.offset if note.written else 0)
            self._syllables[track].setdefault(written, (note.seconds()[0], text))

    def events(self, track: int, grid: TickGrid) -> Iterator[Meta]:
        syllables = list(self._syllables[track].values())
        # Only a later space shows a reader that a syllable without one goes on.
        last_word = max((at for at, (_, text) in enumerate(syllables) if not text.endswith("-")), default=-1)
        for at, (time, text) in enumerate(syllables):
            if not text.endswith("-"):
                text += " "
            elif last_word >= 0 and at < len(syllables) - 1:
                text = text[:-1]
            yield (
                grid.tick(time),
                LYRIC,
                (WORD_JOINER * text.startswith(LYRIC_COMMANDS) + text).encode(errors="replace"),
            )
