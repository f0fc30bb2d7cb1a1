"""The programs that Musikla is measured beside, each in an environment of its own."""

import subprocess
import sys
from pathlib import Path

HOME = Path(__file__).parent.parent / "build" / "peers"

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
        print(f"Installing {' '.join(requirements)}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/python", "-m", "pip", "install", "-qq", *requirements], check=True)
        (folder / "ready").touch()
    return folder / "bin"


def aldakit(source: Path, target: Path) -> list[object]:
    return [_environment("aldakit", "aldakit==0.5.*") / "aldakit", "play", source, "-o", target]


def old_musikla(source: Path) -> list[object]:
    """It only evaluates, and prints the number of events."""
    return [
        _environment("musikla", "musikla==0.7.4", "typeguard<3", "setuptools<80") / "python",
        "-c",
        _EVALUATE,
        source,
    ]
