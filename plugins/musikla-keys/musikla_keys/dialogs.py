"""Opens the editor for a program. This runs on the evaluation thread, so it only queues dialogs."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from musikla_core import Context, MusiklaError, Place, Source

from .console import Console
from .kinds import NO_KEY
from .terminal import terminal_descriptor

if TYPE_CHECKING:
    from .editor import Editor


def session(context: Context) -> None:
    """The whole program of `musikla repl`."""
    if terminal_descriptor() != 0:
        nowhere = Place(Source("", ""), 0, 0)  # the user wrote no code to point at
        raise MusiklaError("musikla repl needs a terminal", nowhere, "to run code from a pipe, use `musikla run -`")
    editor_key(context, "\\", context)
    open_editor(context, None)


def editor_key(context: Context, key: object, place: Context) -> object:
    def edit() -> None:
        if not Console.of(context.live).dialogs:  # a quick second press must not open it twice
            open_editor(place, None)

    try:
        return context.evaluate("@keyboard { [$key]: edit() }", "<keyboard\\repl>", key=key, edit=edit)
    except MusiklaError as error:
        raise context.error(error.message, error.hint) from None


def open_editor(context: Context, callback: Callable[..., Any] | None) -> None:
    live = context.live

    def closed(code: str) -> object:
        return callback and context.call(callback, code)

    if terminal_descriptor() is None:
        context.warn("the editor needs a terminal")
    else:
        _queue(context, lambda editor: live.later(partial(closed, editor.edit(context))))


def ask(context: Context, question: str, default: str, callback: Callable[..., Any]) -> object:
    live = context.live
    if terminal_descriptor() is None or not Console.of(live).is_running:
        return context.call(callback, default)

    def dialog(editor: "Editor") -> None:
        answer = editor.ask(question, default)
        if answer is not None:
            live.later(partial(context.call, callback, answer))

    _queue(context, dialog)
    return None


def _queue(context: Context, dialog: Callable[["Editor"], None]) -> None:
    # An open keyboard keeps the run live and starts the key source, which starts the console.
    keep_alive = context.evaluate(f'@keyboard {{ ["{NO_KEY}"]: none }}', "<editor>")
    live = context.live

    def turn(editor: "Editor") -> None:
        try:
            dialog(editor)
        finally:
            live.later(keep_alive.close)

    Console.of(live).dialogs.append(turn)
