"""The signs on one note."""

from collections.abc import Iterable

from musikla_core import Score

from ..marks import DECORATIONS, DYNAMICS
from .details import marks_of, written_velocity

#: abc2midi complains of these decorations by name, and of the bar in which it holds a fermata.
_NEED_A_LETTER = ("tenuto", "fermata", "chord_trill", "marcato", "inverted_turn")
#: It passes over these letters, whatever U: makes of them.
_LETTERS = "MLuv"
_SHORT = {"staccato": ".", "inverted_mordent": "P"}


def _marks(item: Score.Item) -> list[str]:
    marks = [*["fermata"] * item.fermata, *item.ornaments, *reversed(item.articulations)]
    return ["chord_trill" if mark == "trill" and len(item.tones) > 1 else mark for mark in marks]


def _by_name(mark: str) -> str:
    return f"!{DECORATIONS[mark.removeprefix('chord_')]}!"


class Decorations:
    """How one tune spells them."""

    def __init__(self, items: Iterable[Score.Item]) -> None:
        used = {mark for item in items if item.articulations or item.ornaments or item.fermata for mark in _marks(item)}
        wanted = [mark for mark in _NEED_A_LETTER if mark in used]
        # M is abc2midi's own tenuto, so it is the last to stand for anything else.
        letters = _LETTERS if "tenuto" in used else _LETTERS[1:] + _LETTERS[0]
        self._letters = dict(zip(wanted, letters, strict=False))

    def definitions(self) -> list[str]:
        return [f"U:{letter}={_by_name(mark)}" for mark, letter in self._letters.items()]

    def text(self, item: Score.Item) -> str:
        if not (item.articulations or item.ornaments or item.fermata):
            return ""
        signs = [_SHORT.get(mark) or self._letters.get(mark) or _by_name(mark) for mark in _marks(item)]
        # abc2midi takes only a note after one of its own letters, or after a dot.
        return "".join(sorted(signs, key=lambda sign: sign in _LETTERS or sign == "."))


class Dynamics:
    """Follows the loudness of one voice."""

    def __init__(self, velocity: int) -> None:
        self._velocity = velocity

    def texts(self, item: Score.Item) -> tuple[str, str]:
        """A field and the signs. A named dynamic that the score prints on another line is a field, and not printed."""
        if item.dynamic in DYNAMICS:
            self._velocity = DYNAMICS[item.dynamic]
            return "", f"!{item.dynamic}!"
        # Of the sforzandi, ABC has only sfz. The others are words under the staff.
        sign = "" if not item.dynamic else "!sfz!" if item.dynamic == "sfz" else f'[r:sign]"_{item.dynamic}"'
        note = next((tone.note for tone in item.tones if not tone.tied_from and tone.note.has_details), None)
        name = str(marks_of(note).get("dynamic")) if note else ""
        if not note or DYNAMICS.get(name) != written_velocity(note) or DYNAMICS[name] == self._velocity:
            return "", sign
        self._velocity = velocity = DYNAMICS[name]
        return ("", f"!{name}!{sign}") if sign else (f"[I:MIDI=beat {velocity} {velocity} {velocity} 1]", "")
