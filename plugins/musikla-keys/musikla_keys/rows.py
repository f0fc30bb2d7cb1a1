"""The piano that lies on the rows of a computer's keyboard."""

from collections.abc import Iterator, Sequence
from itertools import islice

from musikla_core import Context, Music, MusiklaError, Note

#: Four rows from the top, each from its first key after the left edge's tab, caps lock or shift.
LAYOUTS = {
    "qwerty": ("1234567890", "qwertyuiop", "asdfghjkl;", "zxcvbnm,./"),
    "qwertz": ("1234567890", "qwertzuiop", "asdfghjklö", "yxcvbnm,.-"),
    "azerty": ("&é\"'(-è_çà", "azertyuiop", "qsdfghjklm", "wxcvbn,;:!"),
    "dvorak": ("1234567890", "',.pyfgcrl", "aoeuidhtns", ";qjkxbmwvz"),
    "colemak": ("1234567890", "qwfpgjluy;", "arstdhneio", "zxcvbkm,./"),
}
_MAJOR = (0, 2, 4, 5, 7, 9, 11)
_MOST_NOTES = 12
_KEYBOARD = "@keyboard hold extend { for ($name in $names) { [$name]: sound($name) } }"


def piano(
    context: Context,
    layout: str | list[str],
    scale: str | list[int] | None,
    key: Music | None,
    chord: int | Music | None,
    transpose: int,
) -> object:
    lowest, *others = _notes(key or context.evaluate("!C"), "key")
    if others:
        raise MusiklaError("the key is one note", hint='for D minor, write key = D; scale = "minor"')
    steps = _MAJOR if scale is None else _steps(context, scale)
    shape = sorted(note.pitch for note in _notes(chord, "chord")) if isinstance(chord, Music) else [0]
    thirds = chord if isinstance(chord, int) else 1
    if not 1 <= thirds <= _MOST_NOTES:
        raise MusiklaError(f"a chord has from 1 to {_MOST_NOTES} notes, not {thirds}")
    pitches: dict[str, list[int]] = {}
    for name, degree, sharp in _places(_rows(layout), len(steps), has_black_keys=scale is None):
        roots = [lowest.pitch + transpose + _semitones(steps, degree + 2 * third) + sharp for third in range(thirds)]
        notes = [root + pitch - shape[0] for root in roots for pitch in shape]
        if all(0 <= pitch <= 127 for pitch in notes):  # keys outside MIDI's range are left out
            pitches[name] = notes
    if not pitches:
        raise MusiklaError("this piano has no key between MIDI pitches 0 and 127")

    def sound(now: Context, name: str) -> Music:
        notes = [Note(pitch, duration=lowest.duration, voice=now.voice, place=context.place) for pitch in pitches[name]]
        return Music.from_events(notes)

    return context.evaluate(_KEYBOARD, "<keyboard\\piano>", names=list(pitches), sound=sound)


def _places(rows: Sequence[str], degrees: int, has_black_keys: bool) -> Iterator[tuple[str, int, bool]]:
    """Each key, its degree of the scale from 0, and whether it is a semitone above that."""
    digits, upper, middle, lower = rows
    if not has_black_keys:
        for octave, row in enumerate((lower, middle, upper)):
            yield from ((name, octave * degrees + at, False) for at, name in enumerate(row))
        return
    for octave, (white, black) in enumerate(((lower, middle), (upper, digits))):
        for at, name in enumerate(white):
            if 0 < at < len(black) and _semitones(_MAJOR, at) - _semitones(_MAJOR, at - 1) == 2:
                yield black[at], octave * degrees + at - 1, True
            yield name, octave * degrees + at, False


def _semitones(steps: Sequence[int], degree: int) -> int:
    octaves, index = divmod(degree, len(steps))
    return 12 * octaves + steps[index]


def _rows(layout: str | list[str]) -> Sequence[str]:
    if isinstance(layout, str):
        if layout.lower() not in LAYOUTS:
            raise MusiklaError(f"there is no layout called {layout!r}", hint=f"choose from {', '.join(LAYOUTS)}")
        return LAYOUTS[layout.lower()]
    if len(layout) != 4 or not all(isinstance(row, str) for row in layout):
        raise MusiklaError("a layout is four strings: the rows of keys from the top", hint='leave out a row with ""')
    return layout


def _steps(context: Context, scale: str | list[int]) -> Sequence[int]:
    if isinstance(scale, list):
        if not scale or not all(isinstance(step, int) for step in scale):
            raise MusiklaError("a scale is a name, or a list of semitones above the key", hint="as in @[0, 3, 5, 7]")
        return scale
    try:
        notes = _notes(context.evaluate("degrees(O4 !C; $scale, 1..13)", scale=scale), "scale")
    except MusiklaError as error:
        raise context.error(error.message, error.hint) from None
    return [note.pitch - notes[0].pitch for note in notes if note.pitch < notes[0].pitch + 12]


def _notes(music: Music, what: str) -> list[Note]:
    notes = [event for event in islice(music.events(), 4 * _MOST_NOTES) if isinstance(event, Note)]
    if not 1 <= len(notes) <= _MOST_NOTES:
        raise MusiklaError(f"the {what} has {'too many' if notes else 'no'} notes")
    return notes
