"""Where the editor keeps what was typed."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs
from prompt_toolkit.history import FileHistory, History, InMemoryHistory


class _SafeFileHistory(FileHistory):
    """A history file that ignores write errors."""

    def store_string(self, string: str) -> None:
        with suppress(OSError):  # a full disk must not end a performance
            super().store_string(string)


def history() -> History:
    try:
        chosen = os.environ.get("XDG_STATE_HOME")  # respected on every system, not only on Linux
        folder = Path(chosen, "musikla") if chosen else platformdirs.user_state_path("musikla", appauthor=False)
        file = folder.expanduser() / "history"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o600)
        file.open("rb").close()
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _SafeFileHistory(file)
