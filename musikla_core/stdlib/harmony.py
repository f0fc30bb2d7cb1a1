"""Scales, chord progressions and inversions."""

from typing import Any

from ..music.algebra import Music, Phrase, alone, series, together
from ..music.errors import MusiklaError
from ..music.events import Note, rest_for, shifted, start_of
from ..music.measuring import measure, to_the_end
from ..music.scales import Step, numeral_chords, scale_steps
from ..runtime.context import Context
from ..runtime.values import describe, whole
from .common import one_note, repitched, whole_first, within
from .names import Names

NAMES = Names()


def _above(tonic: Note, step: Step, octaves: int = 0) -> Music:
    return alone(repitched(tonic, tonic.pitch + step[0] + 12 * octaves, tonic.spelling + step[1]))


@NAMES.add
def degrees(tonic: Music, scale: str, degrees: list[Any]) -> Music:
    """Notes of a scale, each as long as the tonic. 1 is the tonic, 0 the note below it, and none a rest.

    `musikla doc scales` lists the scales.

    >>> degrees(D; "dorian", @[1, 3, 5, 6, none, 8])
    """
    root, steps = one_note(tonic, "the tonic"), scale_steps(scale)

    def note(degree: object) -> Music:
        if degree is None:
            return alone(rest_for(root))
        if (number := whole(degree)) is None:
            raise MusiklaError(f"a scale degree is a whole number, not {describe(degree)}")
        octaves, index = divmod(number - 1, len(steps))
        return _above(root, steps[index], octaves)

    return series([note(degree) for degree in degrees])


@NAMES.add
def progression(tonic: Music, numerals: str) -> Music:
    """Chords from Roman numerals, in root position above the tonic and each as long as it.

    Capitals are major and small letters minor. A numeral may have b or # before it and a chord suffix after.
    With `i` in the progression, III, VI and VII are those of the minor key.

    >>> progression(C2; "I vi IV V7")
    """
    root = one_note(tonic, "the tonic")
    return series([together([_above(root, step) for step in chord]) for chord in numeral_chords(numerals)])


@NAMES.add
def inversion(context: Context, chord: Music, n: int = 1) -> Music:
    """A chord with its lowest n notes an octave up, or for a negative n its highest an octave down.

    >>> [CM] inversion([CM]; 1) inversion([CM]; 2)
    """
    within("an inversion", n, -127, 127)

    def work() -> Music:
        events = list(to_the_end(chord))
        notes = sorted((event for event in events if isinstance(event, Note)), key=lambda note: note.pitch)
        if not notes:
            raise MusiklaError("an inversion needs a chord with notes in it")
        octaves, more = divmod(n, len(notes))
        turned = [shifted(note, 12 * (octaves + (at < more))) for at, note in enumerate(notes)]
        others = [event for event in events if not isinstance(event, Note)]
        turned.sort(key=lambda note: note.pitch)
        return Phrase(sorted([*others, *turned], key=start_of), measure(chord))

    return whole_first(context, chord, work)
