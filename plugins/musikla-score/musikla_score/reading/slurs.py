"""Turns the two ends of each slur into marks on the notes under it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from operator import attrgetter

from .document import Document
from .model import Chord, Part

_MOST_LEVELS = 8
_UNUSED = "-"


def mark_slurs(document: Document, part: Part, lines: Mapping[str, Sequence[Chord]]) -> None:
    """`lines` has the chords of each voice, in time order."""
    slurs = list(_slurs(document, part))
    if not slurs:
        return
    index = {chord: at for line in lines.values() for at, chord in enumerate(line)}
    spans = []
    for first, last in slurs:
        line, end = lines[first.voice], index[last]
        if last.voice != first.voice:
            end = bisect_right(line, last.position, key=attrgetter("position")) - 1
            document.warn(first.element, "a slur from one voice to another stays in the first")
        if end > index[first]:
            spans.append((first.voice, index[first], -end))
    words: dict[Chord, list[str]] = {}
    #: By voice, where the latest slur of each level ends.
    ends: dict[str, list[int]] = {}
    for voice, start, end in sorted(set(spans)):
        levels = ends.setdefault(voice, [])
        level = next((level for level, until in enumerate(levels) if until <= start), len(levels))
        if level == _MOST_LEVELS:
            document.leave_out(lines[voice][start].element, f"slurs inside {_MOST_LEVELS} others")
            continue
        levels[level : level + 1] = [-end]
        for at, chord in enumerate(lines[voice][start : 1 - end]):
            own = words.setdefault(chord, [])
            own += [_UNUSED] * (level + 1 - len(own))
            own[level] = "continue" if at else "start" if own[level] == _UNUSED else "restart"
    for chord, own in words.items():
        if chord.heads:
            chord.marks["slur"] = " ".join(own)


def _slurs(document: Document, part: Part) -> Iterator[tuple[Chord, Chord]]:
    """Each one's first and last chords. Two voices may use the same number at once."""
    begun: dict[str, dict[str, Chord]] = {}
    for chord in filter(attrgetter("slurs"), part.chords):
        # One slur may end on the note where the next of the same number begins, in either order.
        for starts, number in sorted(set(chord.slurs)):
            waiting = begun.setdefault(number, {})
            if starts:
                if chord.voice in waiting:
                    document.leave_out(waiting[chord.voice].element, "slurs with only one end")
                waiting[chord.voice] = chord
            elif chord.voice in waiting:
                yield waiting.pop(chord.voice), chord
            elif earlier := [voice for voice, first in waiting.items() if first.position < chord.position]:
                yield waiting.pop(earlier[-1]), chord
            else:
                document.leave_out(chord.element, "slurs with only one end")
    for waiting in begun.values():
        for chord in waiting.values():
            document.leave_out(chord.element, "slurs with only one end")


def joined_spans(first: str, second: str) -> str:
    """The words of a slur or a hairpin for two tied notes that are one."""

    def word(before: str, after: str) -> str:
        if before == _UNUSED:
            return after
        return "restart" if before == "continue" and after in ("start", "restart") else before

    return " ".join(word(*pair) for pair in zip_longest(first.split(), second.split(), fillvalue=_UNUSED))
