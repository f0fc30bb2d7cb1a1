"""Reads one tune of a file."""

from collections.abc import Callable
from pathlib import Path

from musikla_core import Music, MusiklaError, read_source

from .book import Book
from .performance import perform
from .tune import Tune


def read_file(path: Path, wanted: int | str | None, swing: bool, warn: Callable[..., None]) -> Music:
    book = Book(read_source(path))
    entry = book.entries[0] if wanted is None else book.find(wanted)
    has_more = wanted is None and len(book.entries) > 1
    choose = f'choose another by number or title, as in read("{path.name}", tune = {book.entries[-1].number or 2})'
    try:
        tune = Tune(book, entry, swing)
        music = perform(tune)
    except MusiklaError as error:
        if has_more and not error.hint:
            error.hint = f"this is the first of {len(book.entries)} tunes; {choose}"
        raise
    if has_more:
        called = f', "{tune.title}"' if tune.title else ""
        warn(f"{path.name} has {len(book.entries)} tunes, and this is the first{called}", choose)
    for place, message, hint in tune.warnings:
        warn(message, hint, place=place)
    return music
