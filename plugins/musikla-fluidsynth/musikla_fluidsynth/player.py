"""Plays notes on one synthesizer."""

from collections import deque
from collections.abc import Callable
from functools import partial

from musikla_audio import Block, PlayedNote, Player, Setup

from musikla_core import MusiklaError

from .channels import Channel, Channels
from .fonts import Fonts
from .generators import generators_for
from .synth import BLOCK, Preset, Synth

_ALL_SOUND_OFF, _ALL_NOTES_OFF = 120, 123
#: FluidSynth queues calls until it next renders, and drops those that do not fit in the queue.
_MOST_AT_ONCE = 128
#: 100 dB under full scale, for so many frames, is the end of the reverb.
_SILENT, _QUIET_FRAMES = 1e-5, 4096


class SynthPlayer(Player):
    """Keeps what it is told until it renders. The sound between two changes takes one call, on every core."""

    def __init__(self, synth: Synth, fonts: Fonts, setup: Setup, give_back: Callable[[Synth], None]) -> None:
        self._synth, self._fonts, self._setup, self._give_back = synth, fonts, setup, give_back
        self._channels = Channels(synth)
        self._held: dict[PlayedNote, Channel] = {}
        self._changes: deque[tuple[int, Callable[[], object]]] = deque()
        self._notes_at_once = self._quiet = 0

    def start(self, note: PlayedNote, frame: int) -> None:
        self._changes.append((frame, partial(self._start, note, self._fonts.find(note.voice))))

    def end(self, note: PlayedNote, frame: int) -> None:
        self._changes.append((frame, partial(self._end, note)))

    def control(self, voice: str, control: int, value: int, frame: int) -> None:
        self._changes.append((frame, partial(self._control, voice, control, value)))

    def bend(self, voice: str, semitones: float, frame: int) -> None:
        self._changes.append((frame, partial(self._channels.bend, voice, semitones)))

    def render(self, block: Block) -> bool:
        synth, changes, frames = self._synth, self._changes, block.shape[1]
        left, side, first = block.ctypes.data, block.strides[0], synth.frames

        def render_to(frame: int) -> None:
            if (count := first + min(frame, frames) - synth.frames) > 0:
                address = left + (synth.frames - first) * block.itemsize
                synth.render(address, address + side, count)
                self._notes_at_once = 0

        while changes:
            frame, change = changes[0]
            render_to(round((first + frame) / BLOCK) * BLOCK - first)
            if self._notes_at_once >= _MOST_AT_ONCE:
                if synth.frames == first + frames:
                    self._changes = deque((0, change) for _, change in changes)
                    break
                render_to(synth.frames - first + BLOCK)
            changes.popleft()
            change()
        render_to(frames)
        is_quiet = not (self._changes or synth.is_sounding) and abs(block[:, -_QUIET_FRAMES:]).max() < _SILENT
        self._quiet = self._quiet + frames if is_quiet else 0
        return self._quiet < _QUIET_FRAMES

    def close(self) -> None:
        self._give_back(self._synth)

    def _start(self, note: PlayedNote, preset: Preset) -> None:
        try:
            channel = self._channels.find(note.voice.name, note.pitch)
        except MusiklaError as error:
            if not self._setup.is_live:
                raise
            self._setup.warn(f"{error.message}; the rest plays on", error.hint)
            return
        if channel.preset is not preset:
            channel.preset = preset
            self._synth.select(channel.number, preset)
        self._synth.note_on(channel.number, note.pitch, note.velocity)
        if note.sound or note.cents:
            self._synth.shape_note(channel.number, note.pitch, partial(generators_for, note))
        channel.held[note.pitch], self._held[note] = note, channel
        self._notes_at_once += 1 + 3 * bool(note.sound)

    def _end(self, note: PlayedNote) -> None:
        channel = self._held.pop(note, None)
        if channel and channel.held.get(note.pitch) is note:  # after All Notes Off, another may have taken this key
            del channel.held[note.pitch]
            self._channels.touch(channel)
            self._synth.note_off(channel.number, note.pitch)

    def _control(self, voice: str, control: int, value: int) -> None:
        if control not in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
            self._channels.control(voice, control, value)
            return
        self._channels.release_all()
        self._synth.all_notes_off()
        if control == _ALL_SOUND_OFF:
            self._synth.all_sound_off()
