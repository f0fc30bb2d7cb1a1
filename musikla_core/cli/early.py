"""What has to be known before the plugins load, and so before the command line can be read in full."""

import re
from collections.abc import Sequence
from itertools import takewhile
from os.path import isfile
from pathlib import Path

from .options import OPTION_SIZES


def plugin_files(words: Sequence[str]) -> tuple[list[Path], list[str]]:
    """The Python files that `-i` names, for any command; and the words that are left."""
    files: list[Path] = []
    left: list[str] = []
    for word in (own := _own(words)):
        found = re.fullmatch(r"(-i|--import=)?(.+\.[pP][yY])", word)
        if found and found[1]:
            files.append(Path(found[2]))
        elif found and left[-1:] in (["-i"], ["--import"]):
            files.append(Path(word))
            left.pop()
        else:
            left.append(word)
    return list(dict.fromkeys(files)), [*left, *words[len(own) :]]


def program_folder(words: Sequence[str]) -> Path:
    words = _own(words)
    for before, word in zip(["", *words], words, strict=False):
        if not (OPTION_SIZES.get(before) or before in ("-o", "--output")) and isfile(word):  # noqa: PTH113 - never raises
            return Path(word).parent
    return Path()


def _own(words: Sequence[str]) -> list[str]:
    return list(takewhile(lambda word: word != "--", words))
