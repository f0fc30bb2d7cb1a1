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
_POSITION = re.compile(r"\S*source(\d+)\.dsp ?: ?(\d+)")
_PROCESS = r"\bprocess(?=\s*[=(])"
_LONGEST_MESSAGE = 300
_MANUAL, _LIBRARIES = "https://faustdoc.grame.fr", "https://faustlibraries.grame.fr"
#: Vector code makes these about twice as quick, and the others no quicker. No loop in them dies away to tiny numbers.
_VECTORIZED = ("saw", "square", "triangle", "supersaw")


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
        self.gains_from_vectors = file.parent == BUILT_IN and file.stem in _VECTORIZED
        self.digest = hashlib.sha256(json.dumps([self.files, self.gains_from_vectors]).encode()).hexdigest()[:20]

    @property
    def name(self) -> str:
        return self._paths[0].name

    def error(self, message: str, hint: str | None = None) -> MusiklaError:
        """One that points at the definition of `process`."""
        return MusiklaError(message, self._find(_PROCESS), hint)

    def error_from_faust(self, report: str) -> MusiklaError:
        """For some faults Faust gives no line, or one in its own libraries, so the name at fault is looked for."""
        if not report.strip() or re.search(r"undefined symbol : process$", report):
            return self.error(f"{self.name} does not define process", "its sound is what follows `process =`")
        if unknown := re.search(r"BoxIdent\[(\w+)\] is defined here : (\S+):", report):
            place = self._find(rf"(?<=\.){unknown[1]}\b")
            return MusiklaError(f"{unknown[2]} has no {unknown[1]}", place, f"see {_LIBRARIES}")
        words = " ".join(re.sub(r"\bERROR\b ?:?", "", _POSITION.sub("", report)).split()).lstrip(": ")
        message = words if len(words) <= _LONGEST_MESSAGE else f"{words[:_LONGEST_MESSAGE]}…"
        hint = f"Faust's manual is at {_MANUAL}"
        if re.search(r"undefined symbol : [a-z]{2}$", message):
            hint = 'Faust\'s libraries need `import("stdfaust.lib");`'
        if (position := _POSITION.search(report)) and int(position[1]) < len(self._originals):
            return MusiklaError(message, _line(self._originals[int(position[1])], int(position[2])), hint)
        if named := re.search(r"unable to open file (\S+)|multiple definitions of symbol '(\w+)'", report):
            pattern = re.escape(named[1]) if named[1] else rf"\b{named[2]}(?=\s*=)"
            return MusiklaError(message, self._find(pattern), hint)
        return self.error(message, hint)

    def _find(self, pattern: str) -> Place:
        """Where it first matches, or else the definition of `process`."""
        for wanted in (pattern, _PROCESS):
            for source in self._originals:
                if found := re.search(wanted, source.text):
                    return Place(source, *found.span())
        return _line(self._originals[0], 1)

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
