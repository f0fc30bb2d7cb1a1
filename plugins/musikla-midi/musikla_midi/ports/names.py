"""Finds the port that someone meant. Real names are long, and their numbers change from day to day."""

import re
import sys
import unicodedata
from collections.abc import Sequence

from musikla_core import MusiklaError

# PipeWire and a2jmidid list each ALSA port again on JACK.
_BRIDGES = ("Midi-Bridge:", "a2j:")


def match(wanted: str, names: Sequence[str], incoming: bool) -> str:
    """Find the one port that a name means.

    Stricter matches are tried first, and an ambiguous one is an error. An empty name means the first real device.
    """
    what = "MIDI input" if incoming else "MIDI output"
    if not names:
        hint = "connect a device" if incoming else "connect a device or start a synthesizer, or add --virtual"
        raise MusiklaError(f"there is no {what} called {wanted!r}" if wanted else f"there is no {what}", hint=hint)
    if not wanted:
        return next((name for name in names if "through" not in name.casefold()), names[0])
    words = _words(wanted)
    for found in (
        [name for name in names if name == wanted],
        [name for name in names if without_number(name) == wanted],
        [name for name in names if without_number(name) == without_number(wanted)],
        [name for name in names if words in [_words(piece) for piece in (name, *name.split(":"))]],
        [name for name in names if f" {' '.join(words)} " in f" {' '.join(_words(name))} "],
        [name for name in names if "".join(words) in "".join(_words(name))],
        [name for name in names if all(word in _folded(name) for word in words)],
    ):
        found = [name for name in found if not name.startswith(_BRIDGES)] or found
        if len(set(found)) == 1 and (words or found[0] == wanted):
            return found[0]
        if found and words:
            raise MusiklaError(f"{wanted!r} could be more than one {what}", hint=f"choose from {_listed(found)}")
    raise MusiklaError(f"there is no {what} called {wanted!r}", hint=f"choose from {_listed(names)}")


def without_number(name: str) -> str:
    """What stays the same from run to run. Windows ends a name with its place in the list, and ALSA with an address."""
    return re.sub(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$", "", name)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", _folded(name))


def _folded(name: str) -> str:
    """macOS may give an accent apart from its letter."""
    return unicodedata.normalize("NFKC", name).casefold()


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
