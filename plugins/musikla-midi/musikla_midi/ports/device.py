"""Keeps an input open, through its being unplugged and plugged in again."""

from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack

from musikla_core import MusiklaError

from .listening import listening
from .names import match, without_number
from .port import Port, PortList


class InputDevice:
    """The MIDI input that the user asked for, which may be unplugged. It is not thread-safe."""

    def __init__(self, wanted: str, receive: Callable[[bytes], None]) -> None:
        """Raises if there is no MIDI system to look in."""
        self.port: Port | None = None
        self._wanted, self._receive = wanted, receive
        self._open = ExitStack()
        self._list: PortList | None = PortList(incoming=True)
        #: The port that was last open, and the others that were there beside it.
        self._last = ""
        self._others: list[str] = []

    def connect(self) -> None:
        """Open the port. Raises MusiklaError if the device is not plugged in."""
        if self._list and self._list.is_stale:
            self._close_list()
        self._list = self._list or PortList(incoming=True)
        names = self._list.names()
        self.port = self._open.enter_context(listening(self._choose(names), self._receive))
        self._last, self._others = self.port.name, [name for name in names if name != self.port.name]
        self._close_list()

    def _choose(self, names: list[str]) -> str:
        if not self._last:
            return match(self._wanted, names, incoming=True)
        # The port's number may have changed, so match by name, but only among ports that have appeared since.
        added = Counter(map(without_number, names)) - Counter(map(without_number, self._others))
        new = [name for name in names if without_number(name) in added]
        new = [name for name in new if name not in self._others] or new
        same = [name for name in new if without_number(name) == without_number(self._last)]
        return same[0] if same else match(self._wanted, new, incoming=True)

    def check(self) -> None:
        """If the port has gone, close it and raise."""
        try:
            if self.port:
                self.port.check()
                if self.port.is_cut_off:
                    raise MusiklaError(f"the MIDI port {self.port.name!r} was unplugged")
        except MusiklaError:
            self.close()
            raise

    def close(self) -> None:
        self.port = None
        self._open.close()
        self._close_list()

    def _close_list(self) -> None:
        if self._list:
            self._list.close()
            self._list = None
