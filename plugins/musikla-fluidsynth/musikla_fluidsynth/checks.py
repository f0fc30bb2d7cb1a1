"""What `musikla doctor` and `musikla devices` show. Each thing is really tried."""

from contextlib import closing

import numpy as np
from musikla_audio import PlayedNote, Setup

from musikla_core import MusiklaError, Settings, Voice

from .configuration import Configuration
from .drivers import Driver, DriverError, available, devices
from .instrument import SoundfontInstrument
from .library import library
from .sinks import find_silence

_BUFFERS = {"audio.period-size": 512, "audio.periods": 8}


def check_soundfont(settings: Settings) -> str:
    notes: list[str] = []
    setup = Setup(rate=44100, settings=settings, warn=lambda message, hint: notes.append(message))
    block = np.zeros((2, 6400), np.float32)
    with closing(SoundfontInstrument(setup)) as instrument:
        player = instrument.player(None)
        player.start(PlayedNote(Voice(), 60, 100), 0)
        player.render(block)
    if abs(block).max() <= 1e-5:
        raise MusiklaError(f"middle C is silent with {instrument.soundfont}", hint="choose another SoundFont")
    version = library(settings).fluid_version_str().decode()
    return "; ".join([f"FluidSynth {version} plays {instrument.soundfont}", *dict.fromkeys(notes)])


def list_drivers(settings: Settings) -> list[str]:
    lines = []
    with closing(Configuration(settings, {}, lambda *_: None, _BUFFERS)) as configuration:
        for name in available(configuration):
            try:
                with closing(Driver(name, configuration, lambda frames: np.zeros((2, frames), np.float32))):
                    silence = find_silence(configuration, name)
                lines.append(f"-o {name}: silent ({silence.why})" if silence else f"-o {name}: ready")
            except DriverError as error:
                lines.append(f"-o {name}: not available ({error.why})")
            lines += [f"    --device {device}" for device in devices(configuration, name)]
    return lines
