"""A .dsp file and the files beside it that it imports, as they were when they were read."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from pathlib import Path

from musikla_core import MusiklaError, Place, Source, read_source

BUILT_IN = Path(__file__).with_name("dsp")

#: Comments and other strings are matched too, so that an import inside one is passed over.
_IMPORT = re.compile(r'//[^\n]*|/\*.*?\*/|(\b(?:import|library|component)\s*\(\s*)"([^"\n\0]*)"|"[^"]*"', re.DOTALL)
_POSITION = re.compile(r"\[?(?:file )?(?:\S*/)?source(\d+)(?:\.dsp)? ?: ?(\d+)\]?")
_LONGEST_MESSAGE = 300
#: Tiny numbers in feedback loops are flushed to zero, as a processor is very slow with them.
_USUAL_OPTIONS = ("-ftz", "2")
#: Vector code makes these about twice as quick, and the others no quicker. They have no loop that dies away.
_VECTOR_OPTIONS, _VECTORIZED = ("-vec", "-vs", "64"), ("saw", "square", "triangle", "supersaw")


class Sources:
    """Faust gets copies in UTF-8 under plain names, so any encoding and any file name will do."""

    def __init__(self, file: Path, on_read: Callable[[Path], object] = lambda file: None) -> None:
        """`on_read` hears of each file before it is read, and of each place where an import is looked for."""
        self._paths, self._on_read = [file], on_read
        self._originals: list[Source] = []
        #: The text of each copy, by its name. The first is the main file.
        self.files: dict[str, str] = {}
        for index, path in enumerate(self._paths):  # imports add to the list
            self._originals.append(read_source(path))
            self.files[_copy_name(index)] = _IMPORT.sub(self._renamed, self._originals[-1].text)
        self.options = _VECTOR_OPTIONS if file.parent == BUILT_IN and file.stem in _VECTORIZED else _USUAL_OPTIONS
        self.digest = hashlib.sha256(json.dumps([self.files, self.options]).encode()).hexdigest()[:20]

    @property
    def name(self) -> str:
        return self._paths[0].name

    def error(self, message: str, hint: str | None = None) -> MusiklaError:
        """One that points at the definition of `process`."""
        source = self._originals[0]
        found = re.search(r"^[ \t]*(process)\b", source.text, re.MULTILINE)
        return MusiklaError(message, Place(source, *found.span(1)) if found else _line(source, 1), hint)

    def error_from_faust(self, report: str) -> MusiklaError:
        position = _POSITION.search(report)
        words = " ".join(re.sub(r"\bERROR\b ?:?", "", _POSITION.sub("", report)).split()).lstrip(": ")
        message = words if len(words) <= _LONGEST_MESSAGE else f"{words[:_LONGEST_MESSAGE]}…"
        hint = "this is Faust's own message; its manual is at https://faustdoc.grame.fr"
        if position and int(position[1]) < len(self._originals):
            return MusiklaError(message, _line(self._originals[int(position[1])], int(position[2])), hint)
        return self.error(message, hint)

    def _renamed(self, match: re.Match[str]) -> str:
        """An import of the user's own file, with the name of its copy. Faust finds its own libraries."""
        if not match[2]:
            return match[0]
        importer = self._paths[len(self._originals) - 1]
        for folder in (importer.parent, self._paths[0].parent):
            path = Path(os.path.normpath(folder / match[2]))
            self._on_read(path)
            if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises for a name that is too long
                if path not in self._paths:
                    self._paths.append(path)
                return f'{match[1]}"{_copy_name(self._paths.index(path))}"'
        return match[0]


def _copy_name(index: int) -> str:
    return f"source{index}.dsp"


def _line(source: Source, number: int) -> Place:
    lines = list(re.finditer(r"^[^\S\n]*(.*)$", source.text.rstrip(), re.MULTILINE))
    return Place(source, *lines[max(1, min(number, len(lines))) - 1].span(1))
