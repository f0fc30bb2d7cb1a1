"""The mixer, speakers, audio files and samples for Musikla.

The names here, in `musikla_audio.polyphony` and in `musikla_audio.testing` are public: they are for plugins that add
instruments and effects. Every run imports this module,
so it leaves out numpy, and dataclasses, which are slow to make.
"""

from .devices import AudioSystem, Device, DeviceRequest, Remark
from .effects import EffectType, Processor, Range
from .hooks import hook
from .instruments import Instrument, InstrumentType, PlayedNote, Player
from .quiet import quietly
from .setup import Block, Setup

__all__ = [
    "AudioSystem",
    "Block",
    "Device",
    "DeviceRequest",
    "EffectType",
    "Instrument",
    "InstrumentType",
    "PlayedNote",
    "Player",
    "Processor",
    "Range",
    "Remark",
    "Setup",
    "hook",
    "quietly",
]
