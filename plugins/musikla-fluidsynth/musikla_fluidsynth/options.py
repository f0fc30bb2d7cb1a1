"""What may follow `-o`."""

from collections.abc import Callable

from musikla_core import Option

#: In the order tried. Sound servers come first, as a driver that opens the card itself would lock them out.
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


FILE_OPTIONS = (
    Option("gain", "How loud, from 0 to 10. Without it a file finds its own level.", _between(0, 10, float)),
    Option("sample-rate", "Frames a second; 44100 unless given.", _between(8000, 96000), metavar="HZ"),
    Option(
        "setting", "A FluidSynth setting, as in synth.reverb.active=no.", _setting, metavar="KEY=VALUE", repeat=True
    ),
    Option("fast", "Changes nothing: files are always rendered as fast as possible."),
)

SPEAKER_OPTIONS = (
    Option("device", "The driver's device; `musikla devices` lists them.", str, metavar="NAME"),
    Option("audio-bufcount", "How many audio buffers.", _between(2, 64), metavar="N"),
    Option("audio-bufsize", "Frames in each buffer. Raise it if the sound crackles.", _between(64, 8192), metavar="N"),
    *FILE_OPTIONS,
)
