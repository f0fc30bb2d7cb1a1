"""The cues of a piece, kept until it is whole."""

import json
from collections.abc import Iterable, Iterator
from typing import IO

from musikla_core import Event

from .cues import Cue, cue_for
from .synth import BLOCK


class Score:
    """It is kept in a file, so that memory does not grow with the piece."""

    def __init__(self, file: IO[bytes], rate: int) -> None:
        self._file = file
        self._blocks_a_second = rate / BLOCK

    def add(self, events: Iterable[Event]) -> None:
        rows, scale = [], self._blocks_a_second
        for event in events:
            if cue := cue_for(event):
                start, end = event.seconds()
                rows.append((round(start * scale) * BLOCK, round(end * scale) * BLOCK, cue))
        if rows:
            self._file.write(json.dumps(rows).encode() + b"\n")

    def __iter__(self) -> Iterator[tuple[int, int, Cue]]:
        """Each cue, after the frames on which it starts and ends."""
        self._file.seek(0)
        for line in self._file:
            yield from json.loads(line)
