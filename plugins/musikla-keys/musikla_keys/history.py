"""Where the editor keeps what was typed."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from prompt_toolkit.history import FileHistory, History, InMemoryHistory


class _Forgiving(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError):  # a full disk must not end a performance
            super().store_string(string)


def history() -> History:
    usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": "~/Library/Application Support"}.get(sys.platform)
    try:
        file = Path(os.environ.get("XDG_STATE_HOME") or usual or "~/.local/state", "musikla", "history").expanduser()
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o600)
        file.open("rb").close()
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _Forgiving(file)
