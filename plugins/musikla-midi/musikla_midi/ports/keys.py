"""A source of keys: what is played on an input port, for keyboards to bind."""

import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count

from musikla_core import KeyEvent, Live, MusiklaError

from ..standard import ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL, NOTE_OFF, NOTE_ON, PEDALS, WHEEL, WHEEL_CENTRE
from .device import InputDevice

_SECONDS_A_FRAME = 0.04
_FRAMES_BETWEEN_CHECKS, _FRAMES_BETWEEN_SEARCHES = 3, 10
_KEYS_SHOWN = 10
_NOTE_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_PEDAL_NAMES = dict(zip(PEDALS, ("sustain", "sostenuto", "soft"), strict=True))


@contextmanager
def listen(live: Live) -> Iterator[None]:
    tracker, done = _KeyTracker(live), threading.Event()

    def watch(device: InputDevice) -> None:
        for frame in count(1):
            live.show("midi", tracker.status() if device.port else "waiting for a MIDI instrument")
            if done.wait(_SECONDS_A_FRAME):
                return
            if device.port and not frame % _FRAMES_BETWEEN_CHECKS:
                try:
                    device.check()
                except MusiklaError as error:
                    tracker.release_all()
                    live.warn(error.message, "it will be heard again when it is back")
            elif not device.port and not frame % _FRAMES_BETWEEN_SEARCHES:
                with suppress(MusiklaError):  # its absence has been reported
                    _connect(device)

    with closing(InputDevice(live.settings.midi_input or "", tracker.receive)) as device:
        try:
            _connect(device)
        except MusiklaError as error:
            live.warn(error.message, error.hint)
        watcher = threading.Thread(target=watch, args=(device,), name="MIDI input watch", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
            live.show("midi", "")


def _connect(device: InputDevice) -> None:
    device.connect()
    if device.port and sys.stderr is not None and sys.stderr.isatty():
        with suppress(OSError):  # the terminal may be gone
            sys.stderr.write(f"Listening to the MIDI port {device.port.name!r}.\n")


class _KeyTracker:
    """Turns MIDI messages into key events. It remembers what is held, to release it if the device is unplugged."""

    def __init__(self, live: Live) -> None:
        self._live = live
        #: The channels on which each key is down.
        self._keys: dict[int, set[int]] = {}
        self._pedals: set[int] = set()
        self._is_bent = False
        self._latest: deque[int] = deque(maxlen=_KEYS_SHOWN)

    def status(self) -> str:
        """The latest keys, with those that are still down in brackets, and the pedals. Any thread may ask."""
        latest = list(self._latest)
        words = []
        for index, pitch in enumerate(latest):
            name = f"{_NOTE_NAMES[pitch % 12]}{pitch // 12 - 1}"
            words.append(f"[{name}]" if self._keys.get(pitch) and pitch not in latest[index + 1 :] else name)
        pedals = [name for pedal, name in _PEDAL_NAMES.items() if pedal in self._pedals]
        return " ".join(["keys:", *(words or ["none yet"]), *(f"+{name}" for name in pedals)])

    def receive(self, message: bytes) -> None:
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

    def release_all(self) -> None:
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
        self._latest.append(pitch)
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
