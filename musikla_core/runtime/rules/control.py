"""Blocks, conditions, loops, and the ways out of them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...music.algebra import Endless, Music, Then
from ...music.budget import Job, current_job
from ...music.errors import MusiklaError, Place
from ...music.ticks import Exact
from ...syntax import tree
from ..compiled import Compiled, compile_node, operand
from ..faults import located
from ..frame import Frame, Run
from ..scope import UNDEFINED, Scope
from ..values import describe, items_of, playable
from .checked_loops import limited
from .turns import in_turn


@compile_node.register(tree.Block)
@compile_node.register(tree.Program)
def _block(node: tree.Block | tree.Program, last: bool) -> Compiled:
    final = len(node.statements) - 1
    return in_turn([compile_node(each, last and at == final) for at, each in enumerate(node.statements)])


@compile_node.register
def _if(node: tree.If, last: bool) -> Compiled:
    parts = [operand(node.condition), compile_node(node.then, last)]
    parts += [compile_node(node.otherwise, last)] if node.otherwise else []
    test, then, otherwise = parts[0].run, parts[1].run, node.otherwise and parts[2].run
    return Compiled(
        lambda frame: then(frame) if test(frame) else otherwise and otherwise(frame),
        acts=any(part.acts for part in parts),
        uses_frame=any(part.uses_frame for part in parts),
        lingers=any(part.lingers for part in parts),
        returns=parts[1].returns or parts[-1].returns,
        jumps=parts[1].jumps | parts[-1].jumps,
    )


@compile_node.register
def _return(node: tree.Return, last: bool) -> Compiled:
    result = operand(node.value) if node.value else in_turn([])
    evaluate = result.run

    def run(frame: Frame) -> Any:
        value = evaluate(frame)
        if frame.played and value is not None:
            hint = "a function that plays is its music; use a bare return, or keep the music in a variable"
            raise frame.error("cannot return a value after music has been played", node.place, hint)
        frame.returned = True
        return value

    return Compiled(run, acts=True, lingers=result.lingers, returns=node.place)


@compile_node.register
def _jump(node: tree.Jump, last: bool) -> Compiled:
    word = node.word

    def run(frame: Frame) -> Any:
        # These words came after the first release, so a program's own $break wins.
        own = frame.scope.find(word, UNDEFINED)
        if own is UNDEFINED:
            frame.returned = word
            return None
        if not playable(own):
            message = f"{word} is {describe(own)} in this program, so it does nothing to the loop"
            frame.state.warn(MusiklaError(message, node.place, "give that another name"))
        return own

    return Compiled(run, acts=True, jumps=frozenset([word]))


@compile_node.register
def _while(node: tree.While, last: bool) -> Compiled:
    test, place = operand(node.condition).run, node.condition.place

    def turns(frame: Frame) -> Iterator[Scope]:
        outer = frame.scope
        while test(frame):
            yield outer.inner()

    body = compile_node(node.body, False)
    loop = _loop(turns, body, place)
    if body.returns or "break" in body.jumps or not _is_always_true(node.condition):
        return loop
    run = loop.run
    return loop._replace(run=lambda frame: Endless(run(frame), (place, frame)))


def _is_always_true(node: tree.Node | None) -> bool:
    if isinstance(node, tree.Group):
        return _is_always_true(node.inner)
    return isinstance(node, tree.Constant) and bool(node.value)


@compile_node.register
def _for(node: tree.For, last: bool) -> Compiled:
    source = operand(node.source).run
    names = [variable.name for variable in node.variables]
    only = names[0] if len(names) == 1 else None

    def turns(frame: Frame) -> Iterator[Scope]:
        outer = frame.scope
        try:
            for item in items_of(source(frame)):
                scope = outer.inner()
                if only:
                    scope.own[only] = item
                else:
                    scope.own.update(unpacked(names, item))
                yield scope
        except Exception as error:
            raise located(error, (node.source.place, frame)) from error.__cause__

    return _loop(turns, compile_node(node.body, False), node.source.place)


def unpacked(names: list[str], value: object) -> Iterator[tuple[str, object]]:
    items = items_of(value)
    values = [item for _, item in zip(range(len(names) + 1), items, strict=False)]
    if len(values) != len(names):
        many = "too many" if len(values) > len(names) else "too few"
        raise MusiklaError(f"{describe(value)} has {many} items for {len(names)} variables")
    return zip(names, values, strict=True)


def _loop(turns: Callable[[Frame], Iterator[Scope]], body: Compiled, place: Place) -> Compiled:
    """Each turn has a scope of its own, so a function made in one turn keeps that turn's variables."""
    step: Run = body.run
    may_leave = body.leaves

    def run(frame: Frame) -> Any:
        outer, open_voices = frame.scope, len(frame.voices_under)
        scopes = turns(frame) if frame.state.findings is None else limited(turns(frame), frame, place)
        # This does what `after` does, with one closure for all the turns: long pieces spend their time here.
        began = frame.time
        playing: Music | None = None

        def go_on(elapsed: Exact | None, job: Job | None = None) -> Any:
            nonlocal began, playing
            if job is None and (job := current_job.get()):
                return job.run(partial(go_on, elapsed, job), (place, frame))
            if elapsed is not None:
                frame.resume(outer, began, elapsed, playing)
                if may_leave and frame.returned and _ends_loop(frame, open_voices):
                    return None
            for frame.scope in scopes:
                value = step(frame)
                frame.scope = outer
                if may_leave and frame.returned and _ends_loop(frame, open_voices):
                    return value
                if value is not None and (music := value if isinstance(value, Music) else playable(value)):
                    frame.played, began, playing = True, frame.time, music if frame.state.counts_bars else None
                    return Then(music, go_on)
                if job:
                    job.checkpoint()
            return None

        return go_on(None)

    return Compiled(run, True, True, True, body.returns)


def _ends_loop(frame: Frame, open_voices: int) -> bool:
    """After a turn that was left early. A `return` goes on outward, but a jump stops here."""
    if frame.returned is True:
        return True
    word, frame.returned = frame.returned, False
    if len(frame.voices_under) > open_voices:  # it left sequences that had named a voice
        frame.voice, frame.voices_under = frame.voices_under[open_voices], frame.voices_under[:open_voices]
    return word == "break"
