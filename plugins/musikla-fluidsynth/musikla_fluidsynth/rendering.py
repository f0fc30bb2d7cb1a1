"""Plays cues onto tape, as fast as it will go."""

from collections.abc import Iterable
from heapq import heappop, heappush

from .band import Band, Held
from .cues import TimedCue
from .sampler import PADDING
from .synth import BLOCK
from .tape import Tape

#: FluidSynth queues what it is told until it next renders, and drops what does not fit.
_MOST_AT_ONCE = 128


def render(cues: Iterable[TimedCue], length: int, band: Band, tape: Tape) -> None:
    """The synthesizer runs from one cue to the next in a single call, which is what lets it use every core."""
    endings: list[tuple[int, int, Held]] = []

    def run_to(frame: int) -> None:
        # At one instant a note ends before the next begins.
        while endings and endings[0][0] <= frame:
            end, _, held = heappop(endings)
            tape.run_to(end)
            band.release(held)
        tape.run_to(frame)

    moment = queued = 0
    for order, (start, end, cue) in enumerate(cues):
        block = _nearest_block(start)
        run_to(block)
        if tape.length != moment:
            moment, queued = tape.length, 0
        if held := band.play(cue, start - block):
            heappush(endings, (_nearest_block(end) + PADDING * held.channel.for_samples, order, held))
            queued += 1
            if queued == _MOST_AT_ONCE:
                tape.run_to(moment + BLOCK)
    run_to(max([length, *(end for end, _, _ in endings)]))
    band.release_all()
    tape.ring_out()


def _nearest_block(frame: int) -> int:
    return round(frame / BLOCK) * BLOCK
