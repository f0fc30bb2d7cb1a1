"""What an effect plugin implements."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from musikla_core import Context, Music, MusiklaError, apply_effect

from .setup import Block, Setup


class Range(NamedTuple):
    """The numbers that one of an effect's values may be."""

    least: float
    most: float
    #: A program gives it as a note length, times L, and a processor gets it in seconds. The limits are in seconds.
    is_length: bool = False


class Processor:
    """One running effect."""

    #: Seconds for which it may be silent and yet sound again, as an echo does. After that it is closed.
    longest_gap: float = 0.05

    def set(self, name: str, value: float) -> None:
        """A value that follows a signal has moved. It moves in steps of 128 frames, which are yours to smooth."""

    def process(self, block: Block) -> None:
        """Change a block in place, on any thread. Each of its rows is contiguous, but the two may be apart."""
        raise NotImplementedError

    def close(self) -> None:
        """It is not needed any more."""


class EffectType(NamedTuple):
    """A kind of effect. Import heavy libraries inside `open`, so that a run which makes no sound stays quick."""

    name: str
    #: Makes a processor with its first values, or raises MusiklaError. One is made and closed beforehand, away from the
    #: thread that makes the sound, so slow work may be done the first time if it is kept. Later calls must be quick.
    open: Callable[[Setup, Mapping[str, Any]], Processor]
    #: By name. A value that is not here may also be a string, true or false.
    ranges: Mapping[str, Range] = MappingProxyType({})
    #: It treats notes together as it would apart, and at any time alike, so equal calls of it may share one processor.
    is_linear: bool = False

    def apply(self, context: Context, music: Music, /, **values: object) -> Music:
        """Music that passes through this effect. It is for the function that programs call."""
        return apply_effect(context, music, self.name, values, partial(self._checked, context), self.is_linear)

    def _checked(self, context: Context, name: str, value: Any) -> object:
        is_number = isinstance(value, int | float | Fraction) and not isinstance(value, bool) and value - value == 0
        limits = self.ranges.get(name)
        if value is None or (limits is None and (is_number or isinstance(value, str | bool))):
            return value
        if limits is None or not is_number:
            raise MusiklaError(f"the {name} of {self.name}() must be a number, a list, a function or a signal")
        if limits.is_length:
            if value <= 0:
                raise MusiklaError(f"the {name} of {self.name}() must be above zero, not {float(value):g}")
            return Fraction(str(value)) * context.voice.length  # its limits depend on each note's tempo
        if not limits.least <= value <= limits.most:
            wanted = f"from {limits.least:g} to {limits.most:g}"
            raise MusiklaError(f"the {name} of {self.name}() must be {wanted}, not {float(value):g}")
        return value
