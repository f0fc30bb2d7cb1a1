"""Renders a whole piece, as fast as possible."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO

import numpy as np

from .messages import Message
from .mixer import ALL_NOTES_OFF, Cue, Mixer
from .render_buffer import RenderBuffer
from .setup import MOST_FRAMES, SILENT, peak_of

#: The tail ends once it stays 66 dB below the peak.
FAINT = 1 / 2000
#: Seconds that a tail may last: that of General MIDI instruments alone, and any other.
_SHORT_TAIL, _LONG_TAIL = 20, 120
_TAIL_STEP = 4096


class CueFile:
    """Stores a piece until it is rendered. It goes to a file, so memory does not grow with the piece."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def add(self, rows: Sequence[tuple[float, float, Message]]) -> None:
        if rows:
            self._file.write(json.dumps(rows).encode() + b"\n")

    def __iter__(self) -> Iterator[Cue]:
        self._file.seek(0)
        for line in self._file:
            yield from (Cue(*row) for row in json.loads(line))


def render(
    cues: Iterable[Cue], length: int, rate: int, mixer: Mixer, buffer: RenderBuffer, advance: Callable[[int], object]
) -> bool:
    """Render at least `length` frames, and then the tail. False if that had to be faded out."""

    def render_to(frame: int) -> None:
        while (frames := min(frame - buffer.length, MOST_FRAMES)) > 0:
            buffer.add(mixer.render(buffer.length / rate, frames))
            advance(frames)

    for cue in cues:
        # Only whole blocks, so that the blocks of a stem are those of the mix.
        render_to((int(cue.start * rate) - 1) // MOST_FRAMES * MOST_FRAMES)
        mixer.add(cue)
        length = max(length, round(cue.end * rate))
    render_to(length)
    mixer.add(Cue(length / rate, length / rate, ("control", "", ALL_NOTES_OFF, 0)))
    return _render_tail(rate, mixer, buffer)


def _render_tail(rate: int, mixer: Mixer, buffer: RenderBuffer) -> bool:
    """Until the last note and its effects have died away. The silence after that is trimmed."""
    end, limit = buffer.length, buffer.length + rate * (_LONG_TAIL if mixer.has_long_tails else _SHORT_TAIL)
    while True:
        block = mixer.render(buffer.length / rate, _TAIL_STEP)
        if is_last := buffer.length + _TAIL_STEP >= limit:  # it would ring for ever
            block *= np.linspace(1, 0, _TAIL_STEP, dtype=np.float32)
        is_audible = peak_of(block) > max(buffer.peak * FAINT, SILENT)
        buffer.add(block)
        end = buffer.length if is_audible else end
        # A quiet moment is not the end while anything is sounding: it may swell again, or echo.
        if is_last or not mixer.is_sounding:
            buffer.length = end
            return not (is_last and is_audible)
