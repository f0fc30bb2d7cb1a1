"""Buffers, and the keyboards that make a looper of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..live.buffers import Tape
from ..live.keys import KeyName
from ..music.algebra import Music
from ..music.errors import MusiklaError
from ..runtime.actions import Action, key_for, stage_at
from ..runtime.context import Context
from ..runtime.host import Hosted, HostFunction, Unevaluated
from ..runtime.keyboards import Keyboard
from ..runtime.values import describe
from ..syntax import tree
from .buffer_files import load, save
from .keyboards import keyboards_in
from .names import Names, stands_for

NAMES = Names(prefix="keyboard\\")


class Buffer(Hosted):
    noun = "a buffer"

    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    def start(self) -> None:
        """Record, from the next event on, after what it already holds."""
        self._tape.record()

    def stop(self) -> None:
        """End the recording with its last event."""
        self._tape.stop()

    def clear(self) -> None:
        """Forget what it holds."""
        self._tape.clear()

    def to_music(self) -> Music:
        """What it holds now."""
        return self._tape.music()

    def from_music(self, music: Music) -> None:
        """Hold this music instead."""
        self._tape.replace(music)

    @property
    def state(self) -> str:
        return self._tape.state

    def __repr__(self) -> str:
        return f"<buffer, {self.state}>"


@stands_for(Buffer)
def buffer(context: Context, keyboards: Keyboard | list[Keyboard] | None = None, start: bool = True) -> Buffer:
    """Records what some keyboards play, or all, but no metronome. It has start, stop, clear, to_music and from_music.

    >>> $take = keyboard\\Buffer(); @keyboard { a: C; p: { $take::stop(); $take::to_music() } }
    """
    made = Buffer(Tape(stage_at(context), keyboards_in(keyboards)))
    if start:
        made.start()
    return made


NAMES["keyboard\\Buffer"] = buffer


@NAMES.add
def bufslot(context: Context, bf: Buffer | None = None, key: object = "p") -> Keyboard:
    """A looper on one key: press it to record, again to loop, and then to stop and start. With alt it erases.

    >>> @keyboard hold extend { a: C; s: E }; keyboard\\bufslot(key = "p")
    """
    keyboard = Keyboard(context._frame.world)
    _add_looper(context, keyboard, key, bf)
    return keyboard


@NAMES.add
def bufpad(
    context: Context,
    buffers: Unevaluated | None = None,
    keys: list[Any] | None = None,
    savename: str = "buffers.mkl",
    load_key: object = "f7",
    save_key: object = "f8",
) -> Keyboard:
    """A looper like bufslot on each of the keys 0 to 9, with keys to load and save them. `$buffers` gets the list.

    >>> @keyboard hold extend { a: C; s: E }; keyboard\\bufpad($loops)
    """
    frame = context._frame
    variable = buffers.node.name if buffers and isinstance(buffers.node, tree.Variable) else None
    given = _buffers_in((frame.scope.find(variable) if variable else buffers and buffers.run(frame)) or [])
    keys = list("0123456789") if keys is None else keys
    keyboard = Keyboard(frame.world)
    made = [_add_looper(context, keyboard, key, given[at] if at < len(given) else None) for at, key in enumerate(keys)]
    if variable:
        frame.scope.assign(variable, made)

    def with_file(question: str, work: Callable[[Context, list[Buffer], str], None]) -> None:
        def answered(name: str) -> None:
            nonlocal savename
            savename = name
            work(context, made, name)

        # The prompt belongs to a plugin. Without one, the name that was given is used.
        ask = frame.world.library.own.get("keyboard\\ask")
        if isinstance(ask, HostFunction):
            ask.apply(frame, context.place, question, savename, answered)
        else:
            answered(savename)

    for key, question, work in (
        (load_key, "Load buffers from", load_buffers),
        (save_key, "Save buffers to", save_buffers),
    ):
        if key is not None:
            _bind(context, keyboard, key, partial(with_file, question, work))
    return keyboard


@NAMES.add
def save_buffers(context: Context, buffers: list[Buffer], file: str) -> None:
    """Write a list of buffers to a .mkl file.

    >>> keyboard\\bufpad($loops); $loops::[1]::from_music(C D E); keyboard\\save_buffers($loops, "loops.mkl")
    """
    path = context._frame.world.path(context.place, file)
    save(context, [each.to_music() for each in _buffers_in(buffers)], path)


@NAMES.add
def load_buffers(context: Context, buffers: list[Buffer], file: str) -> None:
    """Fill a list of buffers from a file. The file is data: it can hold music, but cannot run code.

    >>> keyboard\\bufpad($loops); keyboard\\save_buffers($loops, "loops.mkl");
    >>> keyboard\\load_buffers($loops, "loops.mkl")
    """
    for index, music in load(context, context.path(file), len(_buffers_in(buffers))).items():
        buffers[index].from_music(music)


def _buffers_in(given: object) -> Sequence[Buffer]:
    if not isinstance(given, list) or not all(isinstance(each, Buffer) for each in given):
        raise MusiklaError(f"$buffers must be a list of buffers, and this is {describe(given)} that is not")
    return given


def _add_looper(context: Context, keyboard: Keyboard, key: object, given: Buffer | None) -> Buffer:
    stage, name = stage_at(context), key_for(key, context._frame.world)
    # After a reload the same key finds its loop again.
    made = given or Buffer(stage.buffers.get(name) or Tape(stage, is_loop=True))
    tape = stage.buffers[str(name)] = made._tape
    steps = {"empty": tape.record, "recording": tape.close_loop, "playing": tape.silence, "stopped": tape.loop}
    _bind(context, keyboard, name, lambda: steps[tape.state]())
    if name.kind == "KeyStroke" and not name.is_any and "alt+" not in name:
        _bind(context, keyboard, f"alt+{name}", tape.erase)
    return made


def _bind(context: Context, keyboard: Keyboard, key: object, work: Callable[[], object]) -> None:
    name: KeyName = key_for(key, context._frame.world)
    keyboard._add(name, Action(context._fork(), context.place, lambda frame: work(), is_written=False), ())
