"""What a plugin implements to reach sound devices in a way of its own, as musikla-fluidsynth does."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from musikla_core import Settings

from .setup import Block


class DeviceRequest(NamedTuple):
    """The device that is wanted."""

    #: Such as "jack". None is the first that works.
    driver: str | None
    #: Frames a second, and the frames in each of how many buffers, unless the settings or the device choose others.
    rate: int
    buffer_size: int
    buffer_count: int
    settings: Settings
    #: Those of the `-o` group, such as "device".
    options: Mapping[str, Any]
    warn: Callable[[str, str | None], None]
    #: Gives the next so many frames. The device calls it from a thread of its own.
    pull: Callable[[int], Block]


class Remark(NamedTuple):
    """Something that is doubtful about an open device."""

    message: str
    fix: str
    #: It is the reason why nothing will be heard. Only `musikla doctor` shows the others.
    is_silencing: bool = False


class Device:
    """An open sound device."""

    driver: str
    rate: int
    #: Seconds of sound in one buffer, and in all of them.
    period: float
    latency: float

    def remarks(self) -> Sequence[Remark]:
        """Called while it plays. It may be slow."""
        return ()

    def advice(self) -> str | None:
        """A hint for when it stops taking sound."""
        return None

    def close(self) -> None:
        """Once this returns, `pull` is not called again."""


class AudioSystem(NamedTuple):
    """A way to sound devices. A plugin's is tried before musikla-audio's own."""

    name: str
    #: Raises MusiklaError if the device cannot be opened. None leaves the request to the next system.
    open: Callable[[DeviceRequest], Device | None]
