"""What `musikla doctor` and `musikla devices` show. Each thing is really tried."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO

from musikla_core import MusiklaError, Settings

from .advice import FALLBACK_FIX
from .configuration import Configuration
from .drivers import Driver, DriverError, available, connect, devices
from .player import SynthPlayer
from .sinks import can_ask, find_silence
from .speakers import BUFFERS
from .synth import BLOCK, Synth

_MIDDLE_C = ("note", "default", None, 0, 0, 60, 100)


def check_files(settings: Settings) -> str:
    from .encoding import check_format, encode
    from .render_buffer import SILENT, RenderBuffer
    from .rendering import render

    kinds, notes = ("wav", "flac", "ogg", "mp3"), list[str]()
    with _player(settings, notes) as (configuration, player):
        buffer = RenderBuffer(player.synth, BytesIO(), lambda done: None)
        render([(0, 100 * BLOCK, _MIDDLE_C)], 100 * BLOCK, player, buffer)
    if buffer.peak <= SILENT:
        hint = "choose another SoundFont, or look for synth.gain in the settings"
        raise MusiklaError(f"middle C is silent with {player.soundfont}", hint=hint)
    for kind in kinds:
        check_format(kind, 44100)
        encode(buffer.read_scaled(1), buffer.length, BytesIO(), kind, 44100)
    version = configuration.fluid.fluid_version_str().decode()
    return "; ".join([f"FluidSynth {version} renders {', '.join(kinds)} with {player.soundfont}", *notes])


def check_speakers(settings: Settings) -> str:
    notes: list[str] = []
    with _player(settings, notes) as (configuration, player):
        notes.clear()  # the check of files has shown these
        with closing(connect(configuration, player.synth)) as driver:
            player.play((*_MIDDLE_C[:-1], 10))  # too soft to startle anyone
            player.refuse_silence()
            driver.wait(0.1)
            if not configuration.number("synth.gain"):
                raise MusiklaError("the gain is 0", hint="raise synth.gain in the settings")
            silence = find_silence(configuration, driver.name)
    fallback = _fallback(driver)
    if silence:
        raise MusiklaError(f"{silence.why}; {fallback}" if fallback else silence.why, hint=silence.fix)
    lines = [f"{driver.name} takes the sound", *(f"warning: {note}" for note in notes)]
    if fallback:
        lines += [f"warning: {fallback}", f"fix: {FALLBACK_FIX}"]
    if not can_ask(driver.name):
        lines += ["warning: a muted or dummy output cannot be noticed without pactl", "fix: install pulseaudio-utils"]
    return "\n".join(lines)


def _fallback(driver: Driver) -> str | None:
    """Why ALSA was used although it was not asked for. On a desktop this points to a broken sound server."""
    if driver.name != "alsa" or not driver.failures:
        return None
    return "fell back to ALSA after " + " and ".join(f"{error.driver} ({error.why})" for error in driver.failures)


def list_drivers(settings: Settings) -> list[str]:
    lines = []
    with (
        closing(Configuration(settings, {}, lambda *_: None, BUFFERS)) as configuration,
        closing(Synth(configuration)) as synth,
    ):
        for name in available(configuration):
            try:
                with closing(Driver(name, configuration, synth)):
                    silence = find_silence(configuration, name)
                lines.append(f"-o {name}: silent ({silence.why})" if silence else f"-o {name}: ready")
            except DriverError as error:
                lines.append(f"-o {name}: not available ({error.why})")
            lines += [f"    --device {device}" for device in devices(configuration, name)]
    return lines


@contextmanager
def _player(settings: Settings, notes: list[str]) -> Iterator[tuple[Configuration, SynthPlayer]]:
    def warn(message: str, hint: str | None) -> None:
        notes.append(message)

    with (
        closing(Configuration(settings, {}, warn, BUFFERS)) as configuration,
        closing(SynthPlayer(configuration, settings, warn, live=True)) as player,
    ):
        yield configuration, player
