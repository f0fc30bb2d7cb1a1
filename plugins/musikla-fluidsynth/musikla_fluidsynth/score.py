"""The cues of a piece, kept until it is whole."""

import json
from collections.abc import Iterable, Iterator
from typing import IO

from musikla_core import Event

from .cues import Cue, cue_for


class Score:
    """It is kept in a file, so that memory does not grow with the piece."""

    def __init__(self, file: IO[bytes], rate: int) -> None:
        self._file = file
        self._rate = rate

    def add(self, events: Iterable[Event]) -> None:
        rows = []
        for event in events:
            if cue := cue_for(event):
                start, end = event.seconds()
                rows.append((round(start * self._rate), round(end * self._rate), cue))
        if rows:
            self._file.write(json.dumps(rows).encode() + b"\n")

    def __iter__(self) -> Iterator[tuple[int, int, Cue]]:
        """Each cue, after the frames on which it starts and ends."""
        self._file.seek(0)
        for line in self._file:
            yield from json.loads(line)
