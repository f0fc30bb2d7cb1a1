"""Signals, for any value that may change."""

from ..music.errors import MusiklaError, nearest
from ..music.signals import WAVES, Signal
from ..music.ticks import Number, exact
from ..runtime.context import Context
from .names import Names

NAMES = Names()


@NAMES.add
def wave(context: Context, low: Number, high: Number, length: Number, shape: str = "sine") -> Signal:
    """A value that begins at `low`, goes to `high`, and repeats after a note length.

    "sine" and "triangle" reach `high` half way, "square" jumps there half way, and "saw" rises all the way.

    >>> sound(C * 8; cutoff = wave(300, 3000, 8))
    """
    if shape not in WAVES:
        hint = nearest(shape, WAVES) or f"choose from {' '.join(WAVES)}"
        raise MusiklaError(f"there is no wave shape {shape!r}", hint=hint)
    if length <= 0:
        raise MusiklaError(f"a wave's length must be above zero, not {length}")
    return Signal(shape, low, high, exact(length) * context.voice.length)


@NAMES.add
def ramp(context: Context, from_: Number, to: Number, length: Number) -> Signal:
    """A value that goes in a straight line for a note length, and then stays.

    >>> sound(C * 8; cutoff = ramp(300, 3000, 6))
    """
    if length < 0:
        raise MusiklaError(f"a ramp's length cannot be negative, as {length} is")
    return Signal("ramp", from_, to, exact(length) * context.voice.length)
