"""One output, from opening to closing."""

import sys
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, TextIO, cast

from ..drafts import Draft, same_file, stamp
from ..music.errors import MusiklaError, Place
from ..plugins.misspelt import check_methods
from ..plugins.outputs import LiveOutput, TimedOutput
from ..settings import Settings
from ..text import reason
from .requests import Request


class Connection:
    """The plugin's output, and the Target that it was given."""

    def __init__(
        self, request: Request, settings: Settings, warn: Callable[[MusiklaError], None], inputs: Collection[Path]
    ) -> None:
        self.name = request.name
        self.options: Mapping[str, Any] = request.options
        self.settings = settings
        self._request = request
        self._warn = warn
        self._inputs = inputs
        self._draft: Draft | None = None
        self._beside: dict[Path, Draft] = {}
        self._closed = False
        self._is_named_file = request.path.suffix.lower() in request.format.extensions and "://" not in request.name
        self._found = stamp(request.path) if self._is_named_file else None
        try:
            self.output = request.format.open(self)
            self.live = isinstance(self.output, LiveOutput | TimedOutput)
        except BaseException:
            self._discard()
            raise
        try:
            for warning in check_methods(self.output, request.format.name):
                warn(warning)
        except MusiklaError:
            self.close()
            raise

    @property
    def file(self) -> BinaryIO:
        if self.name == "-":
            return cast(TextIO, sys.__stdout__).buffer
        if self._draft is None:
            self._spare_inputs(self._request.path)
            self._draft = Draft(self._request.path)
        return self._draft.file

    def file_beside(self, ending: str) -> BinaryIO:
        if self.name == "-":
            raise MusiklaError("this output writes several files, so it cannot go to standard output")
        path = self._request.path.with_stem(self._request.path.stem + ending)
        self._spare_inputs(path)
        if path not in self._beside:
            self._beside[path] = Draft(path)
        return self._beside[path].file

    @property
    def is_file(self) -> bool:
        return self._is_named_file or self._draft is not None

    def warn(self, message: str, hint: str | None = None, place: Place | None = None) -> None:
        self._warn(MusiklaError(message, place, hint))

    def finish(self, duration: Fraction) -> None:
        self.output.finish(duration)
        # An output that had nothing to write leaves an empty file, and not an old one.
        if self.name == "-" or (self._is_named_file and not self._draft and stamp(self._request.path) == self._found):
            self.file.flush()
        if self._draft:
            self._spare_inputs(self._request.path)  # again, as the program may have read the file since
            self._draft.keep()
        for draft in self._beside.values():
            draft.keep()

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            try:
                self.output.close()
            finally:
                self._discard()

    def _discard(self) -> None:
        for draft in filter(None, [self._draft, *self._beside.values()]):
            draft.discard()

    def _spare_inputs(self, file: Path) -> None:
        if any(same_file(file, path) for path in self._inputs):
            name = self.name if file == self._request.path else file.name
            raise MusiklaError(f"{name} is also an input, so it is not overwritten", hint="choose another name")


def explained(request: Request, error: Exception) -> MusiklaError:
    """An output's failure, as the user should see it."""
    if isinstance(error, MusiklaError):
        return error
    if isinstance(error, OSError) and request.name:
        missing = isinstance(error, FileNotFoundError) and not request.path.parent.exists()
        why = f"the folder {request.path.parent} does not exist" if missing else reason(error)
        is_held = sys.platform == "win32" and isinstance(error, PermissionError) and request.path.is_file()
        hint = "if another program has it open, close it there" if is_held else None
        found = MusiklaError(f"cannot write {request.name}: {why}", hint=hint)
    else:
        message = f"the {request.format.name} output failed: {type(error).__name__}: {error}"
        found = MusiklaError(message, hint="run again with --traceback to see where")
    found.__cause__ = error
    return found
