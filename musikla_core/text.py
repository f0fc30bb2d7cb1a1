"""Reads text files as people save them."""

import os
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from .decoding import decode
from .music.errors import MusiklaError, Place, Source

_MAX_BYTES = 200_000_000


class _GuessedSource(Source):
    """A file whose encoding had to be guessed."""

    def __init__(self, name: str, text: str, encoding: str) -> None:
        super().__init__(name, text)
        self.encoding = encoding


def read_source(path: Path) -> Source:
    """A text file in UTF-8, UTF-16 or an older encoding, with any kind of line end."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise MusiklaError(f"cannot read {path}: {reason(error)}") from error
    if len(data) > _MAX_BYTES:
        raise MusiklaError(f"{path} is larger than {_MAX_BYTES // 1_000_000} MB, the limit for text")
    return decode_source(str(path), data)


def decode_source(name: str, data: bytes) -> Source:
    try:
        text, guess = decode(data)
    except UnicodeError:
        text, guess = "\0", None
    if "\0" in text:
        raise MusiklaError(f"{name} is not a text file")
    # Ctrl-Z ends the files of some old Windows editors.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return _GuessedSource(name, text, guess) if guess else Source(name, text)


def encoding_doubts(source: Source) -> Iterator[MusiklaError]:
    if isinstance(source, _GuessedSource) and (words := re.search(r"[^\0-\x7f]+", source.text)):
        message = f"this file is not in UTF-8, and its encoding is guessed to be {source.encoding}"
        hint = "save it as UTF-8, or name its encoding in a comment at the top, as in `coding: gbk`"
        yield MusiklaError(message, Place(source, *words.span()), hint)


def expanded(name: str | Path) -> Path:
    """With ~ as the home folder. In a name such as ~draft.mid, where it is nobody's, it stays."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 - this one never raises


def reason(error: OSError) -> str:
    """What the system said, as part of a sentence."""
    said = error.strerror or str(error)
    return said[:1].lower() + said[1:]


def set_aside(path: Path) -> None:
    """Keep a file that is in the way under a numbered name: take.csv becomes take-1.csv."""
    if path.is_file() and path.stat().st_size:
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(1))
        path.rename(next(name for name in names if not name.exists()))
