"""What can be told of some music without running it."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from ..music.errors import Place

#: A field of the voice, or "voice" for its name; and the value, which is None where nothing has set it.
SettingValue = tuple[str, object]
#: In whole notes. What is not known counts as endless.
UNKNOWN = inf
MOST_TEMPOS = 16


class TempoChange(NamedTuple):
    """A change of tempo, so far into an outline."""

    offset: float
    #: None for a ramp.
    tempo: object
    before: object
    place: Place
    #: Where the last note before it starts.
    last_note: float | None = None


class ControlChange(NamedTuple):
    """A control that is set, so far into an outline."""

    offset: float
    voice: object
    control: str
    #: Its value if that is a constant, and otherwise its code.
    value: str
    place: Place


class Outline:
    """What the text alone tells of some music: its length, its settings and its controls."""

    def __init__(self, length: float = 0) -> None:
        self.length = length
        #: Where its last note starts, or None if it has no notes.
        self.last_note: float | None = None
        #: Every setting that one of its notes is written under.
        self.settings: set[SettingValue] = set()
        #: Whether `settings` is complete. Of a parameter or an imported variable, nothing is known.
        self.is_known = True
        #: Where it first takes notes from a variable or a file, on which the settings around it have no effect.
        self.stored: Place | None = None
        self.has_rests = False
        self.tempos: list[TempoChange] = []
        self.controls: list[ControlChange] = []

    @staticmethod
    def unknown(stored: Place | None = None) -> "Outline":
        outline = Outline(UNKNOWN)
        outline.last_note, outline.is_known, outline.stored = UNKNOWN, False, stored
        return outline

    def add(self, other: "Outline", offset: float) -> None:
        earlier = self.last_note if self.last_note is not None and self.last_note < offset else None
        # A few are enough to judge by, and `$m = $m $m` would double them each time.
        for each in other.tempos[: MOST_TEMPOS - len(self.tempos)]:
            last_note = earlier if each.last_note is None else offset + each.last_note
            self.tempos.append(each._replace(offset=offset + each.offset, last_note=last_note))
        self.length = max(self.length, offset + other.length)
        if other.last_note is not None:
            self.last_note = max(self.last_note or 0, offset + other.last_note)
        self.settings |= other.settings
        self.is_known &= other.is_known
        self.has_rests |= other.has_rests
        self.stored = self.stored or other.stored
        self.controls += [
            each._replace(offset=offset + each.offset) for each in other.controls[: 32 - len(self.controls)]
        ]

    def copy(self) -> "Outline":
        made = Outline()
        made.add(self, 0)
        return made


def together(outlines: Iterable[Outline | None]) -> Outline | None:
    found = None
    for each in outlines:
        if each:
            found = found or Outline()
            found.add(each, 0)
    return found


def rearranged(outlines: Iterable[Outline | None]) -> Outline | None:
    """Made of these, in a way that hides how long it is."""
    if found := together(outlines):
        found.length, found.last_note = UNKNOWN, None if found.last_note is None else UNKNOWN
    return found


def taken_from(outlines: Iterable[Outline | None], place: Place) -> Outline | None:
    """An item of a list or an object."""
    if (found := rearranged(outlines)) and found.stored:
        found.stored = place
    return found
