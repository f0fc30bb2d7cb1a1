"""What a Python function can ask for, by annotating its first parameter with Context."""

from collections.abc import Callable
from fractions import Fraction
from inspect import Parameter, signature
from pathlib import Path
from random import Random
from typing import Any

from ..music.errors import MusiklaError, Place
from ..music.time import TICKS
from ..music.voice import Voice
from ..settings import Settings
from .faults import located
from .frame import Frame
from .functions import Function


class Context:
    """The call that is being made: where it stands in the source, and in the music."""

    __slots__ = ("_frame", "_moment", "_place")

    def __init__(self, frame: Frame, place: Place) -> None:
        self._frame = frame
        # The frame moves on, and lazy music may use the context long after the call.
        self._moment = frame.scope, frame.voice, frame.time
        self._place = place

    @property
    def voice(self) -> Voice:
        return self._moment[1]

    @property
    def time(self) -> Fraction:
        """Seconds since the piece began."""
        return Fraction(self._moment[2], TICKS)

    @property
    def place(self) -> Place:
        return self._place

    @property
    def settings(self) -> Settings:
        return self._frame.world.settings

    @property
    def random(self) -> Random:
        """The run's random numbers, which `--seed` fixes."""
        return self._frame.world.random

    def path(self, name: str | Path) -> Path:
        """A file that the program names, relative to the program. No `-o` will overwrite it."""
        world = self._frame.world
        path = world.folder(self._place) / Path(name).expanduser()
        world.inputs.add(path)
        return path

    def call(self, function: Callable[..., Any], *offered: object) -> Any:
        """Call back a function of the program's, with as many of the offered arguments as it takes."""
        if isinstance(function, Function):
            return function.apply(self._fork(), self._place, offered[: len(function.definition.names)])
        try:
            return function(*offered[: _wanted(function, len(offered))])
        except Exception as error:
            raise located(error, (self._place, self._frame)) from error.__cause__

    def error(self, message: str, hint: str | None = None) -> MusiklaError:
        """An error that points at this call, even when it is raised later by lazy music."""
        return self._frame.error(message, self._place, hint)

    def warn(self, message: str, hint: str | None = None) -> None:
        self._frame.world.warn(MusiklaError(message, self._place, hint))

    def _fork(self) -> Frame:
        fork = self._frame.fork()
        fork.scope, fork.voice, fork.time = self._moment
        return fork

    def __repr__(self) -> str:
        return f"<context at {self._place}>"


def _wanted(function: Callable[..., Any], offered: int) -> int:
    """How many arguments a Python function needs. Its optional ones are not meant for an index."""
    try:
        parameters = signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    needed = [p for p in parameters if p.default is Parameter.empty and p.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    return min(len(needed) or bool(parameters), offered)
