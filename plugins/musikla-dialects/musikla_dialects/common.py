"""What the three languages share: reading a file, the limits, and the way from notes to music."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from musikla_core import LIMITS, Grammar, Music, MusiklaError, Note, Place, Rest, Source, Voice

#: Parts of a tree are trees or tokens, as the grammar has it.
Node = Any


def grammar_beside(module: str, name: str, words: dict[str, str]) -> Grammar:
    return Grammar(Path(module).with_name(name).read_text(encoding="utf-8"), words)


class Reading:
    """One source, and how much work it has made."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._steps = 0

    def place(self, node: Node) -> Place:
        return Grammar.place(self.source, node)

    def error(self, node: Node, message: str, hint: str | None = None) -> MusiklaError:
        return MusiklaError(message, self.place(node), hint)

    def step(self, node: Node, count: int = 1) -> None:
        self._steps += count
        if self._steps > LIMITS.events:
            raise self.error(node, f"this takes more than {LIMITS.events:,} steps, and may never end")

    def answer(self, node: Node, prompt: str = "") -> str:
        print(prompt, end="", flush=True)
        if not (line := sys.stdin.readline()):
            raise self.error(node, "this waits for an answer, but standard input has ended")
        return line.strip()


@dataclass(slots=True)
class Sound:
    """A note, or with no pitch a rest. A tie may still make it longer. Times are in seconds."""

    start: Fraction
    length: Fraction
    pitch: int | None
    voice: Voice
    place: Place
    spelling: int | None = None


class Piece:
    def __init__(self) -> None:
        self._sounds: list[Sound] = []

    def add(self, sound: Sound) -> Sound:
        if sound.pitch is not None and not 0 <= sound.pitch <= 127:
            raise MusiklaError(f"this makes pitch {sound.pitch}, outside 0 to 127", sound.place)
        if sound.start + sound.length > LIMITS.hours * 3600:
            raise too_long(sound.place)
        if len(self._sounds) >= LIMITS.events:
            raise too_many(sound.place)
        self._sounds.append(sound)
        return sound

    def music(self) -> Music:
        return Music.from_events([_event(sound) for sound in self._sounds])


def _event(sound: Sound) -> Note | Rest:
    if sound.pitch is None:
        return Rest(time=sound.start, duration=sound.length, voice=sound.voice, place=sound.place)
    spelling: Any = sound.spelling
    return Note(
        sound.pitch, spelling=spelling, time=sound.start, duration=sound.length, voice=sound.voice, place=sound.place
    )


def too_long(place: Place) -> MusiklaError:
    return MusiklaError(f"this music goes on for more than {LIMITS.hours} hours, perhaps for ever", place)


def too_many(place: Place) -> MusiklaError:
    return MusiklaError(f"this music has more than {LIMITS.events:,} notes", place)
