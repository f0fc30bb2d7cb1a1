"""Where the FluidSynth library may be."""

import os
import sys
from collections.abc import Iterator
from ctypes import util
from pathlib import Path

#: For the system's own search. The Windows builds have had each of these names.
_NAMES = ("fluidsynth", "fluidsynth-3", "libfluidsynth", "libfluidsynth-3", "libfluidsynth-2")
_PATTERNS = {"win32": "*fluidsynth*.dll", "darwin": "libfluidsynth*.dylib"}


def installed_libraries(system: str = sys.platform) -> Iterator[str]:
    """Candidate libraries: those on the system's search path, then those in package managers' folders."""
    yield from filter(None, map(util.find_library, _NAMES if system == "win32" else _NAMES[:1]))
    for folder in _windows_folders() if system == "win32" else _unix_folders(system):
        yield from libraries_in(folder, system)


def libraries_in(folder: Path, system: str = sys.platform) -> Iterator[str]:
    """Those in a folder, or in its bin or lib, with the latest version first."""
    for inner in ("", "bin", "lib", "lib64"):
        if os.path.isdir(folder / inner):  # noqa: PTH112 - this one never raises
            found = (folder / inner).glob(_PATTERNS.get(system, "libfluidsynth.so*"))
            yield from sorted((str(file.absolute()) for file in found), reverse=True)


def _unix_folders(system: str) -> Iterator[Path]:
    if system == "darwin":  # Homebrew on Apple silicon and on Intel, then MacPorts
        usual = ["/opt/homebrew", "/usr/local", "/opt/local"]
    else:
        usual = ["/home/linuxbrew/.linuxbrew", os.path.expanduser("~/.linuxbrew"), "/usr/local"]  # noqa: PTH111
    for prefix in filter(None, [os.environ.get("HOMEBREW_PREFIX"), *usual]):
        yield Path(prefix)
        yield Path(prefix, "opt/fluid-synth")  # it is here even after `brew unlink`


def _windows_folders() -> Iterator[Path]:
    """Chocolatey's two places, and where a release is often unpacked by hand."""
    chocolatey = os.environ.get("CHOCOLATEYINSTALL") or r"C:\ProgramData\chocolatey"
    for root in (
        Path(chocolatey, "lib/fluidsynth/tools"),
        Path(os.environ.get("CHOCOLATEYTOOLSLOCATION") or r"C:\tools", "fluidsynth"),
        Path(r"C:\tools\fluidsynth"),
        Path(os.environ.get("PROGRAMFILES") or r"C:\Program Files", "FluidSynth"),
    ):
        yield root
        yield from sorted(root.glob("fluidsynth*"), reverse=True)  # newer releases unpack into a folder of their own
