"""The functions that programs see."""

import os
from fractions import Fraction
from pathlib import Path

from musikla_core import Context, Music, MusiklaError

from .events import Sample, SoundfontLoad, SoundfontUnload


def sample(context: Context, file: Path, len: Fraction | None = None, duration: Fraction | None = None) -> Music:
    """A sound file as music. It lasts as long as the file, or a note length (`len`), or milliseconds (`duration`).

    >>> L/4 C sample("hat.wav") sample("kick.flac", len = 1/2)
    """
    from .sounds import cut_short_warning, load_sound

    if len is not None and duration is not None:
        raise MusiklaError("sample() takes len or duration, not both")
    if (len or duration or 0) < 0:
        raise MusiklaError("a sample's length cannot be negative")
    voice, name = context.voice, _full_name(file)
    sound = load_sound(name)  # read now, so that it is ready when its moment comes
    if sound.is_cut_short:
        context.warn(*cut_short_warning(file, sound))
    seconds = sound.seconds
    if len is not None:
        seconds = Fraction(str(len)) * voice.length * voice.whole_note
    elif duration is not None:
        seconds = Fraction(str(duration)) / 1000
    return Music.from_events([Sample(name, duration=seconds, voice=voice, place=context.place)])


def is_sample_optimized(file: Path) -> bool:
    """Whether a sound file needs no converting: a 16-bit stereo WAV at 44,100 Hz.

    >>> print(is_sample_optimized("hat.wav"))
    """
    from .optimizing import is_optimized

    return is_optimized(file)


def optimize_sample(context: Context, file: Path, target: Path) -> None:
    """Write a copy of a sound file that needs no converting.

    >>> optimize_sample("kick.flac", "thud.wav")
    """
    from .optimizing import optimize

    optimize(context, file, target)


def optimize_samples_folder(context: Context, folder: Path, target: Path | None = None) -> None:
    """Optimize each sound file of a folder into another, which is `optimized` inside it unless given.

    >>> optimize_samples_folder(".")
    """
    from .optimizing import optimize_folder

    optimize_folder(context, folder, target or folder / "optimized")


def sfload(context: Context, file: Path) -> Music:
    """From here on, play a SoundFont's instruments in place of those with the same numbers.

    >>> sfload("organs.sf2"); C D E
    """
    from .instruments import preload

    name = _full_name(file)
    preload(name, context.settings)
    return Music.from_events([SoundfontLoad(name, voice=context.voice, place=context.place)])


def sfunload(context: Context, file: Path) -> Music:
    """Undo sfload, from here on. Notes that are sounding ring on.

    >>> sfload("organs.sf2"); C sfunload("organs.sf2") C
    """
    return Music.from_events([SoundfontUnload(_full_name(file), voice=context.voice, place=context.place)])


def _full_name(file: Path) -> str:
    return os.path.realpath(file)


FUNCTIONS = {
    function.__name__: function
    for function in (sample, is_sample_optimized, optimize_sample, optimize_samples_folder, sfload, sfunload)
}
