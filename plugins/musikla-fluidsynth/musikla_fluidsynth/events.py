"""The kinds of event that this plugin adds."""

import re

from musikla_core import Event


class SoundfontLoad(Event):
    """From here on, this SoundFont's instruments take the place of those with the same numbers."""

    __slots__ = ()
    file: str

    def code(self) -> str:
        return f"sfload({_quoted(self.file)})"


class SoundfontUnload(Event):
    """From here on, the instruments that this SoundFont covered are back."""

    __slots__ = ()
    file: str

    def code(self) -> str:
        return f"sfunload({_quoted(self.file)})"


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub("[\0-\x1f\x7f\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'
