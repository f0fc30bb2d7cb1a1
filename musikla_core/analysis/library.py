"""What the analysis needs to know of a function that is written in Python."""

from collections.abc import Callable
from typing import Protocol


class LibraryFunction(Protocol):
    """What the analysis needs to know of a function written in Python."""

    def may_take_music(self, position: int) -> bool:
        """Whether it has a parameter at this position, counted from 0, that music would suit."""

    @property
    def rearranges_music(self) -> bool:
        """It makes music of other music, and writes no note of its own."""

    @property
    def sees_voice(self) -> bool:
        """It is told the voice of the place where it is called."""


#: Finds one by name.
Library = Callable[[str], LibraryFunction | None]
