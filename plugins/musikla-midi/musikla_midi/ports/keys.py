"""A source of keys: what is played on an input port, for keyboards to bind."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from musikla_core import KeyEvent, Live, MusiklaError

from ..standard import ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL, NOTE_OFF, NOTE_ON, PEDALS, WHEEL, WHEEL_CENTRE
from .listening import listening
from .port import Port

_SECONDS_BETWEEN_CHECKS = 0.2


@contextmanager
def listen(live: Live) -> Iterator[None]:
    pianist, done = _Pianist(live), threading.Event()

    def watch(port: Port) -> None:
        try:
            while not done.wait(_SECONDS_BETWEEN_CHECKS):
                port.check()
        except MusiklaError as error:
            pianist.let_go()
            live.warn(error.message, "to play on it again, connect it and start the program anew")

    with listening(live.settings.midi_input or "", pianist.hear) as port:
        watcher = threading.Thread(target=watch, args=(port,), name="MIDI input watch", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


class _Pianist:
    """Remembers what is held down, since an instrument that is unplugged never says that it was let go."""

    def __init__(self, live: Live) -> None:
        self._live = live
        #: The channels on which each key is down.
        self._keys: dict[int, set[int]] = {}
        self._pedals: set[int] = set()
        self._is_bent = False

    def hear(self, message: bytes) -> None:
        if len(message) != 3 or max(message[1:]) > 127:
            return
        status, first, second = message
        kind, channel = status & 0xF0, status & 15
        if kind == NOTE_ON and second:
            self._strike(first, second, channel)
        elif kind in (NOTE_ON, NOTE_OFF):
            self._lift(first, channel)
        elif kind == CONTROL:
            self._turn(first, second)
        elif kind == WHEEL:
            # The wheel has one step fewer above its centre than below.
            offset = second * 128 + first - WHEEL_CENTRE
            self._bend(round(offset / (WHEEL_CENTRE - (offset > 0)), 4))

    def let_go(self) -> None:
        self._lift_all()
        for pedal in sorted(self._pedals):
            self._turn(pedal, 0)
        if self._is_bent:
            self._bend(0)

    def _strike(self, pitch: int, velocity: int, channel: int) -> None:
        channels = self._keys.setdefault(pitch, set())
        if channels:  # a piano with three sensors repeats a note without releasing it
            self._live.send(KeyEvent("PianoKey", pitch, pressed=False))
        channels.add(channel)
        self._live.send(KeyEvent("PianoKey", pitch, parameters={"vel": velocity}))

    def _lift(self, pitch: int, channel: int) -> None:
        channels = self._keys.get(pitch, set())
        if channels == {channel}:
            self._live.send(KeyEvent("PianoKey", pitch, pressed=False))
        channels.discard(channel)

    def _lift_all(self) -> None:
        for pitch, channels in self._keys.copy().items():
            for channel in [*channels]:
                self._lift(pitch, channel)

    def _turn(self, control: int, value: int) -> None:
        if control in PEDALS:
            (self._pedals.add if value else self._pedals.discard)(control)
        elif control in (ALL_SOUND_OFF, ALL_NOTES_OFF):
            self._lift_all()
        self._live.send(KeyEvent("Knob", control, parameters={"value": value}))

    def _bend(self, value: float) -> None:
        self._is_bent = bool(value)
        self._live.send(KeyEvent("PitchWheel", "", parameters={"value": value}))
