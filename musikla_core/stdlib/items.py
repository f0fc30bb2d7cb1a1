"""Lists, objects, and whatever else has items, music included."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from ..music.algebra import Music, rewritten
from ..music.errors import MusiklaError
from ..music.events import Event, start_of
from ..music.measuring import to_the_end
from ..music.signs import SILENT
from ..music.streams import without_rests
from ..music.ticks import simplest, to_milliseconds
from ..runtime.context import Context
from ..runtime.members import set_member
from ..runtime.values import Object, describe, items_of, playable
from .intrinsics.members import getattr_, hasattr_
from .names import Names, stands_for

NAMES = Names()


@NAMES.add
def len_(value: Music | Any) -> int | Fraction:
    """The length of music in whole notes, or the number of items in anything else.

    >>> r ** len(C D) E
    """
    if music := playable(value):
        return simplest(music.length)
    if not hasattr(value, "__len__"):
        raise MusiklaError(f"{describe(value)} has no length")
    return len(value)


@NAMES.add
@stands_for(range)
def range_(start: int, stop: int | None = None, step: int = 1) -> range:
    """Whole numbers up to, but not including, the last argument or `stop`.

    >>> for $step in range(0, 12, 4) { C + $step }
    """
    if not step:
        raise MusiklaError("the step of a range cannot be zero")
    return range(0, start, step) if stop is None else range(start, stop, step)


@NAMES.add
def enumerate_(items: object, start: int = 0) -> Iterator[tuple[int, Any]]:
    """Each item, with its number before it.

    >>> for $at, $chord in enumerate(@[[CM]; [FM]]) { $chord * ($at + 1) }
    """
    return enumerate(items_of(items), start)


@NAMES.add
def map_(context: Context, items: Music | Any, function: Any) -> Music | list[Any]:
    """Each event or item, replaced by what the function gives. It is offered the event, its index and its start.

    >>> map(C D E; fun($note, $index) => $note + 12 * $index)
    """
    items, function = _items_first(items, function)
    if not (music := playable(items)):
        return [context.call(function, item, index) for index, item in enumerate(items_of(items))]

    def replacement(event: Event, result: object) -> Event | Music | None:
        if result is None or isinstance(result, Event | Music):
            return result
        raise context.error(f"the function given to map() must give music or none, not {describe(result)}")

    return _each_event(context, music, function, replacement)


@NAMES.add
def filter_(context: Context, items: Music | Any, function: Any) -> Music | list[Any]:
    """The events or items for which the function gives true. Music keeps its timing.

    >>> filter(C c D d; $note => $note::pitch < 72)
    """
    items, function = _items_first(items, function)
    if not (music := playable(items)):
        return [item for index, item in enumerate(items_of(items)) if context.call(function, item, index)]
    return _each_event(context, music, function, lambda event, keep: event if keep else None)


def _items_first(items: Any, function: Any) -> tuple[Any, Callable[..., Any]]:
    if callable(items) and not callable(function):  # Python's order
        return function, items
    if not callable(function):
        raise MusiklaError(f"a function is needed for $function, not {describe(function)}")
    return items, function


def _each_event(
    context: Context, music: Music, function: Callable[..., Any], decide: Callable[[Event, Any], Event | Music | None]
) -> Music:
    index = -1

    def rewrite(event: Event) -> Event | Music | None:
        nonlocal index
        if isinstance(event, SILENT):
            return event
        index += 1
        return decide(event, context.call(function, event, index, to_milliseconds(start_of(event))))

    return rewritten(music, rewrite)


@NAMES.add
@stands_for(list, tuple)
def list_(items: object = ()) -> list[Any]:
    """The items, the letters of a string, or the events of music without its rests.

    >>> list(C E G)::[1]
    """
    return list(without_rests(to_the_end(items)) if isinstance(items, Music) else items_of(items))


@NAMES.add
@stands_for(dict)
def dict_(pairs: Any = (), **fields: object) -> Object:
    """An object, from pairs or from named arguments.

    >>> dict(verse = C D; chorus = G A)::chorus
    """
    try:
        return Object(pairs, **fields)
    except (TypeError, ValueError):
        raise MusiklaError(f"dict() needs an object or a list of pairs, and {describe(pairs)} is neither") from None


@NAMES.add
def pack(*values: object) -> list[object]:
    """The arguments, as a list.

    >>> for $part in pack(C D; G) { $part }
    """
    return list(values)


NAMES.add(hasattr_)
NAMES.add(getattr_)


@NAMES.add
def setattr_(owner: object, name: str, value: object) -> None:
    """Assign to a member.

    >>> $song = @{}; setattr($song, "verse", C D); $song::verse
    """
    set_member(owner, name, value)
