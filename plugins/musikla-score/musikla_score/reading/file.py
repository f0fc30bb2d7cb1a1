"""Reads one file."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from musikla_core import Music

from .archive import open_document
from .performance import perform
from .sheet import read_sheet


def read_file(path: Path, warn: Callable[..., None]) -> Music:
    with _no_collection():
        document = open_document(path)
        music = perform(document, read_sheet(document))
    for place, message in document.warnings():
        warn(message, place=place)
    return music


@contextmanager
def _no_collection() -> Iterator[None]:
    """A large score is millions of objects and no garbage, which the collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
