"""Note heads, with the accidentals that make every program play the same pitch."""

from collections.abc import Iterable

from musikla_core import Key, MusiklaError, Score

from ..pitches import SEMITONES, note_text, sign_of, signature

StaffPosition = tuple[str, float, int]

#: On a percussion staff abcm2ps draws a sharp as a cross for a head, and a flat as a cross in a circle.
_SHAPES = {"normal": 0, "circle-x": -1}
_STEPS = [(letter, octave) for octave in range(10) for letter in SEMITONES]


class Accidentals:
    """Those in force in one bar of one voice.

    The standard and abc2midi let an accidental reach every octave, while a musician and many programs keep it to its
    own. A note has a sign unless both would play it rightly without.
    """

    def __init__(self, key: Key) -> None:
        self._key = signature(key.sharps)
        self._by_letter: dict[str, float | None] = {}
        self._by_line: dict[tuple[str, int], float | None] = {}

    def doubt(self) -> None:
        """After a K: in mid-bar, some programs go back to the key."""
        self._by_letter = dict.fromkeys(self._by_letter)

    def write(self, position: StaffPosition, shown: bool, carried: bool) -> str:
        letter, alteration, octave = position
        usual = self._key[letter]
        is_clear = alteration == self._by_letter.get(letter, usual) == self._by_line.get((letter, octave), usual)
        if is_clear and not shown:
            return note_text(letter, octave)
        # A tie carries its accidental over a bar line, but programs differ on whether the rest of the bar then has it.
        self._by_letter[letter] = self._by_line[letter, octave] = None if carried else alteration
        return ("" if carried else sign_of(alteration)) + note_text(letter, octave)


def drum_positions(tones: Iterable[Score.Tone]) -> dict[int, StaffPosition]:
    """Where each drum is written. A drum map goes by written pitch, so a drum moves if another has its pitch."""
    usual = {tone.note.pitch: tone.drum for tone in tones if tone.drum}
    positions: dict[int, StaffPosition] = {}
    taken: set[int] = set()
    for drum, (letter, octave, shape) in sorted(usual.items(), key=lambda each: (each[1][2] != "normal", each[0])):
        home, sign = _STEPS.index((letter, octave)), _SHAPES.get(shape, 1)
        for _, step, alteration in sorted(
            (abs(step - home) + 3 * (alteration != sign), step, alteration)
            for step in range(len(_STEPS))
            for alteration in (0, 1, -1)
        ):
            letter, octave = _STEPS[step]
            pitch = 12 * (octave + 1) + SEMITONES[letter] + alteration
            if pitch not in taken and pitch < 128:
                taken.add(pitch)
                positions[drum] = letter, alteration, octave
                break
        else:
            raise MusiklaError("this music has more different drums than a staff has room for")
    return positions
