"""Calls that have to be in one piece: slurs, hairpins, grace notes and repeats.

Calls cannot overlap as slurs and hairpins can. One that does not fit is written as marks on its notes.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..music.events import quoted
from ..music.spans import HAIRPINS, span_words
from .lines import Entry, Wrapper
from .marking import MARK, NO_DYNAMIC, SILENT_HAIRPINS, written_velocity


class Bracket(NamedTuple):
    """A call around the entries from `first` up to `stop`."""

    first: int
    stop: int
    wrapper: Wrapper
    #: The entries with which its later arguments begin.
    breaks: Sequence[int] = ()


class Brackets:
    """Those of one line. A place is the index of the entry that follows it."""

    def __init__(self, entries: Sequence[Entry], voltas: Sequence[Bracket], walls: set[int]) -> None:
        """No call reaches across one of the `walls`, where the passes of repeats begin and end."""
        self._entries = entries
        self._notes = [at for at, entry in enumerate(entries) if entry.tones]
        self._walls = list(accumulate(at in walls for at in range(len(entries) + 1)))
        self._around: dict[int, list[Bracket]] = {}
        self._found: list[Bracket] = []
        self._add_hairpins()
        for cluster in self._slur_clusters():
            self._add_slurs(cluster)
        #: In order, outermost first.
        self.all = sorted([*voltas, *self._found, *self._graces()], key=lambda each: (each.first, -each.stop))

    def _fits(self, first: int, stop: int) -> bool:
        entries = self._entries
        if self._walls[stop - 1] != self._walls[first]:
            return False
        starts_among_graces = entries[first].is_grace and first > 0 and entries[first - 1].is_grace
        if (starts_among_graces or entries[stop - 1].is_grace) and not all(e.is_grace for e in entries[first:stop]):
            return False
        return all(each.stop >= stop for each in self._around.get(first, ())) and all(
            each.first <= first for each in self._around.get(stop, ())
        )

    def _add(self, first: int, stop: int, wrapper: Wrapper) -> None:
        self._found.append(Bracket(first, stop, wrapper))
        for place in range(first + 1, stop):
            self._around.setdefault(place, []).append(self._found[-1])

    def _graces(self) -> Iterator[Bracket]:
        """grace() takes in the whole of a slur or a hairpin that begins on its main note."""
        reaches: dict[int, int] = {}
        for each in self._found:
            reaches[each.first] = max(each.stop, reaches.get(each.first, 0))
        first = None
        for at, entry in enumerate(self._entries):
            if entry.is_grace:
                first = at if first is None else first
            elif first is not None:
                item = self._entries[first].item
                is_long = first == at - 1 and item and not item.is_slashed
                yield Bracket(first, reaches.get(at, at + 1), Wrapper("appoggiatura" if is_long else "grace"), [at])
                first = None

    def _words(self, at: int, name: str) -> list[str]:
        return max((span_words(tone.note, name) for tone in self._entries[at].tones), key=len)

    def _hairpins(self) -> Iterator[tuple[str, list[int]]]:
        notes = [at for at in self._notes if not self._entries[at].is_grace]
        for kind in HAIRPINS:
            under: list[int] = []
            for at in notes:
                words = self._words(at, kind)[:1]
                if under and words in ([], ["start"]):
                    yield kind, under
                    under = []
                under += [at] * len(words)
            if under:
                yield kind, under

    def _add_hairpins(self) -> None:
        for kind, notes in self._hairpins():
            entries, (other,) = [self._entries[at] for at in notes], set(HAIRPINS) - {kind}
            start, goal = written_velocity(entries[0].note), written_velocity(entries[-1].note)
            rise = (goal - start) * (1 if kind == "crescendo" else -1)
            is_alone = not any(self._words(at, other) or "restart" in self._words(at, kind) for at in notes)
            is_whole = is_alone and self._words(notes[0], kind)[0] == "start" and rise >= 0
            if is_whole and self._fits(notes[0], notes[-1] + 1):
                call = Wrapper("crescendo", f"{start}, {goal}") if rise else Wrapper(SILENT_HAIRPINS[kind])
                self._add(notes[0], notes[-1] + 1, call)
                if not rise:
                    continue
            else:
                for at, entry in zip(notes, entries, strict=True):
                    entry.velocity = written_velocity(entry.note)
                    entry.wrappers[kind] = Wrapper(MARK, f"{kind} = {quoted(self._words(at, kind)[0])}")
            for entry in self._entries[notes[0] : notes[-1] + 1]:
                if entry.wrappers.get("level", NO_DYNAMIC) != NO_DYNAMIC:
                    del entry.wrappers["level"]  # dynamics() would take the hairpin off

    def _slur_clusters(self) -> Iterator[list[tuple[int, list[str]]]]:
        """Runs of notes that slurs join, each with what it is to them."""
        cluster: list[tuple[int, list[str]]] = []
        for at in self._notes:
            words = self._words(at, "slur")
            if cluster and not {"continue", "restart"} & set(words):
                yield cluster
                cluster = []
            if words:
                cluster.append((at, words))
        if cluster:
            yield cluster

    def _add_slurs(self, cluster: list[tuple[int, list[str]]]) -> None:
        slurs = _nested_slurs(cluster)
        if slurs and all(self._fits(*slur) for slur in slurs):
            for slur in slurs:
                self._add(*slur, Wrapper("slur"))
            return
        # slur() can still begin it.
        count = 0
        if cluster[0][1] == ["start"]:
            count = next((at for at, (_, words) in enumerate(cluster) if at and words != ["continue"]), len(cluster))
            while count and not self._fits(cluster[0][0], cluster[count - 1][0] + 1):
                count -= 1
        if count:
            self._add(cluster[0][0], cluster[count - 1][0] + 1, Wrapper("slur"))
        for at, words in cluster[count:]:
            marks = Wrapper(MARK, f"slur = {quoted(' '.join(words))}")
            self._entries[at].wrappers["slur"] = Wrapper("slur_on") if words == ["continue"] else marks


def _nested_slurs(cluster: Sequence[tuple[int, list[str]]]) -> list[tuple[int, int]]:
    """Each from its first entry up to the one after its last. Empty unless they lie neatly inside one another."""
    slurs: list[list[int]] = []
    going: list[list[int]] = []
    for at, words in cluster:
        kept = words.count("continue")
        if kept > len(going) or words != ["continue"] * kept + ["start"] * (len(words) - kept):
            return []
        begun = [[at, at] for _ in words[kept:]]
        slurs += begun
        going[kept:] = begun
        for slur in going:
            slur[1] = at + 1
    return [(first, stop) for first, stop in slurs]


def arguments_of(bracket: Bracket) -> Iterator[tuple[int, int]]:
    return pairwise([bracket.first, *bracket.breaks, bracket.stop])
