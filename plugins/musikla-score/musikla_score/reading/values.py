"""Tempos and loudness, as MusicXML writes them."""

import re
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..standard import FORTE, NOTE_VALUES
from .document import Document, number_in, text_of

VELOCITIES = {"ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}

_SLOWEST, _FASTEST = Fraction(1, 1000), 1_000_000
_PER_MINUTE = r"[0-9]{1,6}(?:\.[0-9]{1,6})?"
_IN_WORDS = re.compile(rf"([♩♪]) ?(\.?) ?= ?(?:ca?\.? ?)?({_PER_MINUTE})")


class Tempo(NamedTuple):
    """Quarter notes a minute, or else the factor by which the tempo changes."""

    value: Fraction
    is_factor: bool = False


def velocity_of(document: Document, element: Element) -> int:
    percent = document.number(element, -(10**6), 10**6, "dynamics")
    return min(max((2 * FORTE * percent.numerator // percent.denominator + 100) // 200, 0), 127)


def sound_tempo(document: Document, sound: Element) -> Tempo | None:
    if not sound.get("tempo") or number_in(sound.get("tempo", "")) == 0:  # 0 asks the player for one
        return None
    tempo = Fraction(document.number(sound, _SLOWEST, _FASTEST, "tempo"))
    # 79.9998 and 66.6667 are what rounding has left of 80 and 200/3.
    simple = tempo.limit_denominator(12)
    return Tempo(simple if abs(simple - tempo) < tempo / 250_000 else tempo.limit_denominator(10**6))


def metronome_tempo(metronome: Element) -> Tempo | None:
    """From a note and a number, or from two notes that last equally long."""
    beats: list[Fraction] = []
    dot = Fraction(0)
    for element in metronome[:20]:
        if element.tag == "beat-unit-tied" and beats:
            tied = NOTE_VALUES.get(text_of(element.find("beat-unit")), Fraction(0))
            beats[-1] += tied * (2 - Fraction(1, 2 ** min(len(element.findall("beat-unit-dot")), 8)))
        elif element.tag == "beat-unit" and text_of(element) in NOTE_VALUES:
            beats.append(dot := NOTE_VALUES[text_of(element)])
        elif element.tag == "beat-unit-dot" and beats:
            beats[-1] += (dot := dot / 2)
    if beats and (found := re.search(_PER_MINUTE, text_of(metronome.find("per-minute")))):
        return _counted(beats[0], found[0])
    return Tempo(beats[1] / beats[0], is_factor=True) if len(beats) == 2 else None


def tempo_in_words(text: str) -> tuple[Tempo | None, str]:
    """From such as "Allegro ♩ = 120". Also gives the other words."""
    if not (found := _IN_WORDS.search(text)):
        return None, text
    beat = Fraction(3 if found[2] else 2, 8 if found[1] == "♩" else 16)
    return _counted(beat, found[3]), " ".join(re.sub(r"\( ?\)", "", text.replace(found[0], "")).split())


def in_range(tempo: Fraction) -> Fraction:
    return min(max(tempo.limit_denominator(10**6), _SLOWEST), Fraction(_FASTEST))


def _counted(beat: Fraction, per_minute: str) -> Tempo | None:
    return Tempo(4 * beat * Fraction(per_minute)) if Fraction(per_minute) else None
