"""Records what is played on input ports, for `readmidi(port = ...)`."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from fractions import Fraction
from itertools import groupby, islice
from queue import Empty, SimpleQueue
from time import perf_counter

from musikla_core import Context, Control, Music, MusiklaError, Note

from ..reading.choices import Choices
from ..reading.decoding import Message, Song
from ..reading.parts import parts_of
from ..reading.score import music_of
from ..reading.synthesizer import receive
from ..reading.timeline import Section, Timeline
from ..standard import CONTROL, NOTE_OFF, NOTE_ON, PROGRAM, WHEEL
from .listening import listening

#: A key that is struck, or a controller and whether it is past half way.
_Gesture = tuple[int, int, bool]

_SIZES = {NOTE_OFF: 3, NOTE_ON: 3, CONTROL: 3, PROGRAM: 2, WHEEL: 3}
_TICKS_A_SECOND = 1000
_LONGEST_CUTOFF = 1000
_SECONDS_BETWEEN_CHECKS = 0.2


def record(context: Context, names: Sequence[str], choices: Choices, cutoff: Music | None) -> Music:
    if not names or not all(isinstance(name, str) for name in names):
        raise MusiklaError("a list of ports must hold one or more names", hint="`musikla devices` lists them")
    take = _Take(choices.ignored, _Cutoff(cutoff) if cutoff is not None else None)
    arrivals: SimpleQueue[tuple[float, bytes]] = SimpleQueue()
    with ExitStack() as stack:
        ports = [
            stack.enter_context(listening(name, lambda data: arrivals.put((perf_counter(), data))))
            for name in dict.fromkeys(name or context.settings.midi_input or "" for name in names)
        ]
        with suppress(KeyboardInterrupt):  # Ctrl-C ends the take, and the program goes on with it
            ending = "the cutoff sequence or Ctrl-C" if cutoff is not None else "Ctrl-C"
            print(f"Recording from {', '.join(port.name for port in ports)} until {ending}.", file=sys.stderr)
            while ports and not take.is_over:
                try:
                    take.add(*arrivals.get(timeout=_SECONDS_BETWEEN_CHECKS))
                except Empty:
                    for port in ports.copy():
                        try:
                            port.check()
                        except MusiklaError as error:
                            context.warn(error.message)
                            ports.remove(port)
        song = take.song(perf_counter())
    timeline = Timeline([Section(0, Fraction(0), Fraction(1, _TICKS_A_SECOND), context.voice)])
    parts = parts_of(receive(song), {}, choices.voices, unnamed=context.voice.name)
    return music_of(parts, timeline, song.ends[0])


class _Cutoff:
    """The notes and controls that end a take. Their rhythm does not matter, nor the order within a chord."""

    def __init__(self, music: Music) -> None:
        events = list(islice(music.events(), _LONGEST_CUTOFF + 1))
        gestures = [
            (
                event.time,
                (NOTE_ON, event.pitch, True) if isinstance(event, Note) else _moved(event.control, event.value),
            )
            for event in events
            if isinstance(event, Note | Control)
        ]
        if not gestures or len(events) > _LONGEST_CUTOFF:
            raise MusiklaError(f"a cutoff sequence needs from 1 to {_LONGEST_CUTOFF:,} notes or controls")
        self._chords = [sorted(each for _, each in chord) for _, chord in groupby(gestures, key=lambda pair: pair[0])]
        self._controls = {number for _, (kind, number, _) in gestures if kind == CONTROL}
        self._size = len(gestures)
        self._heard: list[tuple[_Gesture, int]] = []

    def add(self, message: Message, index: int) -> int | None:
        """If this message completes the sequence, the index of the one that began it."""
        _, _, kind, _, first, second = message
        if kind == NOTE_ON and second:
            gesture = (NOTE_ON, first, True)
        elif kind == CONTROL and first in self._controls:
            gesture = _moved(first, second)
        else:
            return None
        self._heard = [*self._heard, (gesture, index)][-self._size :]
        latest = (gesture for gesture, _ in self._heard)
        return self._heard[0][1] if all(sorted(islice(latest, len(each))) == each for each in self._chords) else None


def _moved(control: int, value: int) -> _Gesture:
    return CONTROL, control, value >= 64


class _Take:
    """The messages recorded so far. Time starts at the first note, so the wait before it is not recorded."""

    def __init__(self, ignored: frozenset[int], cutoff: _Cutoff | None) -> None:
        self.is_over = False
        self._ignored = ignored
        self._cutoff = cutoff
        self._messages: list[Message] = []
        self._start: float | None = None
        self._end = 0

    def add(self, time: float, data: bytes) -> None:
        kind = data[0] & 0xF0 if data else 0
        if len(data) != _SIZES.get(kind) or kind in self._ignored or max(data[1:]) > 127:
            return
        if self._start is None and kind == NOTE_ON and data[2]:
            self._start = time
        self._end = max(self._end, self._tick(time))
        message = (self._end, 0, kind, data[0] & 15, data[1], data[-1])
        self._messages.append(message)
        first = self._cutoff.add(message, len(self._messages) - 1) if self._cutoff else None
        if first is not None:
            self.is_over, self._end = True, self._messages[first][0]
            del self._messages[first:]

    def song(self, now: float) -> Song:
        """The take as a Song. It ends with the last message, unless a key is still down."""
        keys = {(each[3], each[4]): each for each in self._messages if each[2] in (NOTE_ON, NOTE_OFF)}
        if any(kind == NOTE_ON and velocity for _, _, kind, _, _, velocity in keys.values()):
            end = self._end if self.is_over else max(self._end, self._tick(now))
        else:
            end = self._messages[-1][0] if self._messages else 0
        return Song(messages=self._messages, ends=[end])

    def _tick(self, time: float) -> int:
        return 0 if self._start is None else round((time - self._start) * _TICKS_A_SECOND)
