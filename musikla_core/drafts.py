"""Writes a file beside its target and renames it into place, so that a failed run leaves the old one as it was."""

import errno
import os
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO


class Draft:
    """A file that takes its target's place only when it is kept."""

    def __init__(self, target: Path) -> None:
        self._draft: Path | None = None
        self._nameless: int | None = None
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
        self._nameless = _nameless_file(self._target.parent)
        self.file = self._draft.open("x+b") if self._nameless is None else open(self._nameless, "w+b", closefd=False)  # noqa: SIM115
        if mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                os.chmod(self._draft if self._nameless is None else self._nameless, stat.S_IMODE(mode))  # noqa: PTH101

    def keep(self) -> None:
        if self._draft and not self.file.closed:
            self.file.flush()
            os.fsync(self.file.fileno())
        self.file.close()
        if self._draft:
            if self._nameless is not None:
                # Python follows the link only if it is given a descriptor, which a full path then ignores.
                os.link(f"/proc/self/fd/{self._nameless}", self._draft, src_dir_fd=self._nameless)
            _replace(self._draft, self._target)
            self._draft = None

    def discard(self) -> None:
        """Called last, whether or not it was kept."""
        with suppress(OSError):
            self.file.close()
        if self._draft:
            with suppress(OSError):
                self._draft.unlink()
        if self._nameless is not None:
            os.close(self._nameless)
            self._nameless = None


def _replace(draft: Path, target: Path) -> None:
    """Windows cannot while either is open, and a virus scanner or a viewer often has one open for a moment."""
    for _ in range(10 if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.1)
    draft.replace(target)


def _nameless_file(folder: Path) -> int | None:
    """A file that not even a kill leaves behind, where the system has such a thing."""
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    return None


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
