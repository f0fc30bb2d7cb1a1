"""Tunings: the pitch of each key, in cents above the tonic."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, log2

from .details import NO_DETAILS
from .events import Note, details_of, with_details
from .pitch import out_of_range
from .ticks import Number

#: The cents of each step above the tonic. The last is the period, after which the steps repeat: usually an octave.
Tuning = Sequence[float]

_JUST = "16/15 9/8 6/5 5/4 4/3 45/32 3/2 8/5 5/3 9/5 15/8 2/1"


def cents_of(upper: int, lower: int) -> float:
    return 1200 * (log2(upper) - log2(lower))


def _from_fifths(fifth: float, flattest: int) -> Tuning:
    return [*sorted(fifth * count % 1200 for count in range(flattest, flattest + 12) if count), 1200]


TUNINGS: dict[str, Tuning] = {
    "just": [cents_of(*Fraction(ratio).as_integer_ratio()) for ratio in _JUST.split()],
    # On C, from D flat to F sharp.
    "pythagorean": _from_fifths(cents_of(3, 2), -5),
    # Quarter-comma, in which four fifths make a pure third. On C, from E flat to G sharp.
    "meantone": _from_fifths(cents_of(5, 1) / 4, -3),
}


def tuned(note: Note, tuning: Tuning, tonic: int) -> Note:
    """On the nearest pitch, with the rest added to its cents."""
    periods, step = divmod(note.pitch - tonic, len(tuning))
    cents = round(100 * tonic + periods * tuning[-1] + (tuning[step - 1] if step else 0), 2)
    # From half way it goes towards the key that was written.
    pitch = ceil((cents - 50) / 100) if cents > 100 * note.pitch else floor((cents + 50) / 100)
    if not 0 <= pitch <= 127:
        raise out_of_range(pitch)
    if pitch != note.pitch:
        note = note.replace(pitch=pitch, follows_key=False)
    details = details_of(note) or NO_DETAILS
    return with_details(note, details._replace(cents=added_cents(details.cents, cents - 100 * pitch)))


def added_cents(one: Number, other: Number) -> Number:
    """Their sum, without the noise in the last digits of a float."""
    total = one + other
    if isinstance(total, float):
        total = round(total, 9)
    return int(total) if total == int(total) else total
