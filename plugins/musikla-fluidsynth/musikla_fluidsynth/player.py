"""Runs commands on a synthesizer. The speakers and the audio files share this code, so they sound alike."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from musikla_core import Event, MusiklaError, Note, Settings

from .channels import Channel, Channels
from .commands import SynthCommand
from .configuration import Configuration, Warn
from .events import Sample
from .instruments import Instruments
from .sampler import Sampler
from .soundfonts import find_soundfont
from .synth import Synth

if TYPE_CHECKING:
    from .sounds import DecodedSound

_ALL_SOUND_OFF, _RESET, _ALL_NOTES_OFF = 120, 121, 123


class ActiveNote(NamedTuple):
    """A note or a sample that is sounding, as the handle with which to release it."""

    channel: Channel
    key: int


class SynthPlayer:
    """Plays each command at once, choosing its channel and its SoundFont preset."""

    def __init__(self, configuration: Configuration, settings: Settings, warn: Warn, *, live: bool) -> None:
        self.soundfont = find_soundfont(settings)
        #: Cached, so that each warning is given only once, even if the music repeats.
        self.warn: Warn = cache(warn)
        with ExitStack() as resources:
            # The synthesizer reads the sampler's memory, so it must be closed before the sampler.
            self._sampler = resources.enter_context(closing(Sampler(configuration.fluid)))
            self.synth = resources.enter_context(closing(Synth(configuration)))
            self._instruments = Instruments(self.synth, self.soundfont, self.warn)
            self.close = resources.pop_all().close
        self._channels = Channels(self.synth)
        # Live output has no time to resample, so the synthesizer converts a sample's rate as it plays.
        self._sample_rate = None if live else self.synth.rate
        self._sounds: dict[str, DecodedSound] = {}
        self._actions: dict[str, Callable[..., ActiveNote | None]] = {
            "note": self._note,
            "control": self._control,
            "bend": self._channels.bend,
            "sfload": self._instruments.load,
            "sfunload": self._instruments.unload,
        }
        self.has_played = False
        self._has_sounded = False

    def prepare(self, command: SynthCommand) -> None:
        """Load a command's sample now, as the file may be gone by the time that a take is rendered."""
        if command[0] == "sample":
            self._sound(command[2])

    def warn_of_parameters(self, events: Iterable[Event]) -> None:
        """Say which sound parameters, such as `cutoff`, these notes and samples are played without."""
        for event in events:
            # A subclass may have a field of its own called `sound`.
            if (sound := event.sound) and isinstance(event, Note | Sample) and isinstance(sound, dict):
                for name in sound:
                    self.warn(f"FluidSynth does not play the sound parameter {name}", None)

    def play(self, command: SynthCommand, wait: int = 0) -> ActiveNote | None:
        """Run a command, and return the note that it starts, if any.

        `wait` is its offset in frames from the start of the next block, which only samples use.
        """
        if command[0] == "sample":
            return self._sample(wait, *command[1:])
        return self._actions[command[0]](*command[1:])

    def release(self, held: ActiveNote) -> None:
        channel, key = held
        if channel.held.get(key) is held:  # after All Notes Off, another note may have taken this key
            del channel.held[key]
            self._channels.touch(channel)
            if channel.for_samples:
                self._sampler.stop(self.synth, key)
            else:
                self.synth.note_off(channel.number, key)

    def release_all(self) -> None:
        self._channels.release_all()
        self.synth.all_notes_off()

    def refuse_silence(self) -> None:
        if self.has_played and not self._has_sounded:
            raise MusiklaError(
                "the SoundFont has no sound for any of these notes",
                hint="keep to the instrument's range, or choose another SoundFont with --soundfont",
            )

    def _note(self, voice: str, font: str | None, bank: int, program: int, pitch: int, velocity: int) -> ActiveNote:
        preset = self._instruments.find(font, bank, program)
        channel = self._channels.find(voice, pitch)
        if channel.preset is not preset:
            channel.preset = preset
            self.synth.select(channel.number, preset)
        self.synth.note_on(channel.number, pitch, velocity)
        return self._hold(channel, pitch)

    def _sample(self, wait: int, voice: str, file: str, velocity: int) -> ActiveNote | None:
        if not (sound := self._sound(file)):
            return None
        channel = self._channels.find(voice, None)
        return self._hold(channel, self._sampler.start(self.synth, channel.number, sound, velocity, wait))

    def _sound(self, file: str) -> "DecodedSound | None":
        """Load a sample. If its file has been moved or damaged since sample() read it, warn and use the last copy."""
        from .sounds import NATIVE_RATE, SampleTooLargeError, cut_short_warning, load_sound

        try:
            sound = load_sound(file, self._sample_rate or NATIVE_RATE)
            # Otherwise sample() has warned already.
            if sound.is_cut_short and not self._sounds.get(file, sound).is_cut_short:
                self.warn(*cut_short_warning(file, sound))
            self._sounds[file] = sound
        except SampleTooLargeError:
            raise
        except MusiklaError as error:
            self.warn(f"{error.message}; {'it plays as it was' if file in self._sounds else 'it is left out'}", None)
        return self._sounds.get(file)

    def _hold(self, channel: Channel, key: int) -> ActiveNote:
        self.has_played = True
        self._has_sounded = self._has_sounded or self.synth.is_sounding
        channel.held[key] = held = ActiveNote(channel, key)
        return held

    def _control(self, voice: str, control: int, value: int) -> None:
        if control in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
            self.release_all()
            if control == _ALL_SOUND_OFF:
                self.synth.all_sound_off()
        elif control <= _RESET:  # the rest are omni and mono modes, which would switch other voices' channels off
            self._channels.control(voice, control, value)
