"""An instrument and some effects whose sound is easy to predict, written as a stranger's plugin would be."""

import musikla_audio
import numpy as np
from musikla_audio import EffectType, Instrument, InstrumentType, Processor, Range
from musikla_audio.polyphony import Polyphonic, SynthVoice

from musikla_core import Context, Music, NamedVoice, Patch, hook

#: The processors that are open, and the most that have been at once.
OPEN = set()
COUNTS = []


class Tone(SynthVoice):
    """A cosine of height 0.1, which starts and stops at once. :level is the same at 0 Hz."""

    def __init__(self, note, rate):
        self.step = self.unbent = 2 * np.pi * note.hertz / rate * (note.voice.patch.name == "tone")
        self.phase, self.level = 0, 0.1 * note.velocity / 127

    def render(self, frames):
        phases = self.phase + self.step * np.arange(frames)
        self.phase += self.step * frames
        return (self.level * np.cos(phases)).astype(np.float32)[None]

    def bend(self, semitones):
        self.step = self.unbent * 2 ** (semitones / 12)

    def release(self):
        self.level = 0


class Tones(Instrument):
    def __init__(self, setup):
        self.setup = setup

    def prepare(self, note):
        return "gain", "pan"

    def player(self, patch):
        return Polyphonic(self.setup, lambda note: Tone(note, self.setup.rate), most_voices=200)


class Scale(Processor):
    def __init__(self, setup, values):
        self.by = values["by"]
        OPEN.add(self)
        COUNTS.append(len(OPEN))

    def set(self, name, value):
        self.by = value

    def process(self, block):
        block *= self.by

    def close(self):
        OPEN.remove(self)


class Clip(Scale):
    def process(self, block):
        np.clip(block, -self.by, self.by, out=block)


class Broken(Scale):
    def process(self, block):
        block *= [np.nan, 1e9][self.by]


class Delay(Processor):
    def __init__(self, setup, values):
        self.longest_gap = values["length"]
        self.waiting = np.zeros((2, round(values["length"] * setup.rate)), np.float32)

    def process(self, block):
        line = np.concatenate([self.waiting, block], axis=1)
        block[:], self.waiting = line[:, : block.shape[1]], line[:, block.shape[1] :]


SCALED = EffectType("scaled", Scale, ranges={"by": Range(0, 10)}, is_linear=True)
CLIPPED, BROKEN = EffectType("clipped", Clip), EffectType("broken", Broken)
DELAYED = EffectType("delayed", Delay, ranges={"length": Range(0, 8, is_length=True)}, is_linear=True)
TONES = InstrumentType("tones", Tones, patches=("tone", "level"))


def function_for(kind, name):
    def apply(context: Context, music: Music, value: object) -> Music:
        return kind.apply(context, music, **{name: value})

    return apply


@hook
def musikla_functions():
    voices = {name: NamedVoice(name, {"instrument": 80, "patch": Patch(name)}) for name in TONES.patches}
    effects = {kind.name: function_for(kind, "by") for kind in (SCALED, CLIPPED, BROKEN)}
    return voices | effects | {"delayed": function_for(DELAYED, "length")}


@musikla_audio.hook
def musikla_instruments():
    return [TONES]


@musikla_audio.hook
def musikla_effects():
    return [SCALED, CLIPPED, BROKEN, DELAYED]
