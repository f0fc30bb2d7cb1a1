"""What has to be known before the plugins load, and so before the command line can be read in full."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from os.path import isfile
from pathlib import Path

from .options import OPTION_SIZES


def plugin_files(words: Sequence[str]) -> list[Path]:
    """The Python files that `-i` names."""
    words = _own(words)
    named = [after for word, after in pairwise(words) if word in ("-i", "--import")]
    named += [word.partition("=")[2] for word in words if word.startswith("--import=")]
    named += [word[2:] for word in words if word.startswith("-i")]
    return [Path(name) for name in dict.fromkeys(named) if name.lower().endswith(".py")]


def program_folder(words: Sequence[str]) -> Path:
    words = _own(words)
    for before, word in zip(["", *words], words, strict=False):
        if not (OPTION_SIZES.get(before) or before in ("-o", "--output")) and isfile(word):  # noqa: PTH113 - never raises
            return Path(word).parent
    return Path()


def _own(words: Sequence[str]) -> list[str]:
    return list(takewhile(lambda word: word != "--", words))
