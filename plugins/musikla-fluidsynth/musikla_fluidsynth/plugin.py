"""The entry point. Every run of `musikla` imports it, so the synthesizer is imported only when it is asked for."""

from collections.abc import Iterable, Mapping

import musikla_audio
from musikla_audio import AudioSystem, Device, DeviceRequest, Instrument, InstrumentType, Setup

from musikla_core import Check, Devices, Event, Settings, hook

from .events import SoundfontLoad, SoundfontUnload
from .functions import FUNCTIONS

MUSIKLA_API = 2


@hook
def musikla_event_types() -> Iterable[type[Event]]:
    return [SoundfontLoad, SoundfontUnload]


@hook
def musikla_functions() -> Mapping[str, object]:
    return FUNCTIONS


@hook
def musikla_checks() -> Iterable[Check]:
    return [Check("SoundFont", _check_soundfont)]


@hook
def musikla_devices() -> Iterable[Devices]:
    return [Devices("Audio drivers", _list_drivers)]


@musikla_audio.hook
def musikla_instruments() -> Iterable[InstrumentType]:
    events = SoundfontLoad.type, SoundfontUnload.type
    return [InstrumentType("fluidsynth", _instrument, general_midi=True, events=events)]


@musikla_audio.hook
def musikla_audio_systems() -> Iterable[AudioSystem]:
    return [AudioSystem("fluidsynth", _device)]


def _instrument(setup: Setup) -> Instrument:
    from .instrument import open_instrument

    return open_instrument(setup)


def _device(request: DeviceRequest) -> Device | None:
    from .drivers import open_device

    return open_device(request)


def _check_soundfont(settings: Settings) -> str:
    from .checks import check_soundfont

    return check_soundfont(settings)


def _list_drivers(settings: Settings) -> Iterable[str]:
    from .checks import list_drivers

    return list_drivers(settings)
