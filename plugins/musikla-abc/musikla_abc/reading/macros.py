"""The macros of `m:` fields, such as `m:~G3 = G{A}G{F}G`, and `m:~n2 = n{o}n` for any note."""

import re

from musikla_core import MusiklaError, Place

from ..pitches import SEMITONES, letter_and_octave, note_text

#: The lengths are the standard's limits.
_DEFINITION = re.compile(r"([^\s=]\S{0,30}?)\s*=\s*(.{0,200})")
_MOST = 200
_NOTE = re.compile(r"([A-Ga-g])([,']*+)")
_RELATIVE = re.compile(r'![^!]*+!|"[^"]*+"|([h-z])')
_LETTERS = "".join(SEMITONES)


class Macros:
    """The macros that a tune has defined."""

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        #: By their first character, the longest first.
        self._targets: dict[str, list[str]] = {}

    def __bool__(self) -> bool:
        return bool(self._texts)

    def define(self, place: Place) -> bool:
        """False if it cannot be used."""
        found = _DEFINITION.fullmatch(place.text)
        if not found or re.search(r"\[[A-Za-z]:", found[2]):
            return False
        target = found[1]
        if target not in self._texts:
            if len(self._texts) >= _MOST:
                raise MusiklaError(f"a tune may have {_MOST} macros at most", place)
            for first in _LETTERS + _LETTERS.lower() if target[0] == "n" else target[0]:
                self._targets.setdefault(first, []).append(target)
                self._targets[first].sort(key=lambda each: (-len(each), "n" in each))
        self._texts[target] = found[2]
        return True

    def expand(self, text: str, at: int, end: int) -> tuple[str, int] | None:
        """What a macro that is used here stands for, and where the music goes on."""
        for target in self._targets.get(text[at], ()):
            if text.startswith(target, at, end):
                music, stop = self._texts[target], at + len(target)
            else:
                before, any_note, after = target.partition("n")
                note = any_note and text.startswith(before, at, end) and _NOTE.match(text, at + len(before), end)
                if not (note and text.startswith(after, note.end(), end)):
                    continue
                music, stop = _around(self._texts[target], *letter_and_octave(*note.groups())), note.end() + len(after)
            if not (stop < end and text[stop] in "0123456789/,'"):  # `~G` is not the start of `~G3`
                return music, stop
        return None


def _around(music: str, letter: str, octave: int) -> str:
    """`n` is the note itself, `o` the step above and `m` the step below. Rests stay rests."""

    def moved(found: re.Match[str]) -> str:
        if not found[1] or found[1] in "xyz":
            return found[0]
        octaves, step = divmod(_LETTERS.index(letter) + ord(found[1]) - ord("n"), 7)
        return note_text(_LETTERS[step], max(min(octave + octaves, 11), -3))

    return _RELATIVE.sub(moved, music)
