"""Chooses the bars at which lines break.

Verovio fills each line in turn, and squeezes a last bar onto the line before, where words then collide.
"""

import re
from collections.abc import Mapping, Sequence
from math import inf

from musikla_core import Score

from .labels import ems
from .musicxml.document import short_name

#: In page units: a clef, each sign of a key, a name's letters, and the gap after a name.
_CLEF, _ACCIDENTAL, _NAME_SIZE, _NAME_GAP = 800, 210, 405, 400
#: How much wider a rest of many bars is than the empty bar that stands in for it.
_LONG_REST = 900
_STAFF_LINE = re.compile(r'class="measure".*?class="staff"><path d="M(-?\d+) -?\d+ L(\d+) ', re.S)
#: Against the squares of the shares of each line that are left empty.
_NEW_SECTION, _INSIDE_AN_ENDING, _EACH_LINE = -0.04, 0.06, 0.05


def line_starts(score: Score, one_line: str, drawn: Mapping[int, int], room: int) -> list[int]:
    """Which of the bars that are drawn begin a line, from an SVG that has them all on one."""
    bars, edges, added = [score.bars[at] for at in drawn], [], 0
    for (left, right), count in zip(_STAFF_LINE.findall(one_line), drawn.values(), strict=True):
        edges.append((int(left) + added, int(right) + (added := added + _LONG_REST * (count > 1))))
    if edges[-1][1] <= room:
        return []
    names = [line for part in score.parts for line in short_name(part).split("\n")] if len(score.parts) > 1 else []
    indent = round(max(map(ems, names)) * _NAME_SIZE + _NAME_GAP) if names else 0
    # A transposed part may have up to three more sharps.
    more = 3 * any(any(part.transposition) for part in score.parts)
    openings = [indent + _CLEF + _ACCIDENTAL * min(abs(bar.key.sharps) + more, 7) for bar in bars]
    lefts = [0, *(left - opening for (left, _), opening in zip(edges[1:], openings[1:], strict=True))]
    costs = [_cost_of_a_break(before, bar) for before, bar in zip([bars[0], *bars], bars, strict=False)]
    return _evenest(lefts, [right for _, right in edges], costs, room)


def _cost_of_a_break(before: Score.Bar, bar: Score.Bar) -> float:
    if bar.starts_repeat or any(not offset for offset, _ in bar.markers):
        return _NEW_SECTION
    return _INSIDE_AN_ENDING if bar.ending and bar.ending == before.ending else 0


def _evenest(lefts: Sequence[int], rights: Sequence[int], costs: Sequence[float], room: int) -> list[int]:
    """A line from one bar to another needs the room between the first's left and the second's right."""
    best = [(0.0, 0)] + [(inf, 0)] * len(rights)
    for end in range(1, len(best)):
        for start in reversed(range(end)):
            empty = 1 - (rights[end - 1] - lefts[start]) / room
            if empty < 0 and start < end - 1:
                break
            best[end] = min(best[end], (best[start][0] + empty**2 + costs[start] + _EACH_LINE, start))
    starts, end = [], len(rights)
    while end := best[end][1]:
        starts.append(end)
    return starts[::-1]
