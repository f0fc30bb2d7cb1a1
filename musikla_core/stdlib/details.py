"""Functions that set what a note carries: its sound, its marks and its written time."""

from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any

from ..music.algebra import Music, rewritten
from ..music.details import NO_DETAILS, Pairs, Written, pairs_of
from ..music.errors import MusiklaError
from ..music.events import Event, Note, Rest, details_of, span_of, with_details
from ..music.ticks import Exact, Number, exact
from ..music.written import written_times
from ..runtime.context import Context
from ..runtime.values import describe, is_number
from .common import seconds_of
from .names import Names

NAMES = Names()

#: The parameters that mean the same on every instrument: the least and the most of each, and how an error says that.
_RANGES: dict[str, tuple[float, float, str]] = {
    "cutoff": (1, 100_000, "a frequency from 1 to 100,000 Hz"),
    **dict.fromkeys(("resonance", "sustain"), (0, 1, "a number from 0 to 1")),
    **dict.fromkeys(("attack", "decay", "release", "glide"), (0, inf, "a number of milliseconds from 0 up")),
    "gain": (-inf, inf, "a number of decibels"),
    "pan": (-1, 1, "a number from -1 to 1"),
}


@NAMES.add
def sound(context: Context, music: Music, **parameters: object) -> Music:
    """Notes with sound parameters, for the instrument that plays them. An outer call wins.

    A value may be a list, which the notes go round, those that start together as one; or a function, which is offered
    the note and its index. With none, a note keeps what it had.

    >>> sound(C D E F; cutoff = @[400, 1600], resonance = 0.5)
    """
    return _with_values(context, music, parameters, _checked_parameter, "sound")


def _checked_parameter(name: str, value: object) -> Pairs:
    if name in _RANGES and value is not None:
        least, most, wanted = _RANGES[name]
        if not (isinstance(value, Number) and is_number(value) and least <= value <= most):
            raise MusiklaError(f"{name} must be {wanted}, not {describe(value)}")
    return _checked(name, value, "sound parameter")


def mark(context: Context, music: Music, **marks: object) -> Music:
    """Notes with marks for a score. They sound as before. Values are given as they are to sound().

    >>> score\\mark(C D E F; staccato = true)
    """
    return _with_values(context, music, marks, lambda name, value: _checked(name, value, "mark"), "marks")


def _checked(name: str, value: object, noun: str) -> Pairs:
    if not isinstance(value, bool | Number | str | None):
        raise MusiklaError(f"the {noun} {name} must be a number, a string, true or false, not {describe(value)}")
    return pairs_of({name: value}, noun)


def _items(value: Any) -> Sequence[object]:
    return value[:] if type(value) in (list, tuple, range) else [value]  # a copy, as the music is lazy


def _with_values(
    context: Context, music: Music, values: Mapping[str, object], check: Callable[[str, object], Pairs], field: str
) -> Music:
    """Notes get them, and so does whatever else lasts, as a sample does."""
    lists = {name: _items(value) for name, value in values.items()}
    for name, items in lists.items():
        if not items:
            raise MusiklaError(f"the list for {name} is empty")
        for item in items[:1000]:  # a mistake is reported at once, even if no note ever gets to it
            check(name, None if callable(item) else item)
    index = onset = -1
    latest: Exact | None = None

    def set_values(event: Event) -> Event:
        nonlocal index, onset, latest
        if isinstance(event, Rest) or not (isinstance(event, Note) or span_of(event)):
            return event
        start = written_times(event)[0]  # a humanized chord is still one chord
        index, onset, latest = index + 1, onset + (start != latest), start
        details = details_of(event) or NO_DETAILS
        own = dict(getattr(details, field))
        for name, items in lists.items():
            value: Any = items[onset % len(items)]
            value = context.call(value, event, index) if callable(value) else value
            try:
                own.update(check(name, value))
            except MusiklaError as error:
                raise context.error(error.message) from None
        pairs = tuple(sorted(own.items()))
        return with_details(event, details._replace(sound=pairs) if field == "sound" else details._replace(marks=pairs))

    return rewritten(music, set_values)


def written(
    context: Context,
    music: Music,
    length: Number | None = None,
    offset: Number = 0,
    velocity: int | None = None,
    printed: bool = True,
) -> Music:
    """Notes that a score shows otherwise than they sound: with this length and velocity, so much later, or not at all.

    >>> score\\written(C/3 r2/3; 1) D
    """
    duration = None if length is None else seconds_of(length, context)
    how = Written(duration, exact(offset) * seconds_of(1, context), velocity, printed)
    given = NO_DETAILS.with_written(how)

    def rewrite(event: Event) -> Event:
        own = details_of(event) or NO_DETAILS
        return (
            event if isinstance(event, Rest) else with_details(event, given._replace(marks=own.marks, sound=own.sound))
        )

    return rewritten(music, rewrite)


NAMES.update({"score\\mark": mark, "score\\written": written})
