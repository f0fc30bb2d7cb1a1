"""The Pygments lexer. Pygments finds it by entry point; nothing else imports this module."""

import re
from collections.abc import Iterator
from typing import Any

from pygments.lexer import Lexer
from pygments.lexers.python import PythonLexer
from pygments.token import Keyword, Text, Whitespace, string_to_tokentype

from .syntax.colours import COLOURS
from .syntax.lexer import end_of_python

_PYTHON = re.compile(r"@python\b|@py\s*\{")
_RULES = [
    (re.compile(r"\s+"), Whitespace),
    *((re.compile(colour.pattern), string_to_tokentype(colour.pygments)) for colour in COLOURS),
    (re.compile(r"(?s)."), Text),  # half-typed code is no error yet
]


class MusiklaLexer(Lexer):
    """Colours Musikla code for Pygments."""

    name = "Musikla"
    aliases = ("musikla", "mkl")
    filenames = ("*.mkl",)
    mimetypes = ("text/x-musikla",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        at = 0
        while at < len(text):
            if opening := _PYTHON.match(text, at):
                closing = end_of_python(text, opening.end()) if opening[0].endswith("{") else None
                end = len(text) if closing is None else closing
                yield at, Keyword.Declaration, opening[0]
                for offset, kind, value in PythonLexer().get_tokens_unprocessed(text[opening.end() : end]):
                    yield opening.end() + offset, kind, value
                if closing is not None:
                    yield end, Keyword.Declaration, "}"
                at = end + 1
                continue
            match, kind = next((match, kind) for pattern, kind in _RULES if (match := pattern.match(text, at)))
            yield at, kind, match[0]
            at = match.end()
