"""Light descriptions of what a plugin offers, apart from outputs."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..music.algebra import Music
from ..settings import Settings


@dataclass(frozen=True)
class Reader:
    """Turns a file into music, for `musikla run FILE` and `read(FILE)`."""

    name: str
    help: str
    #: Called like a library function, with the file's Path and then any further arguments of `read`.
    read: Callable[..., Music]
    _: KW_ONLY
    #: Lower case, with the dot.
    extensions: tuple[str, ...]


@dataclass(frozen=True)
class KeyKind:
    """A kind of thing that a keyboard can bind."""

    name: str
    help: str
    #: From a key's text, in a program or a take, to its identity. Raises ValueError.
    parse: Callable[[str], Hashable]
    _: KW_ONLY
    #: The way back from an identity to its text.
    text: Callable[[Any], str] = str
    parameters: tuple[str, ...] = ()
    #: It only happens, as a turn of a wheel does, and is never held and released.
    one_shot: bool = False


@dataclass(frozen=True)
class KeyEvent:
    """A key going down or up."""

    kind: str
    key: Hashable
    pressed: bool = True
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class KeySource:
    """A live source of key events."""

    name: str
    help: str
    #: Listens while its context is open, and hands each event to the callback, from any thread.
    listen: Callable[[Callable[[KeyEvent], None], Settings], AbstractContextManager[object]]
    _: KW_ONLY
    #: The names of the key kinds that it reports.
    kinds: tuple[str, ...]


@dataclass(frozen=True)
class Command:
    """A subcommand of `musikla`. Its arguments are the function's parameters, as typer reads them."""

    name: str
    help: str
    run: Callable[..., None]


@dataclass(frozen=True)
class Check:
    """A test for `musikla doctor`."""

    name: str
    #: Really tries the thing. Returns what it found, or raises MusiklaError with the fix as its hint.
    run: Callable[[Settings], str]
    _: KW_ONLY
    #: Passing it means that music can be heard.
    audible: bool = False


@dataclass(frozen=True)
class Devices:
    """A heading in `musikla devices`."""

    name: str
    #: One line for each device. Raises MusiklaError if they cannot be listed.
    find: Callable[[Settings], Iterable[str]]
