"""Opens a sound file with libsndfile, and reads as much of it as there is."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

import numpy as np
import soundfile  # type: ignore[import-untyped]
from numpy.typing import NDArray

from musikla_core import MusiklaError

from .headers import Patch, is_cut_short, missing_length
from .quiet import quietly


class Decoder(soundfile.SoundFile):  # type: ignore[misc]
    """Reads a sound file in blocks, and notices if it is damaged or cut short."""

    def __init__(self, file: Path, stream: BinaryIO) -> None:
        self._stream, self._has_failed = stream, False
        #: Frames decoded so far. The header's count is not trusted, since it may be damaged.
        self.decoded = 0
        if stream.seekable():
            os.lseek(stream.fileno(), 0, os.SEEK_SET)
        # On Windows, libsndfile may have another C runtime than Python, in which our descriptors mean nothing.
        super().__init__(str(file) if sys.platform == "win32" else os.dup(stream.fileno()))

    def seekable(self) -> bool:
        """Always False, to stop soundfile seeking after each read. That fails at the end of a cut or streamed FLAC."""
        return False

    def decode(self) -> Iterator[NDArray[np.float32]]:
        """Blocks of frames, up to the end of the file or to the first place where it is damaged."""
        while not self._has_failed:
            block = np.empty((min(self.samplerate, 1 << 16), self.channels), np.float32)
            try:
                block = self.read(out=block)
            except soundfile.SoundFileError:
                self._has_failed = True
                block = block[: max(self.tell() - self.decoded, 0)]
                if not self.decoded + len(block):
                    raise
            if not len(block):
                break
            self.decoded += len(block)
            yield block

    def is_incomplete(self) -> bool:
        """Whether the file has less sound than it should. Call this after `decode` has finished."""
        if self._has_failed and self.decoded < self.frames:
            return True
        return self._stream.seekable() and is_cut_short(self._stream, self.format, self.frames, self.decoded)


@contextmanager
def opened(file: Path) -> Iterator[Decoder]:
    try:
        # The MP3 decoder prints complaints of its own.
        with quietly(), ExitStack() as resources:
            # Python opens it first, as its errors are clearer. It is unbuffered, as libsndfile moves the file position.
            original = resources.enter_context(file.open("rb", buffering=0))
            source, stream = file, original
            if original.seekable() and (patch := missing_length(original)):
                source = Path(resources.enter_context(TemporaryDirectory()), "sample")
                _copy(original, patch, source)
                stream = resources.enter_context(source.open("rb", buffering=0))
            decoder = resources.enter_context(Decoder(source, stream))
            if decoder.format == "RAW":  # a guess from the file's name, which would play as noise
                raise soundfile.SoundFileError
            yield decoder
    except OSError as error:
        raise unreadable(str(file), error) from error
    except soundfile.SoundFileError as error:
        hint = "WAV, AIFF, FLAC, Ogg and MP3 files can be played"
        raise MusiklaError(f"the sample {file} is damaged, or is not a sound file", hint=hint) from error


def unreadable(file: str, error: OSError) -> MusiklaError:
    return MusiklaError(f"cannot read the sample {file}: {str(error.strerror).lower()}")


def _copy(original: BinaryIO, patch: Patch, target: Path) -> None:
    with target.open("wb") as copy:
        original.seek(0)
        copy.write(original.read(patch.start) + patch.data)
        original.seek(patch.end)
        shutil.copyfileobj(original, copy)
