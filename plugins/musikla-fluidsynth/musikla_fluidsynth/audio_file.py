"""The output to an audio file.

Nothing is rendered until the piece is whole. So a mistake or endless music is refused at once, a live take has the
processor to itself, and the progress bar knows how far there is to go.
"""

import math
import os
import shutil
import stat
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from musikla_core import Event, MusiklaError, Output, Target, Title

from .band import Band
from .configuration import Configuration
from .cues import CueSheet
from .encoding import ceiling, check_format, encode
from .progress import progress
from .rendering import render
from .tape import SILENT, Frames, Tape

#: 24 dB. Music that needs more was meant to be very soft.
_MOST_BOOST = 16


class AudioFile(Output):
    def __init__(self, target: Target, kind: str) -> None:
        super().__init__(target)
        self._kind, self._title = kind, ""
        defaults = {"synth.cpu-cores": _cores(), "audio.realtime-prio": 0}
        self._parts = ExitStack()
        with self._parts:
            configuration = Configuration(target.settings, target.options, target.warn, defaults)
            self._parts.callback(configuration.close)
            self._band = Band(configuration, target.settings, target.warn, live=False)
            self._parts.enter_context(closing(self._band))
            self._rate = self._band.synth.rate
            check_format(kind, self._rate)
            self._gain = configuration.number("synth.gain") if "synth.gain" in configuration.chosen else None
            self._file = target.file
            self._folder = _folder_of(self._file, target.name)
            self._cues = CueSheet(self._scratch(), self._rate)
            self._parts = self._parts.pop_all()

    def send_all(self, events: Sequence[Event]) -> None:
        for cue in self._cues.add(events):
            self._band.prepare(cue)
        self._title = self._title or next((event.text for event in events if isinstance(event, Title)), "")

    def send(self, event: Event) -> None:
        self.send_all([event])

    def finish(self, duration: Fraction) -> None:
        name, length = self.target.name, math.ceil(duration * self._rate)
        with progress(f"Rendering {name}", length) as advance:
            tape = Tape(self._band.synth, self._scratch(), advance)
            render(self._cues, max(length, 1), self._band, tape)  # some formats cannot hold nothing at all
        scale = self._level(tape.peak)
        # An encoder goes back to fill in its header, which a pipe does not allow.
        file = self._file if self._folder else self._scratch()
        with progress(f"Writing {name}", tape.length) as advance:
            encode(_counted(tape.play_back(scale), advance), tape.length, file, self._kind, self._rate, self._title)
        if not self._folder:
            file.seek(0)
            shutil.copyfileobj(file, self._file)

    def close(self) -> None:
        self._parts.close()

    def _level(self, peak: float) -> float:
        """What to multiply the sound by. One number serves the whole piece, so its dynamics are untouched."""
        self._band.refuse_silence()
        if peak <= SILENT:
            if self._band.has_played:
                raise MusiklaError(f"{self.target.name} would be silent", hint="look for a volume or a gain of 0")
            self.target.warn(f"{self.target.name} is silent, as the piece has no notes or samples")
            return 0
        most = ceiling(self._kind) / peak
        if self._gain is None:
            return min(most, _MOST_BOOST)
        if most < 1:
            self.target.warn(f"a gain of {self._gain:g} would clip, so {self.target.name} has {self._gain * most:.2g}")
        return min(most, 1)

    def _scratch(self) -> IO[bytes]:
        """A nameless file, beside the target if possible: the system's temporary folder is often memory."""
        file = TemporaryFile(dir=self._folder)  # noqa: SIM115 - closed with the output
        self._parts.callback(_discard, file)
        return file


def _folder_of(file: IO[bytes], name: str) -> Path | None:
    """None for standard output, a pipe or a device."""
    with suppress(OSError):  # a file in memory has no number
        if name != "-" and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            return Path(os.path.realpath(name)).parent
    return None


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # on a full disk even closing fails
        file.close()


def _counted(blocks: Iterator[Frames], advance: Callable[[int], object]) -> Iterator[Frames]:
    for block in blocks:
        yield block
        advance(len(block))


def _cores() -> int:
    """The effects run on one core whatever happens, so there is little to gain from many."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 4)
