"""Keeps a take whose file could not be written. As code it is small, so it may fit where the audio did not."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..drafts import Draft
from ..music.errors import MusiklaError
from ..music.events import Event, end_of
from ..syntax.transcribe import transcribe
from ..text import expanded, set_aside


def rescue(take: Sequence[Event], compat: bool) -> MusiklaError:
    """Returns what to tell the player."""
    from tempfile import gettempdir

    code, _ = transcribe(take, max(end_of(event) for event in take), compat)
    for folder in (Path.cwd, lambda: expanded("~"), gettempdir):
        with suppress(OSError):
            file = Path(folder(), time.strftime("take-%Y%m%d-%H%M%S.mkl"))
            set_aside(file)
            draft = Draft(file)
            try:
                draft.file.write(f"{code}\n".encode(errors="replace"))
                draft.keep()
            finally:
                draft.discard()
            return MusiklaError(f"what was played is kept in {file}", hint="run that with -o to write it again")
    return MusiklaError("what was played could not be kept in this folder, the home folder or the temporary one")
