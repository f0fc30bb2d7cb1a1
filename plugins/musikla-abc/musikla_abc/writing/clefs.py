"""The clefs of one voice. Under a clef with an 8, ABC has the notes as they are printed."""

from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Score

from ..marks import CLEFS


def _octaves(clef: str) -> int:
    return clef.endswith("-8") - clef.endswith("+8")


class Clefs:
    """Follows a staff's clefs for one of its lines."""

    def __init__(self, measures: Sequence[Score.Measure], line: int) -> None:
        self._measures, self._line = measures, line
        self._current = first = measures[0].clef
        self.do_change = any(
            measure.clef != first or any(item.clef for items in measure.lines for item in items) for measure in measures
        )
        # abc2midi never leaves the octave of a clef in the header, and misses the 8 of a bass clef there.
        if _octaves(first) and (self.do_change or first.startswith("bass")):
            self._current = first[:-2]
        self.opening = CLEFS.get(self._current, self._current)

    @property
    def octaves(self) -> int:
        """How much higher than they sound the notes are now written."""
        return _octaves(self._current)

    def setting(self, at: int, offset: Fraction) -> str:
        """What a K: needs at this place, if anything. One line prints a change, but all must follow its octave."""
        measure = self._measures[at]
        clef, owner = measure.clef, 0
        if offset and self.do_change:
            changes = [
                (item.offset, item.clef, n) for n, items in enumerate(measure.lines) for item in items if item.clef
            ]
            _, clef, owner = max((each for each in changes if each[0] <= offset), default=(0, clef, 0))
        before, self._current = self._current, clef
        if clef == before or (owner != self._line and _octaves(clef) == _octaves(before)):
            return ""
        return f"clef={CLEFS.get(clef, clef)}" + " octave=0" * bool(_octaves(before) and not _octaves(clef))

    def is_due(self, at: int, item: Score.Item) -> bool:
        """Whether a clef may change just before an item in mid-bar."""
        return self.do_change and bool(item.offset) and any(e.clef for items in self._measures[at].lines for e in items)
