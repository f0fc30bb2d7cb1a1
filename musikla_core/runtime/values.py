"""The language's values, and how errors name them."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from ..music.algebra import Music, alone
from ..music.budget import with_checkpoints
from ..music.errors import MusiklaError
from ..music.events import Event
from ..music.harmony import Interval, Scale
from ..music.streams import without_rests
from ..music.voice import NamedVoice
from ..syntax.printer import to_code
from ..syntax.tree import Node
from .frame import Run
from .scope import Scope


class Object(dict[Any, Any]):
    """`@{ ... }`. Python code sees a dict."""

    def has(self, key: object) -> bool:
        return key in self

    def get(self, key: object, default: object = None) -> Any:
        return super().get(key, default)

    def set(self, key: object, value: object) -> None:
        self[key] = value

    def delete(self, key: object) -> None:
        self.pop(key, None)

    def items(self) -> list[tuple[Any, Any]]:  # type: ignore[override]
        return list(super().items())

    def keys(self) -> list[Any]:  # type: ignore[override]
        return list(self)

    def values(self) -> list[Any]:  # type: ignore[override]
        return list(super().values())


class Code:
    """Code that has not been evaluated. If it came from an argument, it sees the variables of that place."""

    def __init__(self, node: Node, run: Run, scope: Scope | None = None) -> None:
        self.node, self.run, self.scope = node, run, scope

    def __repr__(self) -> str:
        return to_code(self.node)


class PlaysByItself:
    """A value that may stand among music and takes no time there, as a keyboard does."""

    __slots__ = ()


def playable(value: object) -> Music | None:
    """The value as music, if it is music or a single event."""
    return value if isinstance(value, Music) else alone(value) if isinstance(value, Event) else None


def is_number(value: object) -> bool:
    return isinstance(value, int | Fraction | float) and not isinstance(value, bool)


def whole(value: object) -> int | None:
    """The value as an int, if it is a number with no fraction."""
    if isinstance(value, int | Fraction | float) and not isinstance(value, bool) and value % 1 == 0:
        return int(value)
    return None


def items_of(value: object) -> Iterator[Any]:
    if isinstance(value, Music):
        return without_rests(value.events())
    if isinstance(value, Event):
        return iter([value])
    if not isinstance(value, Iterable):
        hint = f"to count, write 0..{value}" if whole(value) is not None else None
        raise MusiklaError(f"{describe(value)} has no items to go through", hint=hint)
    return with_checkpoints(iter(value))


_NOUNS: list[tuple[type | tuple[type, ...], str]] = [
    (Music, "music"),
    (NamedVoice, "a voice"),
    (Interval, "an interval"),
    (Scale, "a scale"),
    (Code, "unevaluated code"),
    (range, "a range"),
    ((list, tuple), "a list"),
    (dict, "an object"),
]


def describe(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Event):
        return f"a {value.type}"
    if isinstance(own := getattr(type(value), "noun", None), str):
        return own
    for kinds, noun in _NOUNS:
        if isinstance(value, kinds):
            return noun
    if isinstance(value, str):
        return f"the string {value[:30] + '...' * (len(value) > 30)!r}"
    if isinstance(value, int | Fraction | float):
        return f"the number {value}" if -(10**30) < value < 10**30 else "a huge number"
    return "a function" if callable(value) else f"a Python {type(value).__name__}"
