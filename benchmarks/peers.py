"""The programs that Musikla is measured beside, each in an environment of its own."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
HOME = ROOT / "build" / "peers"
FIRST_RELEASE = "a61f21e"

_EVALUATE = """
import os, sys
os.environ["PYNPUT_BACKEND"] = "dummy"
from musikla import Script
script = Script()
music = script.eval(open(sys.argv[1]).read())
print(sum(1 for _ in music.expand(script.context.fork(cursor=0))))
"""


def _environment(name: str, *requirements: str) -> Path:
    folder = HOME / name
    if not (folder / "ready").exists():
        print(f"Installing {name}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/python", "-m", "pip", "install", "-qq", *requirements], check=True)
        (folder / "ready").touch()
    return folder / "bin"


def first_release() -> Path:
    """Its command, installed as `make` installs this one."""
    source = HOME / f"{FIRST_RELEASE}-source"
    if not source.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, source], check=True)
        subprocess.run(["git", "-C", source, "checkout", "--quiet", FIRST_RELEASE], check=True)
    projects = [source, *source.glob("plugins/*/"), *source.glob("examples/musikla-*/")]
    return _environment(FIRST_RELEASE, *(f"--editable={each}" for each in projects)) / "musikla"


def aldakit(source: Path, target: Path) -> list[object]:
    return [_environment("aldakit", "aldakit==0.5.*") / "aldakit", "play", source, "-o", target]


def nanosynth() -> Path:
    """A Python that has SuperCollider's engine."""
    return _environment("nanosynth", "nanosynth==0.5.*") / "python"


def band_arrangements() -> Path:
    """The folder of OpenMSX, the MIDI music of the game OpenTTD (GPL-2), from Debian's package."""
    folder = HOME / "openmsx"
    if not folder.exists():
        subprocess.run(["apt-get", "download", "-qq", "openttd-openmsx"], check=True)
        subprocess.run(["dpkg", "-x", *Path().glob("openttd-openmsx*.deb"), folder], check=True)
    return folder / "usr/share/games/openttd/baseset/openmsx"


def old_musikla(source: Path) -> list[object]:
    """It only evaluates, and prints the number of events."""
    return [
        _environment("musikla", "musikla==0.7.4", "typeguard<3", "setuptools<80") / "python",
        "-c",
        _EVALUATE,
        source,
    ]
