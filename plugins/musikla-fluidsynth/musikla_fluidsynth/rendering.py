"""Renders commands to audio, as fast as possible."""

from collections.abc import Iterable
from heapq import heappop, heappush

from .commands import TimedCommand
from .player import ActiveNote, SynthPlayer
from .render_buffer import RenderBuffer
from .synth import BLOCK, SAMPLE_PADDING

#: FluidSynth queues calls until it next renders, and drops those that do not fit in the queue.
_MOST_AT_ONCE = 128


def render(commands: Iterable[TimedCommand], length: int, player: SynthPlayer, buffer: RenderBuffer) -> None:
    """Render all the commands. The audio between two of them takes one call, which lets FluidSynth use every core."""
    endings: list[tuple[int, int, ActiveNote]] = []

    def render_to(frame: int) -> None:
        # At one instant a note ends before the next begins.
        while endings and endings[0][0] <= frame:
            end, _, held = heappop(endings)
            buffer.render_to(end)
            player.release(held)
        buffer.render_to(frame)

    moment = queued = 0
    for order, (start, end, command) in enumerate(commands):
        block = _nearest_block(start)
        render_to(block)
        if buffer.length != moment:
            moment, queued = buffer.length, 0
        if held := player.play(command, start - block):
            heappush(endings, (_nearest_block(end) + SAMPLE_PADDING * held.channel.for_samples, order, held))
            queued += 1
            if queued == _MOST_AT_ONCE:
                buffer.render_to(moment + BLOCK)
    render_to(max([length, *(end for end, _, _ in endings)]))
    player.release_all()
    buffer.render_tail()


def _nearest_block(frame: int) -> int:
    return round(frame / BLOCK) * BLOCK
