"""Plays cues on a synthesizer, at once. The speakers and the files share it, and so sound alike."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from musikla_core import MusiklaError, Settings

from .channels import Channel, Channels
from .configuration import Configuration, Warn
from .cues import Cue
from .instruments import Instruments
from .sampler import Sampler
from .soundfonts import find_soundfont
from .synth import Synth

if TYPE_CHECKING:
    from .sounds import Sound

_ALL_SOUND_OFF, _RESET, _ALL_NOTES_OFF = 120, 121, 123


class Held(NamedTuple):
    """A note or a sample that has begun."""

    channel: Channel
    key: int


class Band:
    def __init__(self, configuration: Configuration, settings: Settings, warn: Warn, *, live: bool) -> None:
        self.soundfont = find_soundfont(settings)
        #: It says each thing once, however often the music comes round to it.
        self.warn: Warn = cache(warn)
        with ExitStack() as parts:
            # The synthesizer reads the sampler's memory, so it must be the first to go.
            self._sampler = parts.enter_context(closing(Sampler(configuration.fluid)))
            self.synth = parts.enter_context(closing(Synth(configuration)))
            self._instruments = Instruments(self.synth, self.soundfont, self.warn)
            self.close = parts.pop_all().close
        self._channels = Channels(self.synth)
        # Live there is no time to resample, so a sample plays as it was read and the synthesizer makes it fit.
        self._sample_rate = None if live else self.synth.rate
        self._sounds: dict[str, Sound] = {}
        self._actions: dict[str, Callable[..., Held | None]] = {
            "note": self._note,
            "control": self._control,
            "bend": self._channels.bend,
            "sfload": self._instruments.load,
            "sfunload": self._instruments.unload,
        }
        self.has_played = False
        self._has_sounded = False

    def prepare(self, cue: Cue) -> None:
        """Read a cue's sample now, as the file may be gone by the time that a take is rendered."""
        if cue[0] == "sample":
            self._sound(cue[2])

    def play(self, cue: Cue, wait: int = 0) -> Held | None:
        """`wait` is how many frames the cue lies from the start of the next block. Only a sample can be so exact."""
        if cue[0] == "sample":
            return self._sample(wait, *cue[1:])
        return self._actions[cue[0]](*cue[1:])

    def release(self, held: Held) -> None:
        channel, key = held
        if channel.held.get(key) is held:  # after a panic, the key may be down again for another note
            del channel.held[key]
            self._channels.touch(channel)
            if channel.for_samples:
                self._sampler.stop(self.synth, key)
            else:
                self.synth.lift(channel.number, key)

    def release_all(self) -> None:
        self._channels.let_go()
        self.synth.lift_all()

    def refuse_silence(self) -> None:
        if self.has_played and not self._has_sounded:
            raise MusiklaError(
                "the SoundFont has no sound for any of these notes",
                hint="keep to the instrument's range, or choose another SoundFont with --soundfont",
            )

    def _note(self, voice: str, font: str | None, bank: int, program: int, pitch: int, velocity: int) -> Held:
        preset = self._instruments.find(font, bank, program)
        channel = self._channels.find(voice, pitch)
        if channel.preset is not preset:
            channel.preset = preset
            self.synth.select(channel.number, preset)
        self.synth.press(channel.number, pitch, velocity)
        return self._hold(channel, pitch)

    def _sample(self, wait: int, voice: str, file: str, velocity: int) -> Held | None:
        if not (sound := self._sound(file)):
            return None
        channel = self._channels.find(voice, None)
        return self._hold(channel, self._sampler.start(self.synth, channel.number, sound, velocity, wait))

    def _sound(self, file: str) -> "Sound | None":
        """sample() has read the file once, but it may have been moved or be half saved since."""
        from .sounds import NATIVE_RATE, NoRoomError, cut_short_warning, load_sound

        try:
            sound = load_sound(file, self._sample_rate or NATIVE_RATE)
            if sound.is_cut_short and not self._sounds.get(file, sound).is_cut_short:  # or sample() has said so
                self.warn(*cut_short_warning(file, sound))
            self._sounds[file] = sound
        except NoRoomError:
            raise
        except MusiklaError as error:
            self.warn(f"{error.message}; {'it plays as it was' if file in self._sounds else 'it is left out'}", None)
        return self._sounds.get(file)

    def _hold(self, channel: Channel, key: int) -> Held:
        self.has_played = True
        self._has_sounded = self._has_sounded or self.synth.is_sounding
        channel.held[key] = held = Held(channel, key)
        return held

    def _control(self, voice: str, control: int, value: int) -> None:
        if control in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
            self.release_all()
            if control == _ALL_SOUND_OFF:
                self.synth.mute_all()
        elif control <= _RESET:  # the rest are omni and mono modes, which would switch other voices' channels off
            self._channels.control(voice, control, value)
