"""Writes a file beside its target and renames it into place, so that a failed run leaves the old one as it was."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO


class Draft:
    def __init__(self, target: Path) -> None:
        self._draft: Path | None = None
        try:
            mode = target.stat().st_mode
        except FileNotFoundError:
            mode = None
        self.file: BinaryIO
        if mode is not None and not stat.S_ISREG(mode):
            self.file = target.open("wb")  # a device or a pipe cannot be replaced
            return
        self._target = target.resolve()  # through a link, so that the link stays
        if mode is not None and not os.access(self._target, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only")
        self._draft = self._target.with_name(f".{self._target.name[:40]}.{os.urandom(4).hex()}.part")
        self.file = self._draft.open("x+b")
        if mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                self._draft.chmod(stat.S_IMODE(mode))

    def keep(self) -> None:
        if self._draft and not self.file.closed:
            self.file.flush()
            os.fsync(self.file.fileno())
        self.file.close()
        if self._draft:
            self._draft.replace(self._target)
            self._draft = None

    def discard(self) -> None:
        with suppress(OSError):
            self.file.close()
        if self._draft:
            self._draft.unlink(missing_ok=True)


def same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def stamp(file: Path) -> object:
    """Something that changes when the file does."""
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
