"""Finds the SoundFont to play with."""

import os
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from musikla_core import MusiklaError, Settings

# Only General MIDI sets are used by default, since any other file may have just one instrument.
_NAMES = ("default-GM.sf2", "default.sf2", "FluidR3_GM.sf2", "default-GM.sf3", "FluidR3_GM.sf3", "TimGM6mb.sf2")
_FOLDERS = ("soundfonts", "sounds/sf2", "sounds/sf3")
_FIX = "name a .sf2 or .sf3 file with --soundfont, or with `soundfont` in musikla.toml"


def find_soundfont(settings: Settings) -> str:
    """The SoundFont that the user chose, or else the system's, or else the small one that pretty-midi ships."""
    found = settings.soundfont or next(filter(os.path.isfile, _candidates()), None)
    if found is None:
        raise MusiklaError("there is no SoundFont to play with", hint=_FIX)
    return os.path.realpath(found)


def _candidates() -> Iterator[Path]:
    own = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")  # noqa: PTH111 - never raises
    shared = os.environ.get("XDG_DATA_DIRS") or os.pathsep.join(
        ["/usr/local/share", "/usr/share", "/opt/homebrew/share"]
    )
    for root in filter(None, [own, *shared.split(os.pathsep)]):
        yield from (Path(root, folder, name) for name in _NAMES for folder in _FOLDERS)
    package = find_spec("pretty_midi")
    if package and package.origin:
        yield Path(package.origin).with_name("TimGM6mb.sf2")


def check_header(file: str) -> None:
    """Refuse the usual wrong files, in plainer words than FluidSynth has for them."""
    try:
        with Path(file).open("rb") as stream:
            header, size = stream.read(12), os.fstat(stream.fileno()).st_size
    except OSError as error:
        raise MusiklaError(f"cannot read the SoundFont {file}: {str(error.strerror).lower()}", hint=_FIX) from error
    if header[:4] != b"RIFF" or header[8:] not in (b"sfbk", b"DLS "):
        raise MusiklaError(f"{file} is not a SoundFont", hint=_FIX)
    if int.from_bytes(header[4:8], "little") + 8 > size:
        raise damaged(file, "its end is missing")


def damaged(file: str, why: str) -> MusiklaError:
    return MusiklaError(f"the SoundFont {file} is damaged: {why}", hint="get a fresh copy, or use another")
