"""What programs call. Each docstring is a page of `musikla doc`."""

from collections.abc import Callable
from typing import Any

from musikla_core import Context, Music


def piano(
    context: Context,
    layout: str | list[str] = "qwerty",
    scale: str | list[int] | None = None,
    key: Music | None = None,
    chord: int | Music | None = None,
    transpose: int = 0,
) -> object:
    """A piano on the computer's keys, in the current voice.

    The row from z has the white keys, with the black ones in the row above. The row from q is an octave higher,
    with its black keys among the digits. `layout` is qwerty, qwertz, azerty, dvorak or colemak, or a list of four
    rows from the top.

    `key` is the lowest note, and `transpose` adds semitones. With a `scale`, by name or as a list of semitones,
    each row of letters plays that scale, an octave above the row below. `chord` is a chord whose shape every key
    plays, or a number of notes to stack in thirds of the scale.

    >>> keyboard\\piano(scale = "dorian", key = D,; chord = 3)
    """
    from .rows import piano

    return piano(context, layout, scale, key, chord, transpose)


def debug(context: Context) -> object:
    """A keyboard that prints each key and mouse button, in every way that a program could bind it.

    It binds every key, so use it by itself.

    >>> keyboard\\debug()
    """
    from .console import Console

    tracker = Console.of(context.live).tracker

    def name_key(key: str) -> None:
        names = tracker.names_of(key)
        print(
            "  ".join(f"[{name[1:-1]}]" if name[0] == "<" and name[-1] == ">" else name for name in names), flush=True
        )

    def name_button(button: str, x: int, y: int) -> None:
        print(f'[keyboard\\MouseClick("{button}")] at {x}, {y}', flush=True)

    code = r"""@keyboard {
        [keyboard\KeyStroke] ($key): name_key($key);
        [keyboard\MouseClick] ($key, $x, $y): name_button($key, $x, $y)
    }"""
    return context.evaluate(code, "<keyboard\\debug>", name_key=name_key, name_button=name_button)


def repl(context: Context, key: object = "\\", ctx: Context | None = None) -> object:
    """A keyboard with one key, which opens the editor.

    Code that is typed there sees the variables of this place, or those of `ctx`, which comes from getctx().

    >>> $step = 0; @keyboard { a: C + $step } + keyboard\\repl()
    """
    from .dialogs import editor_key

    return editor_key(context, key, ctx or context)


def open_repl(context: Context, cb: Callable[..., Any] | None = None) -> None:
    """Open the editor, and go on playing.

    When it is closed, `cb` is called and is offered the last code that was run.

    >>> @keyboard { a: C; f2: keyboard\\open_repl(fun($code) => print("closed after", $code)) }
    """
    from .dialogs import open_editor

    open_editor(context, cb)


def ask(context: Context, question: str, default: str, callback: Callable[..., Any]) -> object:
    """Ask for a line of text while the music goes on, and give it to `callback`. Esc calls nothing.

    It is for a key's action. With no terminal, in a replay, or before keys are heard, the answer is `default`
    at once.

    >>> @keyboard { f2: keyboard\\ask("Instrument", "flute", fun($name) { setinstrument($name); C }) }
    """
    from .dialogs import ask

    return ask(context, question, default, callback)
