"""What stands between the brackets of a sequence."""

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from musikla_core import MusiklaError, Place

from ..common import MOST_DOUBLINGS, MOST_NOTES, Exact, simplest
from .values import STEPS_A_NOTE, TONE, Chord, Sequence, bounded, pitch_of

_GAP = re.compile(r"(?:\s+|//.*|/\*(?s:.*?)\*/)*+")
_WORD = re.compile(r"[^\W\d]\w*(?:(?<=[^\W\d_])-[^\W\d_]\w*)*")
_ALL_NOTES = re.compile(r"(?:[A-G]b*[0-8]?|R)++")
_LENGTH = re.compile(r"'+|\{\s*([^{}]*?)\s*\}")
_NUMBER = re.compile(r"[0-9]{0,18}\.?[0-9]{1,18}|[0-9]{1,18}/0*[1-9][0-9]{0,17}")

#: For a name that is in scope: its type, and a way to read it.
Lookup = Callable[[str], tuple[str, Callable[[], Any]] | None]


class _Item(NamedTuple):
    """One note, rest or named sequence inside a sequence's brackets."""

    #: A pitch, None for a rest, or a way to read a sequence.
    sound: int | Callable[[], Sequence] | None
    length: Callable[[], Exact]
    place: Place


def compile_sequence(
    inside: Place, tones: Mapping[str, int], look_up: Lookup, step: Callable[[int], None]
) -> Callable[[], Sequence]:
    written = list(_Scanner(inside, tones, look_up).chords())

    def build() -> Sequence:
        parts: list[Chord | Sequence] = []
        time: Exact = 0
        size = 0
        for items in written:
            length, (sound, _, place) = items[-1].length(), items[0]
            if length < 0:
                raise MusiklaError("a length cannot be negative", items[-1].place)
            step(STEPS_A_NOTE * len(items))
            if callable(sound):
                inner = sound()
                if size + inner.size > MOST_NOTES:
                    raise MusiklaError(f"a sequence holds {MOST_NOTES:,} notes at most", place)
                if length != 1:
                    step(STEPS_A_NOTE * inner.size)
                    inner = inner.stretched(length)
                parts += [inner] if len(inner.parts) > 1 else inner.parts  # unwrapped, so that nesting stays shallow
                time, size = bounded(time + inner.length, place), size + inner.size
            else:
                parts.append(Chord(length, tuple([(pitch, at) for pitch, _, at in items if not callable(pitch)])))
                time, size = bounded(time + length, place), size + len(items)
        return Sequence(parts, time, size)

    return build


class _Scanner:
    """Splits the text of a sequence into chords of items."""

    def __init__(self, inside: Place, tones: Mapping[str, int], look_up: Lookup) -> None:
        self._source, self._at, self._end = inside
        self._tones, self._look_up = tones, look_up
        self._notes_until = 0

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._source.text, self._at, self._end):
            self._at = match.end()
        return match

    def _place(self, start: int) -> Place:
        return Place(self._source, start, max(self._at, start + 1))

    def chords(self) -> Iterator[list[_Item]]:
        while self._take(_GAP) and self._at < self._end:
            chord = [self._item()]
            while self._take(_GAP) and self._source.text.startswith("|", self._at, self._end):
                self._at += 1
                self._take(_GAP)
                chord.append(self._item())
            if len(chord) > 1 and (whole := next((item for item in chord if callable(item.sound)), None)):
                raise MusiklaError("a chord is made of notes, and this is a sequence", whole.place)
            yield chord

    def _item(self) -> _Item:
        start = self._at
        sound = self._sound()
        return _Item(sound, self._length(), self._place(start))

    def _sound(self) -> int | Callable[[], Sequence] | None:
        start, text = self._at, self._source.text
        word = _WORD.match(text, start, self._end) if start >= self._notes_until else None
        if word and (word[0] in self._tones or self._look_up(word[0]) or not _ALL_NOTES.fullmatch(word[0])):
            self._at = word.end()
            kind, read = self._look_up(word[0]) or ("", None)
            if word[0] in self._tones or kind == "sequence":
                return self._tones.get(word[0], read)
            if not _ALL_NOTES.fullmatch(word[0]):
                what = (
                    f"has the type {kind}, and only notes and sequences can stand in a sequence"
                    if kind
                    else "is not a note, nor a name that is defined"
                )
                raise MusiklaError(
                    f"{word[0][:30]} {what}", self._place(start), None if kind else "notes are A to G, and R is a rest"
                )
            self._at = start
        self._notes_until = word.end() if word else self._notes_until
        if tone := self._take(TONE):
            return pitch_of(tone)
        if not text.startswith("R", start, self._end):
            raise MusiklaError("a note should come here", self._place(start), "notes are A to G, and R is a rest")
        self._at += 1
        return None

    def _length(self) -> Callable[[], Exact]:
        start, match = self._at, self._take(_LENGTH)
        if match and match[1] is not None and not _NUMBER.fullmatch(match[1]):
            kind, read = self._look_up(match[1]) or ("", None)
            if kind != "number" or read is None:
                raise MusiklaError("a length is a number, as in C{1.5}", self._place(start))
            return read
        if not match:
            return lambda: 1
        if not match[1] and len(match[0]) > MOST_DOUBLINGS:
            raise MusiklaError("this note is far too short", self._place(start))
        length = simplest(Fraction(match[1])) if match[1] else Fraction(1, 2 ** len(match[0]))
        return lambda: length
