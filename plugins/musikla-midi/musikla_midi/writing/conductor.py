"""Finds one tempo, metre and key for each moment, though every voice has its own."""

from fractions import Fraction
from math import inf
from typing import Generic, TypeVar

from musikla_core import Key, Voice

Mark = TypeVar("Mark")
#: Seconds to the quarter note, the metre, and the key. Drums have no key.
_Marks = tuple[float, tuple[int, int], Key | None]

_REMEMBERED = 1024
# Seconds to the quarter note. They keep even an absurd tempo within a float.
_FASTEST, _SLOWEST = Fraction(1, 10**9), Fraction(10**9)


class Baton(Generic[Mark]):
    """One kind of marking. A change is followed, but a part that goes its own way beside the leader is not."""

    def __init__(self) -> None:
        self.mark: Mark | None = None
        #: Each change with its time in seconds.
        self.changes: list[tuple[float, Mark]] = []
        self._struck = self._until = self._moment = -inf
        self._offers: list[tuple[Mark, float]] = []
        #: For other marks: until when they are heard, and whether they have been passed over.
        self._rivals: dict[Mark, tuple[float, bool]] = {}

    def hear(self, mark: Mark | None, start: float, end: float) -> None:
        if self._offers and start > self._moment:
            self.settle()
        if mark is None:
            pass
        elif mark == self.mark:
            self._struck, self._until = max(start, self._struck), max(end, self._until)
        else:
            self._moment = start
            self._offers.append((mark, end))

    def agrees_with(self, mark: Mark | None) -> bool:
        """Whether the mark is in force, and nothing is waiting to be decided."""
        return not self._offers and mark in (None, self.mark)

    def settle(self) -> None:
        """Decide on the latest moment, now that all that starts then has been heard."""
        offers, now = self._offers, self._moment
        if not offers:
            return
        self._offers = []
        self._rivals = {mark: rival for mark, rival in self._rivals.items() if rival[0] >= now}
        if self._struck < now:
            fresh = [offer for offer in offers if self._until <= now or not self._carries_on(offer[0], now)]
            if fresh:
                if self.mark is not None:
                    self._rivals[self.mark] = (self._until, False)
                self.mark = self._choose(fresh)
                self._struck, self._until = now, self._rivals.pop(self.mark, (now, False))[0]
                self.changes.append((now, self.mark))
        for mark, end in offers:
            if mark == self.mark:
                self._until = max(self._until, end)
            else:
                self._rivals[mark] = (max(end, self._rivals.get(mark, (end, True))[0]), True)

    def _carries_on(self, mark: Mark, now: float) -> bool:
        until, passed_over = self._rivals.get(mark, (-inf, False))
        return passed_over or until == now

    def _choose(self, offers: list[tuple[Mark, float]]) -> Mark:
        return offers[0][0]  # the part that was written first


class _TempoBaton(Baton[float]):
    def _choose(self, offers: list[tuple[float, float]]) -> float:
        # Odd tempos come from a ramp, where each note has its own, and the shortest note follows it most closely.
        if all(abs(240 / quarter - round(240 / quarter)) < 1e-6 for quarter, _ in offers):
            return offers[0][0]
        return min(offers, key=lambda offer: offer[1])[0]


class Conductor:
    def __init__(self) -> None:
        #: Seconds to the quarter note.
        self.tempo: Baton[float] = _TempoBaton()
        self.metre: Baton[tuple[int, int]] = Baton()
        self.key: Baton[Key] = Baton()
        # By identity, since hashing a voice is slow. The voice is kept so that its id is not used again.
        self._known: dict[int, tuple[_Marks, Voice]] = {}

    def hear(self, voice: Voice, start: float, end: float) -> None:
        """Take a note or a rest. They come in time order, apart from those of voices that it agrees with."""
        tempo, metre, key = self._marks(voice)
        self.tempo.hear(tempo, start, end)
        self.metre.hear(metre, start, end)
        self.key.hear(key, start, end)

    def agrees_with(self, voice: Voice) -> bool:
        tempo, metre, key = self._marks(voice)
        return self.tempo.agrees_with(tempo) and self.metre.agrees_with(metre) and self.key.agrees_with(key)

    def settle(self) -> None:
        for baton in (self.tempo, self.metre, self.key):
            baton.settle()

    def _marks(self, voice: Voice) -> _Marks:
        if known := self._known.get(id(voice)):
            return known[0]
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        quarter = float(max(_FASTEST, min(voice.whole_note / 4, _SLOWEST)))
        marks = (quarter, (voice.beats, voice.beat_unit), None if voice.drums else voice.key)
        self._known[id(voice)] = marks, voice
        return marks
