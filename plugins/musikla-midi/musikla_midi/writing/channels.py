"""Shares sixteen channels among any number of voices, for files and ports alike."""

from collections.abc import Callable, Iterable
from math import inf
from operator import attrgetter

from musikla_core import Bend, Control, MusiklaError, Note, Target, Voice

from ..controllers import BEND_RANGE, Controllers, Move, selecting
from ..standard import (
    BANK,
    BANK_FINE,
    CONTROL,
    DATA,
    DATA_FINE,
    DRUM_CHANNEL,
    PROGRAM,
    RESET_CONTROLLERS,
    SOSTENUTO,
    SUSTAIN,
    WHEEL,
    WHEEL_CENTRE,
    WIDEST_BEND,
    wheel_position,
)

#: The instrument, its bank, and whether it is a drum kit.
Patch = tuple[int, int, bool]

_LONGEST_SILENT = attrgetter("until")
_SOUNDFONT_KIT_BANK = 128
#: Seconds for which a note is taken to ring after its end. A bend in that time would be heard.
_RELEASE = 1.0
#: Semitones. A note that is nearer than this to its pitch is in tune.
_IN_TUNE = 0.01


def _is_kit(voice: Voice) -> bool:
    return voice.drums or voice.bank == _SOUNDFONT_KIT_BANK


def _patch_of(voice: Voice) -> Patch:
    return voice.instrument, 0 if voice.bank == _SOUNDFONT_KIT_BANK else voice.bank, _is_kit(voice)


class OutputPart:
    """The state of one named voice. Its controller values follow it from channel to channel."""

    def __init__(self, name: str, number: int, pinned: "Channel | None") -> None:
        self.name = name
        self.number = number
        self.pinned = pinned
        self.channels: list[Channel] = []
        self.controllers = Controllers()
        self.bend = 0.0

    def is_ready_for(self, voice: Voice) -> bool:
        """Whether its first channel has this voice's sound, for notes with no cents."""
        return bool(self.channels) and self.channels[0].patch == _patch_of(voice) and not self.channels[0].detune


class Channel:
    """The state of a MIDI channel, as the receiver of the messages sees it. Times are in seconds."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.owner: OutputPart | None = None
        self.patch: Patch | None = None
        #: The last voice that it was set up for. Further notes of that voice skip the check of the patch.
        self.voice: Voice | None = None
        self.controllers = Controllers()
        self.wheel = WHEEL_CENTRE
        #: The cents of its notes, in semitones. The wheel has this and its owner's bend together.
        self.detune = 0.0
        #: When a pedal last went down, and when one last came up or a note on a port ended.
        self.pedalled = self.damped = -inf
        #: When each pitch stops sounding, when the last of them stops, and when the latest note began.
        self.ends = [-inf] * 128
        self.until = -inf
        self.struck = -inf

    def hold(self, pitch: int, start: float, end: float) -> None:
        self.ends[pitch] = max(end, self.ends[pitch])
        self.hold_until(start, end)

    def hold_until(self, start: float, end: float) -> None:
        self.struck, self.until = max(start, self.struck), max(end, self.until)

    def move(self, control: int, value: int, time: float) -> None:
        if control not in (SUSTAIN, SOSTENUTO, RESET_CONTROLLERS):
            self.controllers.move(control, value)
            return
        was_pedalled, was_held = self.controllers.is_pedalled, self.released_at() > time
        self.controllers.move(control, value)
        if self.controllers.is_pedalled and not was_pedalled:
            self.pedalled = time
        elif was_pedalled and was_held and not self.controllers.is_pedalled:
            self.damped = time

    def released_at(self) -> float:
        """When its last note began to die away."""
        is_held = self.controllers.is_pedalled and max(self.until, self.damped) > self.pedalled
        return inf if is_held else max(self.until, self.damped)

    def release(self, pitch: int, time: float) -> None:
        self.ends[pitch] = time
        self.until = max(self.ends)


class Channels:
    """Allocates channels to parts, and sends the program and control changes that each one needs."""

    def __init__(self, target: Target, send: Callable[[OutputPart, float, int, int, int], None]) -> None:
        """`send` takes each message but the notes: whose it is, its time, its status and two data bytes."""
        self._target = target
        self._send = send
        self._chosen: dict[str, int | None] = dict(target.options["voice"])
        self._all = [Channel(number) for number in range(16)]
        reserved = {DRUM_CHANNEL, *self._chosen.values()}
        self._pool = [channel for channel in self._all if channel.number not in reserved]
        #: By name, in order of appearance. None for a voice that --voice leaves out.
        self.parts: dict[str, OutputPart | None] = {}
        self._has_cents = False
        self._out_of_tune: set[str] = set()

    def part(self, name: str) -> OutputPart | None:
        if name not in self.parts:
            number = self._chosen.get(name)
            pinned = None if number is None else self._all[number]
            left_out = self._chosen and name not in self._chosen
            self.parts[name] = None if left_out else OutputPart(name, len(self.parts), pinned)
        return self.parts[name]

    def place(self, part: OutputPart, note: Note, pitch: int, detune: float, time: float) -> Channel:
        """Choose and set up a channel for the note. One on which its pitch is still sounding is the last choice."""
        voice = note.voice
        for channel in part.channels:
            if channel.detune != detune:
                continue
            if channel.voice is voice and channel.ends[pitch] <= time:
                return channel
            if channel.ends[pitch] <= time and channel.patch == _patch_of(voice):
                channel.voice = voice
                return channel
        patch = _patch_of(voice)
        self._has_cents |= bool(detune)
        found = self._fixed(part, voice) or (self._quiet if self._has_cents else self._silent)(part, time)
        if found is None:
            if shared := self._shared(part, patch, pitch, detune, time):
                return shared
            if self._has_cents and (nearest := self._nearest_in_tune(part, patch, pitch, detune, time)):
                self._check_tune(part, note, nearest.detune - detune, time)
                return nearest
            found = self._last_resort(part, patch, time)
        if found is None or (found.patch not in (None, patch) and found.struck == time and not part.pinned):
            raise self._too_many(note, time)
        if found.until > time or found.struck == time:  # its notes would be bent with it
            self._check_tune(part, note, found.detune - detune, time)
            detune = found.detune
        is_retuned, found.detune = found.detune != detune, detune
        self._claim(found, part, time)
        if is_retuned:
            self._turn_wheel(found, part, time)
        if found.patch != patch:
            self._change_patch(found, part, patch, time)
        return found

    def control(self, part: OutputPart, event: Control, time: float) -> None:
        control = event.control
        channels = self._reached(part, event.voice, time)
        part.controllers.move(control, event.value)
        if control == RESET_CONTROLLERS:
            part.bend = 0
        for channel in channels:
            self._move(channel, part, [(control, event.value)], time)
            if control == RESET_CONTROLLERS:
                channel.wheel = WHEEL_CENTRE
                self._turn_wheel(channel, part, time)
            elif control in (BANK, BANK_FINE):  # a bank takes effect only with the next program change
                channel.patch = channel.voice = None

    def bend(self, part: OutputPart, event: Bend, time: float) -> None:
        channels = self._reached(part, event.voice, time)
        part.bend = max(-WIDEST_BEND, min(float(event.semitones), WIDEST_BEND))
        for channel in channels:
            self._turn_wheel(channel, part, time)

    def silence_all(self, control: int, time: float) -> None:
        """All Sound Off or All Notes Off, for every voice. The notes have been ended already."""
        self._lift_pedals(time)
        for channel in self._all:
            channel.ends = [min(end, time) for end in channel.ends]
            channel.until = min(channel.until, time)
            if channel.owner:
                self._move(channel, channel.owner, [(control, 0)], time)

    def leave(self, time: float) -> None:
        """Reset the bends and pedals, so that the synthesizer is left in a clean state."""
        self._lift_pedals(time)
        for channel in self._all:
            if part := channel.owner:
                part.bend = channel.detune = 0
                self._turn_wheel(channel, part, time)
                if channel.controllers.bend_range != part.controllers.bend_range:
                    self._move(channel, part, channel.controllers.moves_to(part.controllers), time)

    def warn_of_absent_voices(self) -> None:
        for name in self._chosen:
            if name not in self.parts:
                hint = f"the voices are {', '.join(list(self.parts)[:20])}" if self.parts else None
                self._target.warn(f"--voice {name}: no voice of that name played", hint)

    def _fixed(self, part: OutputPart, voice: Voice) -> Channel | None:
        return part.pinned or (self._all[DRUM_CHANNEL] if _is_kit(voice) else None)

    def _silent(self, part: OutputPart, time: float) -> Channel | None:
        """A silent channel: the voice's own if possible, or else the one that has been silent longest."""
        silent = [channel for channel in self._pool if channel.struck < time and channel.until <= time]
        own = [channel for channel in silent if channel.owner is part]
        free = [channel for channel in silent if channel.until == -inf or not channel.controllers.is_pedalled]
        unused = [channel for channel in free if channel.owner is None]
        return next(iter(own + unused), None) or min(free, key=_LONGEST_SILENT, default=None)

    def _quiet(self, part: OutputPart, time: float) -> Channel | None:
        """A channel that can be bent: one whose notes have died away, or else the one where they ended longest ago."""
        free = [channel for channel in self._pool if channel.struck < time and channel.released_at() <= time]
        quiet = [channel for channel in free if channel.released_at() + _RELEASE <= time]
        for choice in (
            [channel for channel in quiet if channel.owner is part],
            [channel for channel in quiet if channel.owner is None],
            [channel for channel in quiet if channel.owner and len(channel.owner.channels) > 1],
            quiet,
            free,
        ):
            if choice:
                return min(choice, key=Channel.released_at)
        return None

    def _nearest_in_tune(
        self, part: OutputPart, patch: Patch, pitch: int, detune: float, time: float
    ) -> Channel | None:
        own = [channel for channel in part.channels if channel.patch == patch]
        return min(own, key=lambda each: (abs(each.detune - detune), each.ends[pitch] > time), default=None)

    def _check_tune(self, part: OutputPart, note: Note, semitones: float, time: float) -> None:
        if abs(semitones) <= _IN_TUNE or part.name in self._out_of_tune:
            return
        self._out_of_tune.add(part.name)
        if part.pinned:
            hint = "leave the channel out of its --voice"
        elif _is_kit(note.voice):
            hint = "MIDI has one drum channel, so drums that sound together need the same cents"
        else:
            hint = f"MIDI has {len(self._pool)} channels: share the voices between two outputs, with --voice NAME"
        where = f"at {time:.3f} s in {self._target.name}"
        message = f"a note of {part.name} is {abs(semitones) * 100:.0f} cents out of tune {where}, and others may be"
        self._target.warn(f"{message}: notes with different cents need a channel each", hint)

    def _shared(self, part: OutputPart, patch: Patch, pitch: int, detune: float, time: float) -> Channel | None:
        """Another voice's channel with the same patch, bend and controls, on which this pitch is free."""
        for channel in self._pool:
            owner = channel.owner
            fits = channel.patch == patch and channel.detune == detune and channel.ends[pitch] <= time
            if fits and owner and owner.bend == part.bend and owner.controllers.agree_with(part.controllers):
                return channel
        return None

    def _last_resort(self, part: OutputPart, patch: Patch, time: float) -> Channel | None:
        own = [channel for channel in self._pool if channel.owner is part]
        # Notes that are already sounding keep their instrument through a program change.
        changeable = [each for each in self._pool if each.struck < time or each.patch in (None, patch)]
        for choice in (
            [channel for channel in own if channel.patch == patch],
            [channel for channel in changeable if channel.until <= time],  # only a pedal holds it
            [channel for channel in changeable if channel in own],
            [channel for channel in changeable if channel.owner and len(channel.owner.channels) > 1],
        ):
            if choice:
                return min(choice, key=_LONGEST_SILENT)
        return None

    def _too_many(self, note: Note, time: float) -> MusiklaError:
        where = f"at {time:.3f} s in {self._target.name}"
        if _is_kit(note.voice):
            message = f"two drum kits are struck together {where}, and MIDI has one drum channel"
            return MusiklaError(message, note.place, "use one kit, or give one a channel with --voice NAME:CHANNEL")
        message = f"too many instruments sound at once {where}: MIDI has {len(self._pool)} channels for them"
        hint = "share the voices between two outputs, with --voice NAME after each -o"
        return MusiklaError(message, note.place, hint)

    def _reached(self, part: OutputPart, voice: Voice, time: float) -> list[Channel]:
        """The channels that get a voice's controls. If it has none, they are sent with its next note."""
        channel = self._fixed(part, voice)
        if channel is None and not part.channels:
            channel = next((each for each in self._pool if each.owner is None), None)
        if channel:
            self._claim(channel, part, time)
        return part.channels

    def _claim(self, channel: Channel, part: OutputPart, time: float) -> None:
        if channel.owner is part:
            return
        if channel.owner:
            channel.owner.channels.remove(channel)
        part.channels.append(channel)
        channel.owner, channel.voice = part, None
        moves = list(channel.controllers.moves_to(part.controllers))
        if any(control in (BANK, BANK_FINE) for control, _ in moves):
            channel.patch = None
        self._move(channel, part, moves, time)
        self._turn_wheel(channel, part, time)

    def _change_patch(self, channel: Channel, part: OutputPart, patch: Patch, time: float) -> None:
        instrument, bank, _ = patch
        # A small number is the coarse half alone, as SoundFonts and GS count banks.
        halves = divmod(bank, 128) if bank > 127 else (bank, 0)
        coarse, fine = halves if bank else (part.controllers[BANK], part.controllers[BANK_FINE])
        if (coarse, fine) != (channel.controllers[BANK], channel.controllers[BANK_FINE]):
            self._move(channel, part, [(BANK, coarse), (BANK_FINE, fine)], time)
        self._send(part, time, PROGRAM | channel.number, instrument - 1, 0)
        channel.patch, channel.voice = patch, None

    def _turn_wheel(self, channel: Channel, part: OutputPart, time: float) -> None:
        controllers, bend = channel.controllers, part.bend + channel.detune
        if channel.detune:
            bend = max(-WIDEST_BEND, min(bend, WIDEST_BEND))
        if abs(bend) > controllers.bend_range:
            bend_range = 12 if abs(bend) <= 12 else WIDEST_BEND
            moves = [*selecting(BEND_RANGE), (DATA, bend_range), (DATA_FINE, 0), *selecting(controllers.selected)]
            self._move(channel, part, moves, time)
            channel.wheel = -1  # the same position now means another bend
        position = wheel_position(bend, controllers.bend_range)
        if position != channel.wheel:
            channel.wheel = position
            self._send(part, time, WHEEL | channel.number, position & 127, position >> 7)

    def _lift_pedals(self, time: float) -> None:
        for part in filter(None, self.parts.values()):
            for pedal in (SUSTAIN, SOSTENUTO):
                if part.controllers[pedal]:
                    part.controllers.move(pedal, 0)
                    for channel in part.channels:
                        self._move(channel, part, [(pedal, 0)], time)

    def _move(self, channel: Channel, part: OutputPart, moves: Iterable[Move], time: float) -> None:
        for control, value in list(moves):
            channel.move(control, value, time)
            self._send(part, time, CONTROL | channel.number, control, value)
