"""The kind of event that this plugin adds."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from musikla_core import Event, Patch

_PLAIN = {"rate": 1, "start": 0, "end": 1, "ring": False}


class Sample(Event):
    """A sound file, played for as long as the event lasts, at its voice's velocity."""

    __slots__ = ()
    file: str
    #: Its speed. Below 0 it plays backwards.
    rate: float | Fraction = 1
    #: The part that plays, in shares of the file.
    first: float | Fraction = 0
    last: float | Fraction = 1
    #: It plays on after the event has ended.
    ring: bool = False

    def fields(self) -> dict[str, Any]:
        given = zip(_PLAIN, (self.rate, self.first, self.last, self.ring), strict=True)
        return {"file": self.file} | {name: value for name, value in given if value != _PLAIN[name]}

    @property
    def patch(self) -> Patch:
        return Patch("sample", tuple(self.fields().items()))

    def code(self) -> str:
        more = "".join(f", {name} = {_code(value)}" for name, value in self.fields().items() if name != "file")
        # The group keeps the velocity from reaching the notes that follow.
        return f"(V{self.voice.velocity} sample({_quoted(self.file)}, duration = {self.duration * 1000}{more}))"


def _code(value: object) -> str:
    return f"{Decimal(repr(value)):f}" if isinstance(value, float) else str(value).lower()


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub("[\0-\x1f\x7f\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'
