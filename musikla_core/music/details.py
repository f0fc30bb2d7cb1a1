"""What an event may carry beyond what MIDI knows: its written time, its marks and its sound."""

from collections.abc import Mapping
from fractions import Fraction
from math import isfinite
from typing import NamedTuple

from .errors import MusiklaError
from .patches import Effect
from .signals import Following
from .ticks import TICKS, Exact, Number, from_seconds

#: What a mark or a sound parameter may be. It is data, so that a file can hold it.
Scalar = bool | Number | str
#: Names and values, in the order of the names. Unlike a dict, this cannot be changed.
Pairs = tuple[tuple[str, Scalar], ...]


class Written(NamedTuple):
    """How an event stands on the page, where that is not how it sounds. Times are in seconds."""

    #: None is as long as it sounds.
    duration: Number | None = None
    #: How much later it is written than it sounds. It may be negative.
    offset: Number = 0
    #: The velocity that dynamics are worked out from. None is the one that sounds.
    velocity: int | None = None
    #: False for a note that a score leaves out, such as one of a trill's.
    printed: bool = True


class Details(NamedTuple):
    """An event's written time, marks and sound. A plain event has None instead.

    The written time is in ticks and counts from the event's own start, so moving an event costs nothing more.
    """

    length: Exact | None = None
    offset: Exact = 0
    velocity: int | None = None
    printed: bool = True
    marks: Pairs = ()
    sound: Pairs = ()
    cents: Number = 0
    #: The innermost comes first.
    effects: tuple[Effect, ...] = ()
    knobs: tuple[Following, ...] = ()

    @property
    def written(self) -> Written | None:
        duration = None if self.length is None else Fraction(self.length, TICKS)
        written = Written(duration, Fraction(self.offset, TICKS), self.velocity, self.printed)
        return None if written == Written() else written

    def with_written(self, written: Written | None) -> "Details":
        if not isinstance(written, Written | None):
            raise MusiklaError(f"an event's written time is a Written or None, not {written!r}")
        duration, offset, velocity, printed = written or Written()
        if duration is not None and duration < 0:
            raise MusiklaError("a written duration cannot be negative")
        if velocity is not None and not (isinstance(velocity, int) and 0 <= velocity <= 127):
            raise MusiklaError(f"a written velocity must be a whole number from 0 to 127, not {velocity}")
        length = None if duration is None else from_seconds(duration)
        return self._replace(length=length, offset=from_seconds(offset), velocity=velocity, printed=bool(printed))


NO_DETAILS = Details()
#: The mark of a note that may ring on past its written end, without making its music longer.
RINGS = ("legato", True)


def pairs_of(values: Mapping[str, object], noun: str) -> Pairs:
    """Checked marks or sound parameters. One that is None is left out."""
    pairs: list[tuple[str, Scalar]] = []
    for name, value in values.items():
        # `music` is the first parameter of the functions that write these back as code.
        if not (isinstance(name, str) and name.isidentifier() and name.isascii()) or name == "music":
            raise MusiklaError(f"{name!r} cannot be the name of a {noun}")
        if isinstance(value, Scalar) and (not isinstance(value, float) or isfinite(value)):
            pairs.append((name, value))
        elif value is not None:
            raise MusiklaError(f"the {noun} {name} must be a number, a string, true or false, not {value!r}")
    return tuple(sorted(pairs))
