"""The repeats of one line."""

from bisect import bisect_left
from collections.abc import Container, Sequence
from typing import NamedTuple

from .lines import Entry, Wrapper
from .marking import MARK
from .spans import Bracket
from .timing import Timing


class Folded(NamedTuple):
    """A line with the body of each repeat written once."""

    entries: list[Entry]
    voltas: list[Bracket]
    #: The entries with which a body, an ending, or what follows a repeat begins.
    walls: set[int]


def folded(entries: Sequence[Entry], timing: Timing, needed: Container[int] = ()) -> Folded:
    """A line that rests through a repeat leaves it to the others, unless the repeat's start is `needed`.

    Where a tie leads from a body to an ending, volta() cannot part them, and the passes are written out.
    """
    starts = [entry.start for entry in entries]
    onsets = {*starts, timing.end}
    result = Folded([], [], set())

    def within(start: int, end: int) -> Sequence[Entry]:
        return entries[bisect_left(starts, start) : bisect_left(starts, end)]

    def take(start: int, end: int) -> int:
        result.walls.add(first := len(result.entries))
        result.entries.extend(within(start, end))
        return first

    time = 0
    for passes in timing.repeats:
        start, end = passes[0].body, passes[-1].end
        # A score would take this line's end of one repeat for the end of the next.
        follows_one = bool(result.voltas) and time == start
        if start not in needed and not follows_one and all(map(says_nothing, within(start, end))):
            continue
        take(time, start)
        if all(edge in onsets for each in passes for edge in each):
            first = take(start, passes[0].ending)
            has_endings = any(each.ending < each.end for each in passes)
            breaks = [take(each.ending, each.end) for each in passes if has_endings]
            times = "" if has_endings or len(passes) == 2 else f"times = {len(passes)}"
            result.voltas.append(Bracket(first, len(result.entries), Wrapper("volta", times), breaks))
        else:
            for number, each in enumerate(passes, 1):
                take(each.body, each.ending)
                take(each.ending, each.end)
                sung = within(each.body, each.end)
                if number > 1 and any(entry.item and entry.item.lyrics for entry in sung):
                    for entry in sung:
                        entry.wrappers["verse"] = Wrapper(MARK, f"verse = {number}")
        time = end
    take(time, timing.end)
    return result


def says_nothing(entry: Entry) -> bool:
    return entry.is_rest and not (entry.before or entry.after or entry.wrappers.get("hold", ("",))[0] == "fermata")
