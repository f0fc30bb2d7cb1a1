"""Allocates the synthesizer's channels to voices, and copies each voice's controls to all of its channels."""

from dataclasses import dataclass, field
from itertools import count

from musikla_core import MusiklaError

from .synth import Preset, Synth

_DATA_ENTRY, _RESET = 6, 121
_PEDALS = (64, 66)
# What "reset all controllers" leaves alone: volume, balance, pan, the sound controllers and the effects.
_KEPT = frozenset([7, 8, 10, *range(70, 80), *range(91, 96)])


@dataclass(eq=False)
class Channel:
    """One channel of the synthesizer, while a voice is using it."""

    number: int
    preset: Preset | None = None
    #: The active notes, by pitch.
    held: dict[int, object] = field(default_factory=dict)
    #: The value that each controller had before the voice changed it.
    original_values: dict[int, int] = field(default_factory=dict)
    last_used: int = 0


@dataclass
class _VoiceState:
    """The channels, controller values and bend of one named voice."""

    channels: list[Channel] = field(default_factory=list)
    controls: dict[int, int] = field(default_factory=dict)
    bend: float = 0

    @property
    def is_pedalled(self) -> bool:
        return any(self.controls.get(pedal, 0) >= 64 for pedal in _PEDALS)


class Channels:
    """The pool of channels. When all are allocated, the one that has been idle longest is reused."""

    def __init__(self, synth: Synth) -> None:
        self._synth = synth
        self._unused = iter(range(synth.channels))
        self._parts: dict[str, _VoiceState] = {}
        self._uses = count()

    def find(self, voice: str, pitch: int) -> Channel:
        """A channel of this voice on which the pitch is not sounding.

        Instruments can share a channel, as a note keeps the sound that it began with.
        """
        part = self._part(voice)
        for channel in part.channels:
            if pitch not in channel.held:
                break
        else:
            channel = self._allocate(part)
        self.touch(channel)
        return channel

    def touch(self, channel: Channel) -> None:
        channel.last_used = next(self._uses)

    def control(self, voice: str, control: int, value: int) -> None:
        part = self._part(voice)
        if control == _RESET:
            part.controls, part.bend = {kept: at for kept, at in part.controls.items() if kept in _KEPT}, 0
        else:
            part.controls.pop(control, None)  # controls are resent in the order in which they last changed
            part.controls[control] = value
        for channel in part.channels:
            if control == _RESET:
                self._reset(channel)
                continue
            self._move(channel, control, value)
            if control == _DATA_ENTRY:  # it may have changed the bend range, so send the bend again
                self._synth.bend(channel.number, part.bend)

    def bend(self, voice: str, semitones: float) -> None:
        part = self._part(voice)
        part.bend = semitones
        for channel in part.channels:
            self._synth.bend(channel.number, semitones)

    def release_all(self) -> None:
        """Release every pedal, and forget the active notes."""
        for voice, part in self._parts.items():
            for pedal in _PEDALS:
                if part.controls.get(pedal):
                    self.control(voice, pedal, 0)
            for channel in part.channels:
                channel.held.clear()

    def _part(self, voice: str) -> _VoiceState:
        return self._parts.get(voice) or self._parts.setdefault(voice, _VoiceState())

    def _allocate(self, part: _VoiceState) -> Channel:
        number = next(self._unused, None)
        channel = Channel(self._reclaim() if number is None else number)
        for control, value in part.controls.items():
            self._move(channel, control, value)
        self._synth.bend(channel.number, part.bend)
        part.channels.append(channel)
        return channel

    def _reclaim(self) -> int:
        """Free the channel that has been idle longest, since its last note has most likely faded out."""
        idle = [(part, channel) for part in self._parts.values() for channel in part.channels if not channel.held]
        if not idle:
            raise MusiklaError(
                f"too much sounds at once for the synthesizer's {self._synth.channels} channels",
                hint="each voice needs one, and one more for each note that doubles a pitch it is already holding",
            )
        part, channel = min(idle, key=lambda pair: (pair[0].is_pedalled, pair[1].last_used))
        part.channels.remove(channel)
        self._reset(channel)
        for control, value in channel.original_values.items():
            self._synth.control(channel.number, control, value)
        return channel.number

    def _reset(self, channel: Channel) -> None:
        for pedal in _PEDALS:  # some versions of FluidSynth reset a pedal without damping what it held
            self._synth.control(channel.number, pedal, 0)
        self._synth.control(channel.number, _RESET, 0)

    def _move(self, channel: Channel, control: int, value: int) -> None:
        if control in _KEPT and control not in channel.original_values:
            channel.original_values[control] = self._synth.position(channel.number, control)
        self._synth.control(channel.number, control, value)
