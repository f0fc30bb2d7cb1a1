"""The warnings about a tune: what looks like a slip, and what is read but not played."""

from collections.abc import Iterator
from typing import NamedTuple

from musikla_core import Place


class Doubt(NamedTuple):
    place: Place
    message: str
    hint: str | None


class Doubts:
    """Keeps the first of each kind, so that a tune full of trills is told of them once."""

    def __init__(self) -> None:
        self._by_kind: dict[str, Doubt] = {}

    def add(self, kind: str, place: Place, message: str, hint: str | None = None) -> None:
        if kind not in self._by_kind or place.start < self._by_kind[kind].place.start:
            self._by_kind[kind] = Doubt(place, message, hint)

    def microtone(self, place: Place) -> None:
        self.add("microtone", place, "microtones are not played: each sounds as a semitone next to it")

    def __iter__(self) -> Iterator[Doubt]:
        return iter(sorted(self._by_kind.values(), key=lambda doubt: doubt.place.start))
