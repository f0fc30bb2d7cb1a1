"""Reads one file."""

from collections.abc import Callable
from pathlib import Path

from musikla_core import Music

from .archive import open_document
from .performance import perform
from .sheet import read_sheet


def read_file(path: Path, warn: Callable[..., None]) -> Music:
    document = open_document(path)
    music = perform(document, read_sheet(document))
    for place, message in document.warnings():
        warn(message, place=place)
    return music
