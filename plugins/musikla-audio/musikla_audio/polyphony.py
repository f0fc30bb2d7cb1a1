"""A player made of one voice for each note. It does what all instruments do alike: pedals, bend, level and pan."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import pi, tan

import numpy as np

from .instruments import PlayedNote, Player
from .reverb import Reverb
from .setup import SILENT, Block, Setup, peak_of

__all__ = ["Polyphonic", "SynthVoice"]

_VOLUME, _BALANCE, _PAN, _EXPRESSION, _SUSTAIN, _SOSTENUTO, _REVERB = 7, 8, 10, 11, 64, 66, 91
_ALL_SOUND_OFF, _RESET, _ALL_NOTES_OFF = 120, 121, 123
#: Seconds over which a level moves, so that it does not click.
_FADE = 0.01
#: Seconds. A voice that sounds for this long after its release, besides the `release` that it was given, is faded out.
_LONGEST_TAIL = 20
#: A released voice is rendered so many frames at a time, and is over once so many at the end are silent.
_TAIL_STEP, _QUIET_FRAMES = 2048, 256
#: Voices times frames. Less than this is not worth sharing between cores.
_WORTH_SPREADING = 16384


class SynthVoice:
    """The sound of one note. It follows the note's velocity by itself."""

    follows_pedals = True
    #: A recording has its own place between the speakers, so pan acts on it as a balance control does.
    is_recording = False
    #: None leaves it to the player, which closes a voice that has been released and has fallen silent.
    is_over: bool | None = None

    def render(self, frames: int) -> Block:
        """The next frames, in one row or two. It may be called on any thread, and the block is read at once."""
        raise NotImplementedError

    def bend(self, semitones: float) -> None:
        """From now on it sounds this far from its note's pitch."""

    def release(self) -> None:
        """Its key, and any pedal that held it, have come up."""

    def close(self) -> None:
        """It is not needed any more."""


@dataclass
class _Channel:
    """The controls of one named voice."""

    controls: dict[int, int] = field(default_factory=dict)
    bend: float = 0

    def is_down(self, pedal: int) -> bool:
        return self.controls.get(pedal, 0) >= 64

    def levels(self, note: PlayedNote, voice: SynthVoice) -> Block:
        """What goes to the left, to the right and to the reverb. The curves are those of General MIDI."""
        at = self.controls.get
        level = (at(_VOLUME, 100) / 100 * at(_EXPRESSION, 127) / 127) ** 2 * 10 ** (note.sound.get("gain", 0) / 20)
        pan = note.sound.get("pan", 0) + (at(_PAN, 64) + at(_BALANCE, 64) - 128) / 63
        away = min(abs(pan), 1)
        far = (1 - away) ** 2 if voice.is_recording else tan((1 - away) * pi / 4)
        shares = far if pan > 0 else 1, far if pan < 0 else 1, at(_REVERB, 0) / 127
        return np.array([[level * share] for share in shares], np.float32)


class _Sounding:
    """A voice, with its place in the mix and the changes that are due in this block."""

    def __init__(self, voice: SynthVoice, note: PlayedNote, levels: Block, frame: int, rate: int) -> None:
        self.voice, self.note, self._rate = voice, note, rate
        self.is_key_down = True
        self.is_caught = self.is_let_go = self.is_cut = self.is_over = False
        self.changes: list[tuple[int, Callable[[], object]]] = []
        self._first_frame = frame
        self._levels = self._old_levels = levels
        self._fading = self._quiet = 0
        #: Frames until it is faded out. None until it has been released.
        self.tail: int | None = None

    def release(self) -> None:
        self.voice.release()
        self.tail = round((_LONGEST_TAIL + 2 * self.note.sound.get("release", 0) / 1000) * self._rate)

    def move_to(self, levels: Block) -> None:
        self._old_levels, self._levels, self._fading = self._levels_at(self._fading), levels, round(_FADE * self._rate)

    def cut(self) -> None:
        self.move_to(np.zeros((3, 1), np.float32))
        self.tail = self._fading

    def add_to(self, mix: Block) -> None:
        """The mix has a third row if there is a reverb."""
        at, self._first_frame = self._first_frame, 0
        for frame, change in self.changes:
            self._add(mix[:, at:frame])
            at = max(at, frame)
            change()
        self.changes.clear()
        self._add(mix[:, at:])

    def _add(self, mix: Block) -> None:
        step = _TAIL_STEP if self.tail is not None else max(mix.shape[1], 1)
        for at in range(0, mix.shape[1], step):
            if self.is_over:
                return
            part = mix[:, at : at + step]
            frames = part.shape[1]
            sound, levels = self.voice.render(frames), self._levels
            if self._fading:
                levels = self._levels_at(np.maximum(self._fading - np.arange(frames, dtype=np.float32), 0))
                self._fading = max(self._fading - frames, 0)
            part[:2] += sound * levels[:2]
            if len(part) > 2:
                part[2] += sound.mean(axis=0) * levels[2]
            self._look_for_end(sound)

    def _levels_at(self, frames_left: Block | int) -> Block:
        levels: Block = self._levels + (self._old_levels - self._levels) * (frames_left / (_FADE * self._rate))
        return levels

    def _look_for_end(self, sound: Block) -> None:
        self.is_over = bool(self.voice.is_over)
        if self.tail is None:
            return
        self.tail -= sound.shape[1]
        if self.voice.is_over is None:
            last = sound[:, -_QUIET_FRAMES:]
            self._quiet = self._quiet + last.shape[1] if peak_of(last) < 3 * SILENT else 0
            self.is_over = self._quiet >= _QUIET_FRAMES
        elif not self.is_cut:
            return
        if self.tail <= 0 and not self._fading:
            self.is_over = self.is_over or not self._levels.any()
            self.is_cut = True
            self.cut()


class Polyphonic(Player):
    """Plays each note with a voice of its own. It follows the sound parameters `gain` and `pan` for them.

    `new_voice` must be quick, and returns None for a note that has no sound. Past `most_voices`, the oldest gives way,
    and first those let go.
    """

    def __init__(
        self,
        setup: Setup,
        new_voice: Callable[[PlayedNote], SynthVoice | None],
        most_voices: int = 128,
    ) -> None:
        self._setup, self._new_voice, self._most_voices = setup, new_voice, most_voices
        self._channels: defaultdict[str, _Channel] = defaultdict(_Channel)
        self._sounding: dict[PlayedNote, _Sounding] = {}
        self._reverb: Reverb | None = None

    def start(self, note: PlayedNote, frame: int) -> None:
        channel = self._channels[note.voice.name]
        if (voice := self._new_voice(note)) is None:
            return
        if len(self._sounding) >= self._most_voices:
            self._make_room(frame)
        if channel.bend:
            voice.bend(channel.bend)
        if channel.controls.get(_REVERB) and not self._reverb:
            self._reverb = Reverb(self._setup.rate)
        self._sounding[note] = _Sounding(voice, note, channel.levels(note, voice), frame, self._setup.rate)

    def end(self, note: PlayedNote, frame: int) -> None:
        if sounding := self._sounding.get(note):
            sounding.is_key_down = False
            self._let_go_unless_held(sounding, frame)

    def control(self, voice: str, control: int, value: int, frame: int) -> None:
        if control in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
            self._stop_all(frame, cut=control == _ALL_SOUND_OFF)
            return
        channel = self._channels[voice]
        catches = control == _SOSTENUTO and value >= 64 and not channel.is_down(_SOSTENUTO)
        channel.controls[control] = value
        if control == _RESET:
            channel.controls = {key: at for key, at in channel.controls.items() if key in _KEPT_BY_RESET}
            self.bend(voice, 0, frame)
        for sounding in self._of(voice):
            if control in _LEVELS and not sounding.is_cut:
                sounding.changes.append(
                    (frame, partial(sounding.move_to, channel.levels(sounding.note, sounding.voice)))
                )
            if control == _REVERB and value and not self._reverb:
                self._reverb = Reverb(self._setup.rate)
            sounding.is_caught = sounding.is_key_down if catches else sounding.is_caught and channel.is_down(_SOSTENUTO)
            self._let_go_unless_held(sounding, frame)

    def bend(self, voice: str, semitones: float, frame: int) -> None:
        self._channels[voice].bend = semitones
        for sounding in self._of(voice):
            sounding.changes.append((frame, partial(sounding.voice.bend, semitones)))

    def render(self, block: Block) -> bool:
        voices, frames = list(self._sounding.values()), block.shape[1]
        groups = self._setup.cores if len(voices) > 1 and len(voices) * frames >= _WORTH_SPREADING else 1
        if groups == 1 and not self._reverb:
            _add_all(voices, block)
        else:
            mixes = np.zeros((groups, 2 + bool(self._reverb), frames), np.float32)
            self._setup.spread([partial(_add_all, voices[at::groups], mixes[at]) for at in range(groups)])
            mix = mixes.sum(axis=0)
            block += mix[:2]
            if self._reverb and not self._reverb.add(mix[2], block) and not voices:
                self._reverb = None
        for sounding in voices:
            if sounding.is_over:
                self._sounding.pop(sounding.note).voice.close()
        return bool(self._sounding or self._reverb)

    def close(self) -> None:
        while self._sounding:
            self._sounding.popitem()[1].voice.close()

    def _of(self, voice: str) -> list[_Sounding]:
        return [sounding for note, sounding in self._sounding.items() if note.voice.name == voice]

    def _let_go_unless_held(self, sounding: _Sounding, frame: int) -> None:
        is_pedalled = sounding.is_caught or self._channels[sounding.note.voice.name].is_down(_SUSTAIN)
        if not (sounding.is_key_down or sounding.is_let_go or (is_pedalled and sounding.voice.follows_pedals)):
            sounding.is_let_go = True
            sounding.changes.append((frame, sounding.release))

    def _cut(self, sounding: _Sounding, frame: int) -> None:
        if not sounding.is_cut:
            sounding.is_cut = sounding.is_let_go = True
            sounding.changes.append((frame, sounding.cut))

    def _stop_all(self, frame: int, cut: bool) -> None:
        for channel in self._channels.values():
            channel.controls[_SUSTAIN] = channel.controls[_SOSTENUTO] = 0
        for sounding in self._sounding.values():
            sounding.is_key_down = sounding.is_caught = False
            (self._cut if cut else self._let_go_unless_held)(sounding, frame)
        if cut:
            self._reverb = None

    def _make_room(self, frame: int) -> None:
        voices = [sounding for sounding in self._sounding.values() if not sounding.is_cut]
        if len(voices) >= self._most_voices:
            oldest = next((sounding for sounding in voices if sounding.is_let_go), voices[0])
            if not oldest.is_let_go:
                self._setup.warn(f"an instrument has over {self._most_voices} notes at once, so the oldest end", None)
            self._cut(oldest, frame)


_KEPT_BY_RESET = (_VOLUME, _BALANCE, _PAN, _REVERB)
_LEVELS = (*_KEPT_BY_RESET, _EXPRESSION, _RESET)


def _add_all(voices: list[_Sounding], mix: Block) -> None:
    for voice in voices:
        voice.add_to(mix)
