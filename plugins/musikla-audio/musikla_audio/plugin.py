"""The entry point. Every run of `musikla` imports it, so the mixer is imported only when it is asked for."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from musikla_core import Check, Event, MusiklaError, Output, OutputFormat, Settings, Target, hook

from . import hooks
from .events import Sample
from .functions import FUNCTIONS
from .instruments import Instrument, InstrumentType
from .options import DRIVERS, FILE_OPTIONS, SPEAKER_OPTIONS
from .setup import Setup

MUSIKLA_API = 2

_FILES = {"wav": "WAV audio.", "flac": "FLAC audio.", "ogg": "Ogg Vorbis audio.", "mp3": "MP3 audio."}


@hook
def musikla_event_types() -> Iterable[type[Event]]:
    return [Sample]


@hook
def musikla_functions() -> Mapping[str, object]:
    return FUNCTIONS


@hook
def musikla_outputs() -> Iterable[OutputFormat]:
    yield OutputFormat(
        "speakers",
        "The speakers, through the first audio driver that works or the one named.",
        _speakers,
        targets=("speakers", *DRIVERS),
        options=SPEAKER_OPTIONS,
        default=True,
    )
    for name, help in _FILES.items():
        yield OutputFormat(name, help, partial(_audio_file, name), extensions=(f".{name}",), options=FILE_OPTIONS)
    yield OutputFormat("fluidsynth", "An audio file or driver, whichever is named.", _either, options=SPEAKER_OPTIONS)


@hook
def musikla_checks() -> Iterable[Check]:
    return [Check("audio files", _check_files), Check("speakers", _check_speakers, audible=True)]


@hooks.hook
def musikla_instruments() -> Iterable[InstrumentType]:
    return [InstrumentType("sampler", _sampler, patches=("sample", "sampler"))]


def _speakers(target: Target) -> Output:
    from .speakers import Speakers

    return Speakers(target)


def _audio_file(kind: str, target: Target) -> Output:
    from .audio_file import AudioFile

    return AudioFile(target, kind)


def _either(target: Target) -> Output:
    kind = Path(target.name).suffix.lower().removeprefix(".")
    if kind and kind not in _FILES:
        raise MusiklaError(f"FluidSynth does not write .{kind} files", hint=f"choose from .{' .'.join(_FILES)}")
    return _audio_file(kind, target) if kind else _speakers(target)


def _sampler(setup: Setup) -> Instrument:
    from .sampler import Sampler

    return Sampler(setup)


def _check_files(settings: Settings) -> str:
    from .checks import check_files

    return check_files(settings)


def _check_speakers(settings: Settings) -> str:
    from .checks import check_speakers

    return check_speakers(settings)
