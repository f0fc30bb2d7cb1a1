"""Finds the notes that a file's syllables are sung on. They need not be in the melody's track, or quite on time."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter

from .lyrics import Syllable
from .parts import Part
from .timeline import Timeline

#: In seconds. Karaoke files show a syllable a little before its note.
_FURTHEST = 0.2
#: Among more parts than this, the melody is looked for in the busiest.
_MOST_PARTS = 64


class _Melody:
    """The highest note at each of a part's onsets."""

    def __init__(self, part: Part, timeline: Timeline) -> None:
        self.part = part
        highest = {note.tick: note for note in sorted(part.notes, key=attrgetter("tick", "pitch"))}
        self.notes = list(highest.values())
        self._times = [float(timeline.time(tick)) for tick in highest]
        self.verses = 1

    def match(self, times: dict[int, float]) -> dict[int, tuple[float, int]]:
        """For each note that is the nearest to some syllable: how far off the closest such is, and its number."""
        found: dict[int, tuple[float, int]] = {}
        for number, time in times.items():
            after = bisect_left(self._times, time)
            near = range(max(after - 1, 0), min(after + 1, len(self._times)))
            distance, at = min((abs(self._times[at] - time), at) for at in near)
            if distance <= _FURTHEST:
                found[at] = min(found.get(at, (distance, number)), (distance, number))
        return found

    def fit(self, times: dict[int, float]) -> float:
        """An accompaniment may have a note at every syllable too, but it has many others, and chords."""
        found = self.match(times)
        close = sum(1 - distance / _FURTHEST / 2 for distance, _ in found.values())
        return close * math.pow(len(found) / len(self.part.notes), 0.25)


class Singers:
    """Gives the notes of some parts their syllables."""

    def __init__(self, parts: Sequence[Part], timeline: Timeline) -> None:
        self._timeline = timeline
        self._melodies = [_Melody(part, timeline) for part in parts if part.notes]
        self._melodies.sort(key=lambda melody: -len(melody.notes))
        self._by_track: dict[int, list[_Melody]] = {}
        for melody in self._melodies:
            self._by_track.setdefault(melody.part.track, []).append(melody)

    def sing(self, track: int, syllables: Sequence[Syllable]) -> list[Syllable]:
        """Returns those that have no note."""
        left = {number: float(self._timeline.time(each.tick)) for number, each in enumerate(syllables)}
        melodies = self._by_track.get(track, [])[:_MOST_PARTS]
        if 2 * sum(len(melody.match(left)) for melody in melodies) < len(left):
            melodies = self._melodies[:_MOST_PARTS]
        melodies = [melody for melody in melodies if not melody.part.patch.drums] or self._by_track.get(track, [])
        for rank, melody in enumerate(sorted(melodies, key=lambda melody: -melody.fit(left))):
            found = melody.match(left)
            # A second singer has words on most notes. An accompaniment only meets a stray syllable by chance.
            if found and (not rank or 2 * len(found) > len(melody.notes)):
                self._mark(melody, {at: syllables[number].text for at, (_, number) in found.items()})
                for _, number in found.values():
                    del left[number]
        return [syllables[number] for number in left]

    def _mark(self, melody: _Melody, texts: dict[int, str]) -> None:
        """Other words for notes that have some are another verse."""
        lyrics, orders = melody.part.lyrics, {melody.notes[at].order: text for at, text in texts.items()}
        if any(lyrics.get(order, {}).get("lyric", text) != text for order, text in orders.items()):
            melody.verses += 1
            name = f"lyric{melody.verses}"
        else:
            name = "lyric"
        for order, text in orders.items():
            lyrics.setdefault(order, {})[name] = text
