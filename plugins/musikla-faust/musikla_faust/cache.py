"""Compiled code in the user's own cache folder. Every failure here is a miss, since the code can be compiled again."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

#: Each save of a watched .dsp file adds an entry, so the least recently used are removed.
MOST_ENTRIES = 300
_WRITABLE_BY_OTHERS = 0o022


def folder() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen, "musikla", "faust")
    if sys.platform == "linux":  # the same answer as platformdirs, without the time that its import takes
        return Path("~/.cache/musikla/faust").expanduser()
    import platformdirs

    return platformdirs.user_cache_path("musikla", appauthor=False, opinion=False) / "faust"


def read(key: str) -> bytes | None:
    with suppress(OSError, RuntimeError), (folder() / key).open("rb") as file:
        checksum, _, data = file.read().partition(b"\n")
        if _is_private(os.fstat(file.fileno())) and checksum == _checksum(key, data):
            with suppress(OSError):
                os.utime(folder() / key)
            return data
    return None


def write(key: str, data: bytes) -> None:
    import tempfile

    with suppress(OSError, RuntimeError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=folder())
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_checksum(key, data) + b"\n" + data)
            Path(draft).replace(folder() / key)
        finally:
            Path(draft).unlink(missing_ok=True)
        for entry in sorted(folder().iterdir(), key=lambda entry: entry.stat().st_mtime)[:-MOST_ENTRIES]:
            entry.unlink()


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).hexdigest().encode()


def _is_private(status: os.stat_result) -> bool:
    """An entry is machine code, so one that another user could have written is not loaded."""
    return sys.platform == "win32" or (status.st_uid == os.geteuid() and not status.st_mode & _WRITABLE_BY_OTHERS)
