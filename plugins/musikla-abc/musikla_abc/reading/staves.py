"""What `%%score` says of each voice's staff, and the clefs that a tune names."""

import re
from collections.abc import Mapping

from musikla_core import Clef

from .bars import Marks

LABEL = re.compile(r"[^\s(){}\[\]|*]+")
_CLEF = re.compile(r"([a-z]+?|mezzo-soprano)([1-5]?)[,']*(?:([-+^_])8)?")
_BY_LINE = {"g2": "treble", "f4": "bass", "f3": "baritone", "c1": "soprano", "c2": "mezzo-soprano", "c3": "alto"}
_BY_LINE |= {"c4": "tenor"}
_SIGNS = {"treble": "g2", "bass": "f4", "alto": "c3", "tenor": "c4", "g": "g2", "f": "f4", "c": "c3"}
_SIGNS |= {"soprano": "c1", "mezzo": "c2", "mezzosoprano": "c2", "mezzo-soprano": "c2", "baritone": "f3"}


def clef_called(text: str) -> str | None:
    """None if a score has no such clef."""
    if not ((found := _CLEF.fullmatch(text.lower())) and (sign := _SIGNS.get(found[1]))):
        return None
    name = _BY_LINE.get(sign[0] + (found[2] or sign[1]))
    with_octave = f"{name}{'+8' if found[3] in ('+', '^') else '-8'}"
    return with_octave if found[3] and with_octave in Clef.NAMES else name


def staff_marks(layout: str, names: Mapping[str, str]) -> dict[str, Marks]:
    """By label. `names` has the player of each voice that has notes."""
    found: dict[str, Marks] = {}
    for group in re.findall(r"\{[^{}]*+\}|\([^()]*+\)", layout):
        staves = [LABEL.findall(staff) for staff in re.findall(rf"\([^()]*+\)|{LABEL.pattern}", group)]
        staves = [labels for labels in staves if any(label in names for label in labels)]
        players = {names[label] for labels in staves for label in labels if label in names}
        for number, labels in enumerate(staves, 1):
            lines = [label for label in labels if label in names]
            if len(players) == 1 or len(lines) > 1:
                # A number counts the staves of one player, and players who have the same text share a staff.
                found |= {label: {"staff": number if len(players) == 1 else f"abc {lines[0]}"} for label in labels}
            for line, label in enumerate(lines if len(lines) > 1 else (), 1):
                found[label]["line"] = line
    return found
