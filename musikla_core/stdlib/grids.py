"""Making grids."""

from fractions import Fraction

from ..music import grids
from ..music.errors import MusiklaError
from ..music.ticks import Exact, Number, exact, from_milliseconds
from ..music.voice import ticks_of
from ..runtime.context import Context
from ..runtime.grids import Grid, layout_of
from ..runtime.values import describe
from .names import Names, stands_for

NAMES = Names()


@stands_for(Grid)
def grid(
    context: Context,
    size: Number = 1,
    den: int = 1,
    *,
    forgiveness: Number = 0,
    forgiveness_left: Number | None = None,
    forgiveness_right: Number | None = None,
    range: Number | None = None,
    range_left: Number | None = None,
    range_right: Number | None = None,
    direction: str = "both",
) -> Grid:
    """Lines a note length apart. Notes snap to one if they are within `range` ms of it, but not within `forgiveness`.

    >>> Grid(1)::align(r/4 C r/2 D)
    """
    if size <= 0 or den <= 0:
        raise MusiklaError("the size of a grid must be above zero")
    if direction not in ("left", "right", "both"):
        raise MusiklaError(f'the direction of a grid is "left", "right" or "both", not {describe(direction)}')
    cell = ticks_of(Fraction(exact(size), den) * context.voice.length, context.voice)

    def side(spared: Number | None, reach: Number | None, moves: str) -> tuple[Exact, Exact]:
        spared, reach = forgiveness if spared is None else spared, range if reach is None else reach
        if spared < 0 or (reach or 0) < 0:
            raise MusiklaError("the ranges of a grid cannot be negative")
        widest = cell if direction == moves else Fraction(cell, 2)
        if direction not in (moves, "both"):
            return 0, 0
        return from_milliseconds(spared), widest if reach is None else from_milliseconds(reach)

    # What is to the left of a line moves right to reach it.
    left, right = side(forgiveness_left, range_left, "right"), side(forgiveness_right, range_right, "left")
    return Grid([grids.GridLines(cell, left, right)])


def compose(*parts: Grid | list[Grid]) -> Grid:
    """Several grids as one. The first that catches a note moves it."""
    found = [each for part in parts for each in (part if isinstance(part, list) else [part])]
    if not found or not all(isinstance(each, Grid) for each in found):
        raise MusiklaError("compose() needs one or more grids")
    return Grid([lines for each in found for lines in layout_of(each).lines])


vars(grid).update(new=grid, compose=compose)
NAMES["Grid"] = NAMES["keyboard\\Grid"] = grid
