"""The methods of a grid."""

from collections.abc import Sequence

from ..music import grids
from ..music.algebra import Music
from ..music.ticks import from_seconds
from .context import Context
from .host import Hosted


class Grid(Hosted):
    """A grid, as a program sees it."""

    noun = "a grid"

    def __init__(self, lines: Sequence[grids.GridLines]) -> None:
        self._layout = grids.GridLayout(lines)

    def align(self, music: Music, mode: str = "start_end") -> Music:
        """Music with its notes on the grid. The mode is "start_end", "start", or "global" to move it as one."""
        return grids.aligned(music, self._layout, mode)

    def reset(self, context: Context) -> None:
        """Count the grid's lines from this moment, for the keyboards that use it."""
        self._layout.origin = from_seconds(context.time)

    def __repr__(self) -> str:
        return "<grid>"


def layout_of(grid: Grid) -> grids.GridLayout:
    return grid._layout  # noqa: SLF001 - of this module, and hidden from programs
