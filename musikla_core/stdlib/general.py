"""Functions that any language has."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..music.algebra import Music
from ..music.errors import MusiklaError
from ..music.events import START, Event, Rest
from ..music.measuring import to_the_end
from ..music.time import Number, simplest, to_milliseconds
from ..music.transforms import rewritten, sounds
from ..runtime.context import Context
from ..runtime.host import Unevaluated
from ..runtime.members import MISSING, find_member, get_member, set_member
from ..runtime.values import Object, describe, items_of, playable
from ..syntax import tree
from .names import Names

NAMES = Names()


@NAMES.add
def print_(context: Context, *values: object, sep: str = " ", end: str = "\n", flush: bool = True) -> None:
    """Write values to standard output, as Python does.

    >>> print("The length is", len(C D))
    """
    context._frame.world.has_spoken = True
    print(*values, sep=sep, end=end, flush=flush)


@NAMES.add
def debug(context: Context, value: Unevaluated) -> None:
    """Print an expression and its value.

    >>> debug(len(C D))
    """
    print_(context, f"{value} = {value.run(context._frame)!r}")


@NAMES.add
def play(music: Music) -> Music:
    """The music itself. A statement plays its music anyway; this only says so.

    >>> play(C E G)
    """
    return music


@NAMES.add
def discard(*values: object) -> None:
    """Evaluate, and play nothing.

    >>> discard(C E G); c
    """


@NAMES.add
def using(context: Context, *variables: Unevaluated) -> None:
    """Let this function assign to variables outside it.

    >>> $count = 0; fun tick() { using($count); $count += 1 }; tick(); C + $count
    """
    own = next(scope for scope in context._frame.scope.outward() if scope.closed)
    for variable in variables:
        name = _name_of(variable, context)
        if own.parent is not None and own.parent is not context._frame.world.library:
            own.add_link(name, own.parent.link_to(name))


@NAMES.add
def setvar(context: Context, variable: Unevaluated, value: object) -> None:
    """Assign to a variable, given as `$name` or as a string.

    >>> setvar("up", 7); C + $up
    """
    context._frame.scope.assign(_name_of(variable, context), value)


def _name_of(variable: Unevaluated, context: Context) -> str:
    if isinstance(variable.node, tree.Variable):
        return variable.node.name
    name = variable.run(context._frame)
    if not isinstance(name, str):
        raise MusiklaError(f"a variable or its name is needed here, not {describe(name)}")
    return name.removeprefix("$")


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
        if isinstance(event, Rest):
            return event
        index += 1
        return decide(event, context.call(function, event, index, to_milliseconds(event[START])))

    return rewritten(music, rewrite)


@NAMES.add
def int_(value: Any = 0, base: int | None = None) -> int:
    """A number without its fraction, or the whole number that a string spells.

    >>> C + int("7")
    """
    try:
        return int(value) if base is None else int(value, base)
    except (TypeError, ValueError):
        raise MusiklaError(f"{describe(value)} cannot be made a whole number") from None


@NAMES.add
def float_(value: Any = 0) -> float:
    """A number as a decimal, or the number that a string spells.

    >>> C / float("1.5")
    """
    try:
        return float(value)
    except (TypeError, ValueError):
        raise MusiklaError(f"{describe(value)} cannot be made a number") from None


@NAMES.add
def str_(value: object = "") -> str:
    """What print would show.

    >>> title("Study " + str(3)); C
    """
    return str(value)


@NAMES.add
def bool_(value: object = False) -> bool:
    """Whether `if` would take the value as true.

    >>> print(bool(@[]))
    """
    return bool(value)


@NAMES.add
def list_(items: object = ()) -> list[Any]:
    """The items, the letters of a string, or the events of music without its rests.

    >>> list(C E G)::[1]
    """
    return list(sounds(to_the_end(items)) if isinstance(items, Music) else items_of(items))


@NAMES.add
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


@NAMES.add
def mod(number: Number, divisor: Number) -> Number:
    """The remainder. It has the sign of the divisor.

    >>> for $i in 0..6 { C + mod(7 * $i, 12) }
    """
    remainder = number % divisor
    return simplest(remainder) if type(remainder) is Fraction else remainder


@NAMES.add
def div(number: Number, divisor: Number) -> int:
    """Division, rounded down.

    >>> C + div(15, 2)
    """
    return int(number // divisor)


@NAMES.add
def ord_(character: str) -> int:
    """A character's Unicode number.

    >>> C + (ord("e") - ord("a"))
    """
    if len(character) != 1:
        raise MusiklaError(f"ord() needs one character, not {describe(character)}")
    return ord(character)


@NAMES.add
def chr_(number: int) -> str:
    """The character with this Unicode number.

    >>> print(chr(97))
    """
    if not 0 <= number <= 0x10FFFF:
        raise MusiklaError(f"no character has the number {number}")
    return chr(number)


@NAMES.add
def hasattr_(context: Context, owner: object, name: str) -> bool:
    """Whether `::` would find the name.

    >>> print(hasattr(@{ verse = C }, "verse"))
    """
    return find_member(owner, name, context._frame.world.library) is not MISSING


@NAMES.add
def getattr_(context: Context, owner: object, name: str, default: object = MISSING) -> Any:
    """What `::` finds, or else the default.

    >>> getattr(@{ verse = C }, "chorus", G)
    """
    if default is not MISSING and not hasattr_(context, owner, name):
        return default
    return get_member(owner, name, context._frame.world.library)


@NAMES.add
def setattr_(owner: object, name: str, value: object) -> None:
    """Assign to a member.

    >>> $song = @{}; setattr($song, "verse", C D); $song::verse
    """
    set_member(owner, name, value)


@NAMES.add
def getcwd() -> str:
    """The folder that musikla was started in.

    >>> print(getcwd())
    """
    return str(Path.cwd())
