"""What `musikla doctor` shows. Each thing is really tried."""

from collections.abc import Mapping
from contextlib import closing
from fractions import Fraction
from io import BytesIO
from typing import Any, BinaryIO

import numpy as np

from musikla_core import MusiklaError, Place, Settings

from .encoding import FileFormat
from .options import USUAL_RATE, chosen_gain
from .speakers import Speakers

_KINDS = ("wav", "flac", "ogg", "mp3")


def check_files(settings: Settings) -> str:
    for kind in _KINDS:
        FileFormat(kind, USUAL_RATE).encode([np.zeros((4096, 2), np.float32)], 4096, BytesIO())
    return f"{', '.join(_KINDS)} can be written"


class _DefaultTarget:
    """The speakers as they are when no output is named. Other checks show the warnings."""

    name = ""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.options: Mapping[str, Any] = {}

    @property
    def file(self) -> BinaryIO:
        raise NotImplementedError

    def file_beside(self, ending: str) -> BinaryIO:
        raise NotImplementedError

    def warn(self, message: str, hint: str | None = None, place: Place | None = None) -> None:
        pass


def check_speakers(settings: Settings) -> str:
    with closing(Speakers(_DefaultTarget(settings))) as speakers:
        speakers.finish(Fraction(0))
    if chosen_gain(settings, {}) == 0:
        raise MusiklaError("the gain is 0", hint="raise synth.gain in the settings")
    remarks = speakers.remarks or []
    if silence := next((remark for remark in remarks if remark.is_silencing), None):
        others = [remark.message for remark in remarks if remark is not silence]
        raise MusiklaError("; ".join([silence.message, *others]), hint=silence.fix)
    lines = (f"warning: {remark.message}\nfix: {remark.fix}" for remark in remarks)
    return "\n".join([f"{speakers.driver} takes the sound", *lines])
