"""What each voice is called in Musikla, and what it plays if it does not say."""

import re

from musikla_core import INSTRUMENTS

from ..text import decoded
from .tune import Tune


def names_and_instruments(tune: Tune, sounding: list[str]) -> dict[str, tuple[str, int]]:
    """By label. Voices that share a staff or a brace are one player, unless they have names of their own."""
    found: dict[str, tuple[str, int]] = {}
    taken: set[str] = set()
    leaders, programs = tune.directives.leaders, tune.directives.programs
    players = [label for label in sounding if tune.voices[label].name or leaders.get(label) not in sounding]
    for number, label in enumerate(sounding, 1):
        word = "_".join(re.findall(r"[^\W_]+", decoded(tune.voices[label].name or label).lower()))
        instrument = programs.get(tune.voices[label].channel or number)
        if label not in players and (leader := found.get(leaders[label])):
            found[label] = leader[0], instrument or leader[1]
            continue
        if not word[:1].isalpha():
            word = "default" if len(players) == 1 and not tune.voices[label].name else f"voice_{word or number}"
        name, count = word, 1
        while name in taken:
            count += 1
            name = f"{word}_{count}"
        taken.add(name)
        kind = re.sub(r"_(\d+|i+)$", "", word)
        found[label] = name, instrument or (INSTRUMENTS.index(kind) + 1 if kind in INSTRUMENTS else 1)
    return found
