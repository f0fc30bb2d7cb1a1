"""Converts samples ahead of time to the form in which they are played."""

import os
import sys
import wave
from pathlib import Path

from musikla_core import Context, MusiklaError

from .decoding import opened
from .sounds import NATIVE_RATE, DecodedSound, cut_short_warning, load_sound

_EXTENSIONS = (".wav", ".aif", ".aiff", ".aifc", ".au", ".caf", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3")


def is_optimized(file: Path) -> bool:
    with opened(file) as sound:
        return (sound.format, sound.subtype, sound.channels, sound.samplerate) == ("WAV", "PCM_16", 2, NATIVE_RATE)


def optimize(context: Context, file: Path, target: Path) -> None:
    if target.suffix.lower() != ".wav":
        raise MusiklaError(f"an optimized sample is a WAV file, so {target.name} must end in .wav")
    _write(context, file, load_sound(os.path.realpath(file)), target)


def _write(context: Context, file: Path, sound: DecodedSound, target: Path) -> None:
    if sound.is_cut_short:
        context.warn(*cut_short_warning(file, sound))
    with context.writing(target) as stream:
        if target.exists() and target.samefile(file):
            raise MusiklaError("the optimized sample would overwrite the original", hint="give it another name")
        with wave.open(stream, "wb") as writer:
            writer.setparams((2, 2, NATIVE_RATE, 0, "NONE", ""))
            for frames in sound.frames():
                writer.writeframesraw(frames.tobytes())


def optimize_folder(context: Context, folder: Path, target: Path) -> None:
    try:
        if target.exists() and target.samefile(folder):
            hint = "name another folder for them"
            raise MusiklaError("the optimized samples would overwrite the originals", hint=hint)
        copies = _copies(folder, target)
        # A program that does this on every run should wait only the first time.
        stale = {copy: file for copy, file in copies.items() if not _is_fresh(copy, file)}
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MusiklaError(f"cannot use the folder {error.filename}: {str(error.strerror).lower()}") from error
    failures = 0
    for copy, file in stale.items():
        try:
            sound = load_sound(str(file.absolute()))
        except MusiklaError as error:
            context.warn(f"{error.message}; it is not optimized", error.hint)
            failures += 1
        else:
            _write(context, file, sound, copy)
    if failures == len(copies):
        raise MusiklaError(f"none of the sound files in {folder} can be read")


def _is_fresh(copy: Path, file: Path) -> bool:
    if not file.exists():
        return False
    status = file.stat()  # an older sound that is moved or unpacked over it keeps its mtime, but not its ctime
    return copy.exists() and copy.stat().st_mtime_ns > max(status.st_mtime_ns, status.st_ctime_ns)


def _copies(folder: Path, target: Path) -> dict[Path, Path]:
    copies: dict[Path, Path] = {}
    by_name: dict[str, Path] = {}
    for file in sorted(folder.iterdir()):
        # A link that leads nowhere is kept, to be named with the other bad files.
        if (
            file.suffix.lower() in _EXTENSIONS
            and not file.name.startswith(".")
            and (file.is_file() or not file.exists())
        ):
            name = f"{file.stem}.wav"
            other = by_name.setdefault(name.casefold() if sys.platform in ("darwin", "win32") else name, file)
            if other != file:
                raise MusiklaError(f"{other.name} and {file.name} would both become {name}")
            copies[target / name] = file
    if not copies:
        raise MusiklaError(f"there are no sound files in {folder}")
    return copies
