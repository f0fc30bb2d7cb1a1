"""What a mixer tells its instruments and effects of itself."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from musikla_core import Settings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    #: Sound, as 32-bit floats from -1 to 1. It has a row for each side, and a column for each frame.
    Block = NDArray[np.float32]
else:
    Block = Any

#: No block is longer.
MOST_FRAMES = 16384
#: 100 dB under full scale, which is about what a volume of 0 lets through.
SILENT = 1e-5


def _one_by_one(jobs: Sequence[Callable[[], object]]) -> None:
    for job in jobs:
        job()


class Setup(NamedTuple):
    """One mixer's rate and settings."""

    #: Frames a second.
    rate: int
    settings: Settings
    #: Takes a message and a hint. Each message is shown once. Any thread may call it.
    warn: Callable[[str, str | None], None]
    #: Those of the `-o` group, such as "setting".
    options: Mapping[str, Any] = MappingProxyType({})
    #: It plays on the speakers, so whatever makes sound must not wait for anything.
    is_live: bool = False
    #: How many jobs `spread` can do at once.
    cores: int = 1
    #: Does some jobs and waits for them. They gain from the cores while they are in code that lets go of the GIL.
    spread: Callable[[Sequence[Callable[[], object]]], None] = _one_by_one


def peak_of(block: Block) -> float:
    """NaN if the block holds one."""
    return float(abs(block).max(initial=0))
