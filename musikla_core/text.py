"""Reads text files as people save them."""

import codecs
import os
import re
from itertools import count
from pathlib import Path

from .music.errors import MusiklaError, Source

_MAX_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(path: Path) -> Source:
    """A text file in UTF-8, UTF-16 or Windows-1252, with any kind of line end."""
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
        text = _decode(data)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise MusiklaError(f"{name} is not a text file")
    # Ctrl-Z ends the files of some old Windows editors.
    return Source(name, text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # UTF-16 without a mark shows itself by a zero beside nearly every letter.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) * 0.7:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, since a UTF-8 file may have had one line pasted in from elsewhere.
        text = data.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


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
