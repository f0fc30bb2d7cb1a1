"""The output to an audio file.

Nothing is rendered until the piece is whole. So a mistake or endless music is refused at once, a live take has the
processor to itself, and the progress bar knows how far there is to go.
"""

import math
import os
import re
import shutil
import stat
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from musikla_core import Event, MusiklaError, Output, Target, Title

from .catalogue import Catalogue
from .cores import Cores
from .encoding import FileFormat
from .messages import kind_of, message_for, place_to_blame
from .mixer import Cue, Mixer
from .options import USUAL_GAIN, chosen_gain, chosen_rate
from .progress import progress
from .render_buffer import Frames, RenderBuffer
from .rendering import CueFile, render
from .setup import SILENT, Setup

#: 24 dB. Music that needs more was meant to be very soft.
_MOST_BOOST = 16
_MOST_KINDS = 4096
_MOST_STEMS = 128


class AudioFile(Output):
    """Writes a WAV, FLAC, Ogg or MP3 file. It collects the events, and renders them in `finish`."""

    def __init__(self, target: Target, kind: str) -> None:
        super().__init__(target)
        settings, options = target.settings, target.options
        self._rate, self._gain = chosen_rate(settings, options), chosen_gain(settings, options)
        self._has_stems, self._title = bool(options.get("stems")), ""
        if self._has_stems and target.name == "-":
            raise MusiklaError("stems are files of their own, so they cannot go to standard output")
        self._prepared: set[str | None] = set()
        self._voices: dict[str, None] = {}
        self._resources = ExitStack()
        with self._resources:
            cores = self._resources.enter_context(closing(Cores()))
            warn = cache(target.warn)
            setup = Setup(
                rate=self._rate, settings=settings, options=options, warn=warn, cores=cores.count, spread=cores.spread
            )
            self._catalogue = self._resources.enter_context(closing(Catalogue(setup)))
            self._types = self._catalogue.event_types
            self._format = FileFormat(kind, self._rate, options.get("bits"))
            self._file = target.file
            self._folder = _folder_of(self._file, target.name)
            self._cues = CueFile(self._temporary_file())
            self._resources = self._resources.pop_all()

    def send_all(self, events: Sequence[Event]) -> None:
        rows = []
        for event in events:
            if message := message_for(event, self._types):
                rows.append((*event.seconds(), message))
                if message[0] == "note":
                    self._voices[event.voice.name] = None
                if (kind := kind_of(message)) not in self._prepared:
                    self._prepare(event, kind, message)
        self._cues.add(rows)
        self._title = self._title or next((event.text for event in events if isinstance(event, Title)), "")

    def send(self, event: Event) -> None:
        self.send_all([event])

    def _prepare(self, event: Event, kind: str | None, message: Sequence[object]) -> None:
        """It is loaded now, as a file may be gone by the time that a take is rendered."""
        if len(self._prepared) > _MOST_KINDS:
            self._prepared.clear()
        self._prepared.add(kind)
        try:
            for doubt in self._catalogue.prepare(message):
                self.target.warn(*doubt, event.place)
        except MusiklaError as error:
            error.place = error.place or place_to_blame(event)
            raise

    def finish(self, duration: Fraction) -> None:
        if self._has_stems and len(self._voices) > _MOST_STEMS:
            raise MusiklaError(f"there are {len(self._voices)} voices, and {_MOST_STEMS} stems are the most")
        length = max(math.ceil(duration * self._rate), 1)  # some formats cannot hold zero frames
        muted, before = set[Hashable](), None
        while muted != before:  # what has run away would set the level of the whole piece, so it is left out
            before = muted.copy()
            mix, has_played = self._render(self.target.name, self._cues, length, muted)
        stems = {
            ending: self._render(f"the stem{ending}", _of_voice(self._cues, voice), length, muted)[0]
            for voice, ending in (_endings(self._voices) if self._has_stems else {}).items()
        }
        scale = self._level(mix.peak, has_played, max((stem.peak for stem in stems.values()), default=0))
        # An encoder goes back to fill in its header, which a pipe does not allow.
        file = self._file if self._folder else self._temporary_file()
        files = [(mix, file), *((stem, self.target.file_beside(ending)) for ending, stem in stems.items())]
        with progress(f"Writing {self.target.name}", mix.length * len(files)) as advance:
            for buffer, each in files:
                blocks = _counted(buffer.read_scaled(scale, mix.length), advance)
                self._format.encode(blocks, mix.length, each, self._title)
        if not self._folder:
            file.seek(0)
            shutil.copyfileobj(file, self._file)

    def close(self) -> None:
        self._resources.close()

    def _render(self, name: str, cues: Iterable[Cue], length: int, muted: set[Hashable]) -> tuple[RenderBuffer, bool]:
        buffer = RenderBuffer(self._temporary_file())
        with (
            closing(Mixer(self._catalogue, _raise, muted, keeps_voices_apart=self._has_stems)) as mixer,
            progress(f"Rendering {name}", length) as advance,
        ):
            if not render(cues, length, self._rate, mixer, buffer, advance) and mixer.has_long_tails:
                self.target.warn(f"the tail of {self.target.name} does not die away, so it is faded out")
        return buffer, mixer.has_played

    def _level(self, peak: float, has_played: bool, stem_peak: float) -> float:
        """The factor to scale the audio by. It is the same for the whole piece, so the dynamics do not change."""
        asked = None if self._gain is None else self._gain / USUAL_GAIN
        if peak * (1 if asked is None else asked) <= SILENT:
            if has_played:
                for instrument in self._catalogue.instruments:
                    instrument.explain_silence()
                raise MusiklaError(f"{self.target.name} would be silent", hint="look for a volume or a gain of 0")
            self.target.warn(f"{self.target.name} is silent, as the piece has no notes or samples")
            return 0
        most = min(self._format.ceiling / peak, 0.999 / max(stem_peak, SILENT))
        if asked is None:
            return min(most, _MOST_BOOST)
        if most < asked:
            message = f"a gain of {self._gain:g} would clip, so {self.target.name} has {USUAL_GAIN * most:.2g}"
            self.target.warn(message)
        return min(most, asked)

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


def _raise(error: MusiklaError) -> None:
    raise error


def _of_voice(cues: Iterable[Cue], voice: str) -> Iterator[Cue]:
    return (cue for cue in cues if cue.message[0] != "note" or cue.message[1][0] == voice)


def _endings(voices: Iterable[str]) -> dict[str, str]:
    """What each voice adds to the file's name. Some file systems do not tell upper case from lower."""
    endings: dict[str, str] = {}
    for voice in voices:
        ending = plain = "-" + re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", voice)[:60]
        number = 1
        while ending.casefold() in map(str.casefold, endings.values()):
            number += 1
            ending = f"{plain}-{number}"
        endings[voice] = ending
    return endings
