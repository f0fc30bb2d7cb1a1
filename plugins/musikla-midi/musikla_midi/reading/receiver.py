"""One part of a simulated synthesizer: it takes a channel's messages, and records the notes and controls."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

from ..controllers import (
    BEND_RANGE,
    COARSE_TUNING,
    DATA_ENTRY,
    FINE_TUNING,
    NO_PARAMETER,
    SELECTORS,
    Controllers,
    selecting,
)
from ..standard import (
    ALL_SOUND_OFF,
    BANK,
    BANK_FINE,
    CONTROL,
    DATA_DOWN,
    DATA_UP,
    LOCAL_CONTROL,
    MONO,
    NOTE_OFF,
    NOTE_ON,
    POLY,
    PRESSURE,
    PROGRAM,
    RESET_CONTROLLERS,
    SOSTENUTO,
    SUSTAIN,
    VOLUME,
    WHEEL,
    WHEEL_CENTRE,
    WIDEST_BEND,
    wheel_position,
)
from .decoding import Message, Song
from .exclusive import Change, Setting

#: In place of a controller's number.
BEND = -1

# General MIDI 2 has one bank for kits and one for all else; XG has two for kits.
_KIT_BANK, _MELODY_BANK, _XG_KIT_BANKS = 120, 121, (126, 127)
_PITCH_PARAMETERS = (BEND_RANGE, FINE_TUNING, COARSE_TUNING)


class Patch(NamedTuple):
    """The instrument that a part is set to."""

    #: None until there has been a program change.
    instrument: int | None = None
    bank: int = 0
    drums: bool = False


@dataclass(slots=True)
class ReceivedNote:
    """A note as it was received. `tick` and `end` are its start and end in ticks."""

    tick: int
    order: int
    track: int
    pitch: int
    velocity: int
    patch: Patch
    end: int


class ControlChange(NamedTuple):
    """A new value for a controller, or for the pitch bend if `control` is BEND."""

    tick: int
    order: int
    track: int
    control: int
    value: float
    patch: Patch


class Position(NamedTuple):
    """Where a message is: its tick, its index among all the messages, and its track."""

    tick: int
    order: int
    track: int


class Master:
    """The settings of a whole synthesizer."""

    def __init__(self) -> None:
        self._reset(is_xg=False)

    def _reset(self, is_xg: bool) -> None:
        self.is_xg = is_xg
        self.key_shift = self.coarse_tuning = 0
        self.fine_tuning, self.volume = 0.0, 1.0

    def follow(self, change: Change) -> None:
        match change.what:
            case Setting.RESET:
                self._reset(is_xg=bool(change.value))
            case Setting.KEY_SHIFT:
                self.key_shift = int(change.value)
            case Setting.COARSE_TUNING:
                self.coarse_tuning = int(change.value)
            case Setting.FINE_TUNING:
                self.fine_tuning = change.value
            case Setting.MASTER_VOLUME:
                self.volume = change.value


class Receiver:
    """Records what one part plays.

    Key shifts and coarse tuning go into the notes' pitches, and fine tuning into the bend. Drums have neither.
    """

    def __init__(self, song: Song, master: Master, is_drum_channel: bool) -> None:
        self.notes: list[ReceivedNote] = []
        self.moves: list[ControlChange] = []
        #: For each key, how many more note-ons than note-offs it has in the file.
        self.unreleased: Counter[int] = Counter()
        self.master = master
        self._song = song
        self._is_drum_channel = is_drum_channel
        self._sounding: dict[int, deque[ReceivedNote]] = defaultdict(deque)
        self._skipped: dict[str, Position] = {}
        # The controller values and the bend that the recorded changes add up to.
        self._written, self._bend = Controllers(), 0.0
        self._power_on()

    def _power_on(self) -> None:
        self._controllers = Controllers()
        self._wheel = WHEEL_CENTRE
        self._key_shift = self._coarse_tuning = 0
        self._lowest_key, self._highest_key = 0, 127
        self._is_mono = False
        #: Whether the volume and the bend have to be worked out again before the next note.
        self._is_stale = True
        self._patch = Patch()
        self._set_drums(self._is_drum_channel)

    def take(self, message: Message, order: int) -> None:
        tick, track, kind, _, first, second = message
        if kind == NOTE_ON and second:
            if self._lowest_key <= first <= self._highest_key:
                self._strike(first, second, tick, order, track)
        elif kind in (NOTE_ON, NOTE_OFF):
            self._release(first, tick, track)
        elif kind == CONTROL:
            self._control(first, second, Position(tick, order, track))
        elif kind == PROGRAM:
            self._program(first + 1, Position(tick, order, track))
        elif kind == WHEEL:
            self._wheel = second << 7 | first
            self._follow_wheel(Position(tick, order, track))
        elif (first if kind == PRESSURE else second) and not self._patch.drums and any(self._sounding.values()):
            self._skipped.setdefault("aftertouch", Position(tick, order, track))

    def follow(self, change: Change, position: Position) -> None:
        """A system message for this part."""
        value = int(change.value)
        match change.what:
            case str(description):
                self._skipped.setdefault(description, position)
            case int(control):
                self._control(control, value, position)
            case Setting.PROGRAM:
                self._program(value + 1, position)
            case Setting.DRUMS:
                self._set_drums(bool(value))
            case Setting.KEY_SHIFT:
                self._key_shift = value
            case Setting.MONO:
                self._is_mono = bool(value)
            case Setting.LOWEST_KEY:
                self._lowest_key = value
            case Setting.HIGHEST_KEY:
                self._highest_key = value
            case Setting.BEND_RANGE if value < 0:
                self._skipped.setdefault("an upside-down pitch wheel", position)
            case Setting.BEND_RANGE:
                self._controllers.set(BEND_RANGE, value, 0)
                self._follow_wheel(position)
            case Setting.FINE_TUNING:
                self._controllers.set(FINE_TUNING, round(64 + 64 * change.value), 0)
                self._follow_wheel(position)

    def follow_master(self, position: Position) -> None:
        self._is_stale = True
        if self.notes:  # a part that never plays must not become a voice
            self._catch_up(position)

    def reset(self, position: Position) -> None:
        """End every note, and put everything back as it is at power-on."""
        self.release_all(position.tick)
        self._power_on()
        if self.notes:
            for control, value in list(self._written.moves_to(self._controllers)):
                self._write(control, value, position)
            self._follow_wheel(position)
        else:
            self.moves.clear()
            self._written, self._bend = Controllers(), 0.0

    def release_all(self, tick: int) -> None:
        while self._sounding:
            for note in self._sounding.popitem()[1]:
                note.end = tick

    def finish(self) -> None:
        last = max(self._song.ends) if any(self._sounding.values()) else 0
        for sounding in self._sounding.values():
            for note in sounding:
                own = self._song.ends[note.track]
                self._end_unreleased(note, own if own > note.tick else last)
        for description, (tick, _, track) in self._skipped.items() if self.notes else ():
            self._song.skip(description, tick, track)

    def _strike(self, key: int, velocity: int, tick: int, order: int, track: int) -> None:
        if self._is_stale:
            self._catch_up(Position(tick, order - 1, track))
        pitch = key
        if not self._patch.drums:
            if self._is_mono:
                self._silence(Position(tick, order - 1, track))
            pitch += self._key_shift + self._coarse_tuning + self.master.key_shift + self.master.coarse_tuning
            if not 0 <= pitch <= 127:
                self._song.repair("notes that were transposed out of MIDI's range were moved back by octaves")
                pitch = pitch % 12 if pitch < 0 else 127 - (127 - pitch) % 12
        sounding = self._sounding[key]
        # If this key lacks note-offs, end its last note now, or each later note-off would end the wrong note.
        if sounding and self.unreleased[key] > 0:
            self.unreleased[key] -= 1
            self._end_unreleased(sounding.popleft(), tick)
        sounding.append(note := ReceivedNote(tick, order, track, pitch, velocity, self._patch, tick))
        self.notes.append(note)

    def _end_unreleased(self, note: ReceivedNote, tick: int) -> None:
        note.end = tick
        if not note.patch.drums:  # drums are often written without releases
            self._song.repair("notes that were never released were given an end")

    def _release(self, key: int, tick: int, track: int) -> None:
        if sounding := self._sounding[key]:
            # The oldest, and of its own track if there is one. No real pitch is held more than a few times at once.
            index = next((at for at, note in zip(range(16), sounding, strict=False) if note.track == track), 0)
            sounding[index].end = tick
            del sounding[index]

    def _silence(self, position: Position) -> None:
        """End the notes that a pedal holds as well. The pedal goes down again, for the notes that follow."""
        self.release_all(position.tick)
        for pedal in (SUSTAIN, SOSTENUTO):
            if self.notes and (depth := self._controllers[pedal]) >= 64:
                self._write(pedal, 0, position)
                self._write(pedal, depth, position)

    def _control(self, control: int, value: int, position: Position) -> None:
        self._controllers.move(control, value)
        if control in DATA_ENTRY:
            self._enter_data(control, value, position)
        elif control == VOLUME:
            self._write(VOLUME, self._volume, position)
        elif control == RESET_CONTROLLERS:
            self._wheel = WHEEL_CENTRE
            self._follow_wheel(position)
            self._write(control, value, position)
            self._bend = 0  # the control takes away the bend, but the tuning has to stay
            self._follow_wheel(position)
        # These end one channel's notes. As controls they would end those of every voice.
        elif control == ALL_SOUND_OFF:
            self._silence(position)
        elif control > LOCAL_CONTROL:
            self.release_all(position.tick)
            self._is_mono = control == MONO or (self._is_mono and control != POLY)
        elif control not in (BANK, BANK_FINE, LOCAL_CONTROL, *SELECTORS):
            self._write(control, value, position)

    def _enter_data(self, control: int, value: int, position: Position) -> None:
        selected = self._controllers.selected
        if selected in _PITCH_PARAMETERS:  # they go into pitches and bends, so they are not needed as controls
            if control in (DATA_UP, DATA_DOWN):
                self._controllers.step(selected, 1 if control == DATA_UP else -1)
            self._coarse_tuning = self._controllers.coarse_tuning
            self._follow_wheel(position)
            return
        if selected not in (NO_PARAMETER, self._written.selected):
            for selector, half in selecting(selected):
                self._write(selector, half, position)
        if selected != NO_PARAMETER:
            self._write(control, value, position)

    def _set_drums(self, drums: bool) -> None:
        self._is_drum_part = drums
        bank = self._controllers[BANK]
        if drums and self.master.is_xg:
            self._controllers.move(BANK, _XG_KIT_BANKS[-1])
        elif bank == (_MELODY_BANK if drums else _KIT_BANK) or (self.master.is_xg and bank in _XG_KIT_BANKS):
            self._controllers.move(BANK, 0)
        if drums != self._patch.drums:
            # A program that has not been played yet was chosen for what the part now becomes.
            is_used = self.notes and self.notes[-1].patch is self._patch
            self._patch, self._is_stale = Patch(None if is_used else self._patch.instrument, 0, drums), True

    def _program(self, instrument: int, position: Position) -> None:
        coarse, fine = self._controllers[BANK], self._controllers[BANK_FINE]
        if self.master.is_xg:  # the bank alone decides, even on channel 10
            drums = coarse in (_KIT_BANK, *_XG_KIT_BANKS)
        else:
            drums = coarse == _KIT_BANK or (self._is_drum_part and coarse != _MELODY_BANK)
        if drums or (coarse, fine) == (_MELODY_BANK, 0):
            coarse = fine = 0
        self._is_stale |= drums != self._patch.drums
        self._patch = Patch(instrument, coarse * 128 + fine if coarse and fine else coarse, drums)
        # XG's variations are the fine half alone. No bank number means that, so it stays a control.
        variation = 0 if coarse else fine
        if variation != self._written[BANK_FINE]:
            self._write(BANK_FINE, variation, position)

    @property
    def _volume(self) -> int:
        return round(self._controllers[VOLUME] * self.master.volume)

    def _catch_up(self, position: Position) -> None:
        self._is_stale = False
        if self._volume != self._written[VOLUME]:
            self._write(VOLUME, self._volume, position)
        self._follow_wheel(position)

    def _follow_wheel(self, position: Position) -> None:
        bend = _semitones(self._wheel, self._controllers.bend_range)
        if not self._patch.drums and (tuning := self._controllers.fine_tuning + self.master.fine_tuning):
            bend = round(bend + tuning, 4) or 0
        if abs(bend) > WIDEST_BEND:
            self._song.repair(f"bends of more than {WIDEST_BEND} semitones were narrowed to that")
            bend = WIDEST_BEND if bend > 0 else -WIDEST_BEND
        if bend != self._bend:
            self._bend = bend
            self.moves.append(ControlChange(*position, BEND, bend, self._patch))

    def _write(self, control: int, value: int, position: Position) -> None:
        self._written.move(control, value)
        self.moves.append(ControlChange(*position, control, value, self._patch))


def _semitones(wheel: int, bend_range: float) -> float:
    """The bend with the fewest decimals that gives this wheel position."""
    exact = (wheel - WHEEL_CENTRE) / WHEEL_CENTRE * bend_range
    for bend in (round(exact), *(round(exact, places) for places in (1, 2, 3))):
        if abs(bend) <= bend_range and wheel_position(bend, bend_range) == wheel:
            return bend
    return round(exact, 4) or 0
