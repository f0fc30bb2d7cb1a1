"""What may follow `-o`."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from musikla_core import Option, Settings

DRIVERS = ("pulseaudio", "pipewire", "jack", "alsa", "coreaudio", "wasapi", "dsound", "waveout", "portaudio", "oss")


def _between(low: int, high: int, kind: type[float] = int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if low <= (number := kind(text)) <= high:
                return number
        except ValueError:
            pass
        raise ValueError(f"it must be a {'whole ' * (kind is int)}number from {low} to {high}")

    return parse


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ValueError("write it as KEY=VALUE")
    return key.strip(), value.strip()


def _bits(text: str) -> int:
    if text not in ("16", "24", "32"):
        raise ValueError("choose from 16, 24 and 32")
    return int(text)


_SHARED_OPTIONS = (
    Option("gain", "How loud, from 0 to 10. Without it a file finds its own level.", _between(0, 10, float)),
    Option("sample-rate", "Frames a second; 44100 unless given.", _between(8000, 96000), metavar="HZ"),
    Option(
        "setting", "A FluidSynth setting, as in synth.reverb.active=no.", _setting, metavar="KEY=VALUE", repeat=True
    ),
    Option("fast", "Changes nothing: files are always rendered as fast as possible."),
)

FILE_OPTIONS = (
    *_SHARED_OPTIONS,
    Option("bits", "16 unless given; 24 in WAV and FLAC, or 32 for a WAV of floats.", _bits, metavar="N"),
    Option("stems", "Also write a file for each voice, such as song-bass.wav."),
)

SPEAKER_OPTIONS = (
    Option("device", "The driver's device; `musikla devices` lists them.", str, metavar="NAME"),
    Option("audio-bufcount", "How many audio buffers.", _between(2, 64), metavar="N"),
    Option("audio-bufsize", "Frames in each buffer. Raise it if the sound crackles.", _between(64, 8192), metavar="N"),
    *_SHARED_OPTIONS,
)

#: The level at which instruments play. `--gain` scales the mix from there.
USUAL_GAIN = 0.4
USUAL_RATE = 44100


def chosen_gain(settings: Settings, options: Mapping[str, Any]) -> float | None:
    return _chosen("gain", 0, 10, settings, options)


def chosen_rate(settings: Settings, options: Mapping[str, Any]) -> int:
    return round(_chosen("sample-rate", 8000, 96000, settings, options) or USUAL_RATE)


def has_chosen_buffers(settings: Settings, options: Mapping[str, Any]) -> bool:
    in_settings = _fluidsynth_settings(settings, options).keys() & {"audio.periods", "audio.period-size"}
    return bool(in_settings or options.get("audio-bufsize") or options.get("audio-bufcount"))


def _fluidsynth_settings(settings: Settings, options: Mapping[str, Any]) -> dict[str, Any]:
    return {**settings.section("fluidsynth"), **dict(options.get("setting", ()))}


def _chosen(name: str, low: float, high: float, settings: Settings, options: Mapping[str, Any]) -> float | None:
    """The option, or else the FluidSynth setting of that name. musikla-fluidsynth reports one that is wrong."""
    value = options.get(name)
    if value is None:
        value = _fluidsynth_settings(settings, options).get(f"synth.{name}")
    with suppress(TypeError, ValueError):
        if low <= float(value) <= high:  # type: ignore[arg-type]
            return float(value)  # type: ignore[arg-type]
    return None
