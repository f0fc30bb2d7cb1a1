"""Runs code step by step, stopping whenever a step gives music until that music has been played.

This is what makes a function an ordinary one until it first plays, and lazy from there. The last step's value is
handed on as it is, with nothing left to do after it, so recursion in last position takes no memory.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...music.algebra import Music, Then
from ...music.ticks import Exact
from ..compiled import Compiled
from ..frame import Frame, Run
from ..values import playable


def after(music: Music, frame: Frame, go_on: Callable[[], Any], may_leave: bool) -> Music:
    frame.played = True
    scope, time = frame.scope, frame.time
    counted = music if frame.state.counts_bars else None

    def resume(elapsed: Exact) -> Music | None:
        if may_leave and frame.returned:
            return None
        frame.resume(scope, time, elapsed, counted)
        return playable(go_on())

    return Then(music, resume)


def in_turn(steps: Sequence[Compiled]) -> Compiled:
    if len(steps) < 2:
        return steps[0] if steps else Compiled(lambda frame: None)
    runs: list[Run] = [step.run for step in steps]
    last = runs.pop()
    returns = next((step.returns for step in steps if step.returns), None)
    jumps = frozenset(word for step in steps for word in step.jumps)
    may_leave, count = bool(returns or jumps), len(runs)

    def run(frame: Frame, at: int = 0) -> Any:
        while at < count:
            value = runs[at](frame)
            at += 1
            if may_leave and frame.returned:
                return value
            if value is not None and (music := playable(value)):
                return after(music, frame, partial(run, frame, at), may_leave)
        return last(frame)

    return Compiled(run, acts=True, uses_frame=True, lingers=True, returns=returns, jumps=jumps)
