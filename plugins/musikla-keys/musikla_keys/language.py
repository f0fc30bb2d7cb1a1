"""Language support for the editor: whether code is complete, name completion, and how values are printed."""

import re
import threading
from collections.abc import Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, String, is_token_subtype

from musikla_core import Context, Event, Music, MusiklaError

LEXER = get_lexer_by_name("musikla")

_NAME = re.compile(r"(?:\$|(?<!:):)?[\w\\]*\Z")
# A note looks like the start of a name, so the menu opens by itself only after `$`, `:` or a backslash.
_MARKED = re.compile(r"(?:\$|::|(?<!\S):|\w\\)\w*\Z")
_LONGEST_WAIT = 1
_LONGEST_VALUE = 4000


def open_brackets(code: str) -> int:
    plain = _without_strings_and_comments(code)
    return max(sum(map(plain.count, "([{")) - sum(map(plain.count, ")]}")), 0)


def is_complete(code: str) -> bool:
    """Whether Enter should run the code. Two empty lines always end it, so a stray bracket gets its error."""
    goes_on = open_brackets(code) or _without_strings_and_comments(code).rstrip().endswith(("|", "=", "=>"))
    return not goes_on or bool(re.search(r"\n *\n *\Z", code))


def _without_strings_and_comments(code: str) -> str:
    tokens = [(kind, text) for kind, text in LEXER.get_tokens(code) if not is_token_subtype(kind, Comment)]
    return "".join('"' if is_token_subtype(kind, String) else text for kind, text in tokens)


def run(context: Context, code: str) -> object:
    """Music is given back to be played, and any other value is printed."""
    value = context.evaluate(code, "<editor>")
    if value is None or isinstance(value, Music | Event):
        return value
    # Through the context, so that an object that cannot be shown is an error like any other.
    text = context.call(lambda: _shown(value))
    try:
        print(text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}...", flush=True)
    except OSError as error:  # a closed pipe or a full disk must not end a performance
        raise MusiklaError(f"cannot print the value: {str(error.strerror).lower()}") from error
    return None


def _shown(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    if isinstance(value, list):
        return f"@[{', '.join(map(_shown, value[:_LONGEST_VALUE]))}]"
    return str(value)


class NameCompleter(Completer):
    """Completes names by asking the running program, so it knows what has been defined so far."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor[-200:]
        if not (complete_event.completion_requested or _MARKED.search(before)):
            return
        names: list[str] = []
        answered = threading.Event()

        def look() -> None:
            try:
                names.extend(self._context.call(lambda: self._context.complete(before)))
            finally:
                answered.set()

        self._context.live.later(look)
        if answered.wait(_LONGEST_WAIT) and (typed := _NAME.search(before)):
            yield from (Completion(name, -len(typed[0])) for name in names)
