"""Replaces a file whole or not at all, for what is written without an `-o`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(target))  # through a link, so that the link stays
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.part")
    nameless = _nameless(target.parent)
    try:
        with nameless or draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                # Python follows the link only if it is given a descriptor, which a full path then ignores.
                os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _nameless(folder: Path) -> BinaryIO | None:
    """A file that not even a kill leaves behind, where the system has such a thing."""
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None
