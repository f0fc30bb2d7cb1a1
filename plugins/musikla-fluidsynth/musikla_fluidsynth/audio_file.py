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

from .commands import CommandQueue
from .configuration import Configuration
from .encoding import ceiling, check_format, encode
from .player import SynthPlayer
from .progress import progress
from .render_buffer import SILENT, Frames, RenderBuffer
from .rendering import render

#: 24 dB. Music that needs more was meant to be very soft.
_MOST_BOOST = 16


class AudioFile(Output):
    """Writes a WAV, FLAC, Ogg or MP3 file. It collects the events, and renders them in `finish`."""

    def __init__(self, target: Target, kind: str) -> None:
        super().__init__(target)
        self._kind, self._title = kind, ""
        defaults = {"synth.cpu-cores": _cores(), "audio.realtime-prio": 0}
        self._resources = ExitStack()
        with self._resources:
            configuration = Configuration(target.settings, target.options, target.warn, defaults)
            self._resources.callback(configuration.close)
            self._player = SynthPlayer(configuration, target.settings, target.warn, live=False)
            self._resources.enter_context(closing(self._player))
            self._rate = self._player.synth.rate
            check_format(kind, self._rate)
            self._gain = configuration.number("synth.gain") if "synth.gain" in configuration.chosen else None
            self._file = target.file
            self._folder = _folder_of(self._file, target.name)
            self._commands = CommandQueue(self._temporary_file(), self._rate)
            self._resources = self._resources.pop_all()

    def send_all(self, events: Sequence[Event]) -> None:
        for command in self._commands.add(events):
            self._player.prepare(command)
        self._player.warn_of_parameters(events)
        self._title = self._title or next((event.text for event in events if isinstance(event, Title)), "")

    def send(self, event: Event) -> None:
        self.send_all([event])

    def finish(self, duration: Fraction) -> None:
        name, length = self.target.name, math.ceil(duration * self._rate)
        with progress(f"Rendering {name}", length) as advance:
            buffer = RenderBuffer(self._player.synth, self._temporary_file(), advance)
            render(self._commands, max(length, 1), self._player, buffer)  # some formats cannot hold zero frames
        scale = self._level(buffer.peak)
        # An encoder goes back to fill in its header, which a pipe does not allow.
        file = self._file if self._folder else self._temporary_file()
        with progress(f"Writing {name}", buffer.length) as advance:
            encode(
                _counted(buffer.read_scaled(scale), advance), buffer.length, file, self._kind, self._rate, self._title
            )
        if not self._folder:
            file.seek(0)
            shutil.copyfileobj(file, self._file)

    def close(self) -> None:
        self._resources.close()

    def _level(self, peak: float) -> float:
        """The factor to scale the audio by. It is the same for the whole piece, so the dynamics do not change."""
        self._player.refuse_silence()
        if peak <= SILENT:
            if self._player.has_played:
                raise MusiklaError(f"{self.target.name} would be silent", hint="look for a volume or a gain of 0")
            self.target.warn(f"{self.target.name} is silent, as the piece has no notes or samples")
            return 0
        most = ceiling(self._kind) / peak
        if self._gain is None:
            return min(most, _MOST_BOOST)
        if most < 1:
            self.target.warn(f"a gain of {self._gain:g} would clip, so {self.target.name} has {self._gain * most:.2g}")
        return min(most, 1)

    def _temporary_file(self) -> IO[bytes]:
        """A temporary file, beside the target if possible, as the system's temporary folder is often in RAM."""
        file = TemporaryFile(dir=self._folder)  # noqa: SIM115 - closed with the output
        self._resources.callback(_discard, file)
        return file


def _folder_of(file: IO[bytes], name: str) -> Path | None:
    """The folder that the file is in, or None for standard output, a pipe or a device."""
    with suppress(OSError):  # a file in memory has no descriptor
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
