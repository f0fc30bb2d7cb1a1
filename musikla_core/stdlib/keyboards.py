"""The `keyboard\\` functions: building keyboards by hand, and takes."""

from pathlib import Path

from ..live.ledger import Ledger
from ..live.stage import Stage
from ..music.algebra import Music, gather
from ..music.errors import MusiklaError
from ..music.ticks import MAX_EVENTS, Number, from_milliseconds, too_many_events
from ..playback.files import same_file
from ..runtime.actions import stage_at
from ..runtime.context import Context
from ..runtime.host import Unevaluated
from ..runtime.keyboards import Keyboard, checked_flag, simulate
from ..runtime.values import describe
from .names import Names

NAMES = Names(prefix="keyboard\\")


@NAMES.add
def create(context: Context) -> Keyboard:
    """An open keyboard with no keys.

    >>> keyboard\\create()::register("a"; C)
    """
    return Keyboard(context._frame.world)


@NAMES.add
def register(
    context: Context, keyboard: Keyboard, key: object, action: Unevaluated, *flags: str, **named: bool
) -> Keyboard:
    """Bind a key to an expression, which is evaluated on each press.

    >>> keyboard\\register(keyboard\\create(), "a", C; "hold", "extend")
    """
    return keyboard.register(context, key, action, *flags, **named)


@NAMES.add
def push_flags(keyboard: Keyboard, *flags: str) -> None:
    """Give these flags to the keys that are registered from now on.

    >>> $k = keyboard\\create(); keyboard\\push_flags($k, "hold"); keyboard\\register($k, "a", C)
    """
    keyboard._flags += map(checked_flag, flags)


@NAMES.add
def pop_flags(keyboard: Keyboard, *flags: str) -> None:
    """Undo push_flags.

    >>> $k = keyboard\\create(); keyboard\\push_flags($k, "hold"); keyboard\\pop_flags($k, "hold")
    """
    for flag in map(checked_flag, flags):
        if flag in keyboard._flags:
            del keyboard._flags[~keyboard._flags[::-1].index(flag)]


@NAMES.add
def on_press(context: Context, keyboard: object, key: object = None) -> None:
    """Act as if a key went down, on one keyboard or, with the key alone, on all that are open.

    >>> @keyboard { a: C }; keyboard\\on_press("a")
    """
    simulate(context, *_keyboard_and_key(keyboard, key), pressed=True)


@NAMES.add
def on_release(context: Context, keyboard: object, key: object = None) -> None:
    """Act as if a key came up.

    >>> @keyboard hold { a: C4 }; keyboard\\on_press("a"); r keyboard\\on_release("a")
    """
    simulate(context, *_keyboard_and_key(keyboard, key), pressed=False)


def _keyboard_and_key(first: object, second: object) -> tuple[Keyboard | None, object]:
    if second is None:
        return None, first
    if not isinstance(first, Keyboard):
        raise MusiklaError(f"a keyboard is needed before the key, not {describe(first)}")
    return first, second


@NAMES.add
def record(context: Context, file: str | None) -> None:
    """Write each bound key to a take as it is played, or with none stop. An older take is kept under another name.

    >>> @keyboard { a: C }; keyboard\\record("take.csv")
    """
    from ..live.takes import Recorder

    stage, world = stage_at(context), context._frame.world
    path = world.path(context.place, file) if file else None
    if stage.recorder and path and same_file(stage.recorder.path, path):
        return
    if stage.recorder:
        stage.recorder.close()
        stage.recorder = None
    if path is None or stage.is_rehearsal or (stage.take and same_file(path, stage.take)):
        return  # a take is never recorded over itself
    if any(same_file(path, program) for program in world.modules):
        raise MusiklaError(f"{file} is a program, so it is not overwritten", hint="a take's name ends in .csv")
    if not path.parent.is_dir():
        raise MusiklaError(f"cannot record to {file}: the folder {path.parent} does not exist")
    stage.recorder = Recorder(path, stage.now, stage.complain)
    world.inputs.add(path)


@NAMES.add
def replay(context: Context, file: Path, delay: Number = 0) -> None:
    """Play a take through the open keyboards, after a delay in milliseconds.

    >>> @keyboard { a: C }; keyboard\\replay("take.csv", 500)
    """
    from ..live import takes

    if delay < 0:
        raise MusiklaError("the delay cannot be negative")
    stage = stage_at(context)
    takes.replay(stage, takes.read_take(file, context._frame.world.registry), stage.now + from_milliseconds(delay))


@NAMES.add
def readperf(context: Context, file: Path, keyboards: Keyboard | list[Keyboard] | None = None) -> Music:
    """The music that a take makes on some keyboards, or on all that are open.

    >>> $piano = @keyboard { a: C }; $tune = keyboard\\readperf("take.csv"); $piano::close(); $tune + 12
    """
    from ..live import takes

    world = context._frame.world
    strokes = takes.read_take(file, world.registry)
    real, stage, ledger = world.stage, Stage(world.stage.complain), Ledger()
    stage.keyboards = [*(keyboards_in(keyboards) or real.keyboards)]
    stage.listeners.append(ledger)
    stage.is_rehearsal, stage.voice_changes = True, real.voice_changes
    stage.open(0)
    takes.replay(stage, strokes, 0, stage.wind_down)
    world.stage = stage
    try:
        while (due := stage.due()) is not None:
            stage.advance(due)
            stage.settle(due)
            if len(ledger) > MAX_EVENTS:
                raise too_many_events()
    finally:
        world.stage = real
    return gather(ledger.settled(None), stage.end)


def keyboards_in(given: Keyboard | list[Keyboard] | None) -> list[Keyboard]:
    found = [given] if isinstance(given, Keyboard) else given or []
    for each in found:
        if not isinstance(each, Keyboard):
            raise MusiklaError(f"$keyboards is a list of keyboards, and {describe(each)} is not one")
    return found
