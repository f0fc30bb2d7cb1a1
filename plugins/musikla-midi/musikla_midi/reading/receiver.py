"""Listens to channel messages as a synthesizer would, and writes down what each channel plays."""

import re
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from ..controllers import BEND_RANGE, DATA_ENTRY, NO_PARAMETER, SELECTORS, Controllers, selecting
from ..standard import (
    ALL_SOUND_OFF,
    BANK,
    BANK_FINE,
    CONTROL,
    DRUM_CHANNEL,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM,
    RESET_CONTROLLERS,
    SYSEX,
    WHEEL,
    WHEEL_CENTRE,
    WIDEST_BEND,
    wheel_position,
)
from .decoding import Message, Song

#: In place of a controller's number.
BEND = -1

# General MIDI 2 has one bank for kits and one for all else; XG has two for kits.
_KIT_BANK, _MELODY_BANK, _XG_KIT_BANKS = 120, 121, (126, 127)
_XG_ON = re.compile(rb"\x43[\x10-\x1f]\x4c\0\0\x7e\0")
_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_GS_PARTS = (DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))
_LOCAL_CONTROL = 122


class Sound(NamedTuple):
    #: None until there has been a program change.
    instrument: int | None = None
    bank: int = 0
    drums: bool = False


@dataclass(slots=True)
class Played:
    tick: int
    order: int
    track: int
    pitch: int
    velocity: int
    sound: Sound
    end: int


class Moved(NamedTuple):
    tick: int
    order: int
    track: int
    control: int
    value: float
    sound: Sound


class Receiver:
    """One channel."""

    def __init__(self, song: Song, drums: bool, xg: bool) -> None:
        self.notes: list[Played] = []
        self.moves: list[Moved] = []
        #: For each pitch, how many more times it is struck than released.
        self.unreleased: Counter[int] = Counter()
        self._song = song
        self._drums, self._xg = drums, xg
        self._sound = Sound(drums=drums)
        self._sounding: dict[int, deque[Played]] = defaultdict(deque)
        self._controllers = Controllers()
        self._announced = NO_PARAMETER
        self._variation = 0
        self._wheel, self._bend = WHEEL_CENTRE, 0.0

    def take(self, message: Message, order: int) -> None:
        tick, track, kind, _, first, second = message
        if kind == NOTE_ON and second:
            sounding = self._sounding[first]
            # Where releases are missing, waiting for one would put every later note of this pitch out of step.
            if sounding and self.unreleased[first] > 0:
                self.unreleased[first] -= 1
                self._end_unreleased(sounding.popleft(), tick)
            sounding.append(note := Played(tick, order, track, first, second, self._sound, tick))
            self.notes.append(note)
        elif kind in (NOTE_ON, NOTE_OFF):
            self._release(first, tick, track)
        elif kind == CONTROL:
            self._control(Moved(tick, order, track, first, second, self._sound))
        elif kind == PROGRAM:
            self._program(first + 1, Moved(tick, order, track, BANK_FINE, 0, self._sound))
        elif kind == WHEEL:
            self._wheel = second << 7 | first
            self._follow_wheel(Moved(tick, order, track, BEND, 0, self._sound))

    def finish(self) -> None:
        last = max(self._song.ends) if any(self._sounding.values()) else 0
        for sounding in self._sounding.values():
            for note in sounding:
                own = self._song.ends[note.track]
                self._end_unreleased(note, own if own > note.tick else last)

    def _end_unreleased(self, note: Played, tick: int) -> None:
        note.end = tick
        if not note.sound.drums:  # drums are often written without releases
            self._song.repair("notes that were never released were given an end")

    def _release(self, pitch: int, tick: int, track: int) -> None:
        if sounding := self._sounding[pitch]:
            # The oldest, and of its own track if there is one. No real pitch is held more than a few times at once.
            index = next((at for at, note in zip(range(16), sounding, strict=False) if note.track == track), 0)
            sounding[index].end = tick
            del sounding[index]

    def _control(self, move: Moved) -> None:
        control = move.control
        self._controllers.move(control, int(move.value))
        selected = self._controllers.selected
        if control in DATA_ENTRY and selected == BEND_RANGE:
            self._follow_wheel(move)  # bends are kept in semitones, so the range itself is not needed
        elif control in DATA_ENTRY and selected not in (NO_PARAMETER, self._announced):
            self._announced = selected
            self.moves += [move._replace(control=number, value=value) for number, value in selecting(selected)]
            self.moves.append(move)
        elif control == RESET_CONTROLLERS:
            self._wheel, self._announced = WHEEL_CENTRE, NO_PARAMETER
            self._follow_wheel(move)
            self.moves.append(move)
        elif control >= ALL_SOUND_OFF:
            # These end one channel's notes. As controls they would end those of every voice.
            while self._sounding and control != _LOCAL_CONTROL:
                for note in self._sounding.popitem()[1]:
                    note.end = move.tick
        elif control not in (BANK, BANK_FINE, *SELECTORS):
            self.moves.append(move)

    def _program(self, instrument: int, move: Moved) -> None:
        coarse, fine = self._controllers[BANK], self._controllers[BANK_FINE]
        kit = coarse == _KIT_BANK or (self._xg and coarse in _XG_KIT_BANKS)
        drums = kit or (self._drums and coarse != _MELODY_BANK)
        if drums or (coarse, fine) == (_MELODY_BANK, 0):
            coarse = fine = 0
        self._sound = Sound(instrument, coarse * 128 + fine if coarse and fine else coarse, drums)
        # XG's variations are the fine half alone. No bank number means that, so it stays a control.
        variation = 0 if coarse else fine
        if variation != self._variation:
            self._variation = variation
            self.moves.append(move._replace(value=variation, sound=self._sound))

    def _follow_wheel(self, move: Moved) -> None:
        bend = _semitones(self._wheel, self._controllers.bend_range)
        if abs(bend) > WIDEST_BEND:
            self._song.repair(f"bends of more than {WIDEST_BEND} semitones were narrowed to that")
            bend = WIDEST_BEND if bend > 0 else -WIDEST_BEND
        if bend != self._bend:
            self._bend = bend
            self.moves.append(move._replace(control=BEND, value=bend))


def _semitones(wheel: int, reach: float) -> float:
    """The roundest bend that puts the wheel here."""
    exact = (wheel - WHEEL_CENTRE) / WHEEL_CENTRE * reach
    for bend in (round(exact), *(round(exact, places) for places in (1, 2, 3))):
        if abs(bend) <= reach and wheel_position(bend, reach) == wheel:
            return bend
    return round(exact, 4) or 0


def receive(song: Song) -> dict[int, Receiver]:
    """What each channel plays."""
    exclusives = [data for _, _, kind, data in song.metas if kind == SYSEX]
    xg = any(map(_XG_ON.match, exclusives))
    rhythm = {DRUM_CHANNEL: True}
    for found in filter(None, map(_GS_RHYTHM_PART.match, exclusives)):
        rhythm[_GS_PARTS[found[1][0] & 15]] = found[2] != b"\0"
    channels = sorted({message[3] for message in song.messages})
    receivers = {channel: Receiver(song, rhythm.get(channel % 16, False), xg) for channel in channels}
    for _, _, kind, channel, pitch, velocity in song.messages:
        if kind in (NOTE_ON, NOTE_OFF):
            receivers[channel].unreleased[pitch] += 1 if kind == NOTE_ON and velocity else -1
    for order, message in enumerate(sorted(song.messages, key=itemgetter(0))):
        receivers[message[3]].take(message, order)
    for receiver in receivers.values():
        receiver.finish()
    return receivers
