"""Converts samples ahead of time to the form in which they are played."""

import os
import wave
from pathlib import Path

from musikla_core import Context, MusiklaError

from .sounds import NATIVE_RATE, load_sound, opened

_EXTENSIONS = (".wav", ".aif", ".aiff", ".aifc", ".au", ".caf", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3")


def is_optimized(file: Path) -> bool:
    with opened(file) as sound:
        return (sound.format, sound.subtype, sound.channels, sound.samplerate) == ("WAV", "PCM_16", 2, NATIVE_RATE)


def optimize(context: Context, file: Path, target: Path) -> None:
    if target.suffix.lower() != ".wav":
        raise MusiklaError(f"an optimized sample is a WAV file, so {target.name} must end in .wav")
    sound = load_sound(os.path.realpath(file))
    with context.writing(target) as stream:
        if target.exists() and target.samefile(file):
            raise MusiklaError("the optimized sample would overwrite the original", hint="give it another name")
        with wave.open(stream, "wb") as writer:
            writer.setparams((2, 2, NATIVE_RATE, 0, "NONE", ""))
            for frames in sound.frames():
                writer.writeframesraw(frames.tobytes())


def optimize_folder(context: Context, folder: Path, target: Path) -> None:
    if os.path.realpath(folder) == os.path.realpath(target):
        raise MusiklaError("the optimized samples would overwrite the originals", hint="name another folder for them")
    try:
        # A program that does this on every run should wait only the first time.
        stale = {copy: file for copy, file in _copies(folder, target).items() if not _is_fresh(copy, file)}
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MusiklaError(f"cannot use the folder {error.filename}: {str(error.strerror).lower()}") from error
    for copy, file in stale.items():
        optimize(context, file, copy)


def _is_fresh(copy: Path, file: Path) -> bool:
    status = file.stat()  # an older sound that is moved or unpacked over it keeps its mtime, but not its ctime
    return copy.exists() and copy.stat().st_mtime_ns > max(status.st_mtime_ns, status.st_ctime_ns)


def _copies(folder: Path, target: Path) -> dict[Path, Path]:
    copies: dict[Path, Path] = {}
    for file in sorted(folder.iterdir()):
        if file.suffix.lower() in _EXTENSIONS and not file.name.startswith(".") and file.is_file():
            copy = target / f"{file.stem}.wav"
            if copies.setdefault(copy, file) != file:
                raise MusiklaError(f"{copies[copy].name} and {file.name} would both become {copy.name}")
    if not copies:
        raise MusiklaError(f"there are no sound files in {folder}")
    return copies
