"""What the library's functions share: checks of their arguments, and errors that point at the call."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..music.algebra import Music, deferred
from ..music.errors import Caller, MusiklaError, Place, TooLongError, blame
from ..music.events import Note
from ..music.measuring import only_note
from ..music.pitch import out_of_range, readable
from ..music.ticks import Number, exact
from ..runtime.context import Context


class _Callers(NamedTuple):
    """The calls that led to a library function, found only if an error needs them."""

    context: Context

    def calls(self) -> list[Place]:
        return self.context.error("").calls


def here(context: Context) -> tuple[Place, Caller]:
    return context.place, _Callers(context)


def whole_first(context: Context, music: Music, work: Callable[[], Music]) -> Music:
    """For work that needs all of the music. It waits until it is played, and an error still points at the call."""

    def blamed() -> Music:
        try:
            return work()
        except MusiklaError as error:
            if isinstance(error, TooLongError):
                error.place = None  # endless music is no mistake, but giving it to this function is
            raise blame(error, here(context)) from None

    return blamed() if music.extent else deferred(blamed)


def within(what: str, value: Number, lowest: Number, highest: Number) -> None:
    if not lowest <= value <= highest:
        raise MusiklaError(f"{what} must be from {lowest} to {highest}, not {value}")


def seconds_of(length: Number, context: Context) -> Fraction:
    """A note length, which counts in units of L."""
    if length < 0:
        raise MusiklaError(f"a length cannot be negative, as {length} is")
    return exact(length) * context.voice.length * context.voice.whole_note


def one_note(music: Music, role: str) -> Note:
    return only_note(music, f"{role} must be one note, such as C")


def repitched(note: Note, pitch: int, spelling: int) -> Note:
    if not 0 <= pitch <= 127:
        raise out_of_range(pitch)
    return note.replace(pitch=pitch, spelling=readable(spelling), follows_key=False)
