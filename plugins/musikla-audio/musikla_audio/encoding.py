"""Writes frames as WAV, FLAC, Ogg Vorbis or MP3."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, Any

import numpy as np
import soundfile  # type: ignore[import-untyped]

from musikla_core import MusiklaError

from .render_buffer import Frames

#: For each kind of file and number of bits, libsndfile's name for the encoding.
_SUBTYPES: dict[str, dict[int | None, str]] = {
    "wav": {None: "PCM_16", 16: "PCM_16", 24: "PCM_24", 32: "FLOAT"},
    "flac": {None: "PCM_16", 16: "PCM_16", 24: "PCM_24"},
    "ogg": {None: "VORBIS"},
    "mp3": {None: "MPEG_LAYER_III"},
}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
#: A plain WAV counts its bytes in 32 bits.
_LARGEST_WAV = 2**32 - 2**16
_LONGEST_TITLE = 1000


class FileFormat:
    """A kind of audio file, at a rate and a depth that it can have."""

    def __init__(self, kind: str, rate: int, bits: int | None = None) -> None:
        if bits not in _SUBTYPES[kind]:
            raise MusiklaError(f"{kind.upper()} has no depth of {bits} bits", hint="a .wav file has 16, 24 or 32")
        self._kind, self._rate, self._bits, self._subtype = kind, rate, bits or 16, _SUBTYPES[kind][bits]
        if not soundfile.check_format(kind.upper(), self._subtype):
            hint = "run `pip install --force-reinstall --only-binary soundfile soundfile`, or write a .wav file"
            raise MusiklaError(f"this libsndfile cannot write {kind.upper()}", hint=hint)
        if kind == "mp3" and rate not in _MP3_RATES:
            hint = f"choose from {' '.join(map(str, _MP3_RATES))}"
            raise MusiklaError(f"MP3 has no sample rate of {rate}", hint=hint)
        #: The highest peak to write: 1 dB under full scale, or 2 where the decoder may overshoot.
        self.ceiling = 0.89 if kind in ("wav", "flac") else 0.79

    def encode(self, blocks: Iterable[Frames], length: int, file: IO[bytes], title: str = "") -> None:
        """Write the blocks to the file, which must be seekable."""
        kind, subtype = self._kind, self._subtype
        if kind == "mp3" and title:  # libsndfile would write UTF-8 but label it as Latin-1
            file.write(_id3_tag(title))
            title = ""
        checked = _CheckedFile(file)
        container = "RF64" if kind == "wav" and length * self._bits // 4 > _LARGEST_WAV else kind.upper()
        # libsndfile calls back into Python, where Ctrl-C would be lost, so it runs off the main thread.
        with ThreadPoolExecutor(1) as worker:
            sound = worker.submit(soundfile.SoundFile, checked, "w", self._rate, 2, subtype, format=container).result()
            try:
                if title:
                    worker.submit(setattr, sound, "title", title.encode(errors="replace").decode()).result()
                writing: Future[None] | None = None
                for block in blocks:
                    data = (block * 32767).round().astype(np.int16) if subtype == "PCM_16" else block
                    if writing:
                        writing.result()
                    checked.check()
                    writing = worker.submit(sound.write, data)
                if writing:
                    writing.result()
            finally:
                worker.submit(sound.close).result()
        checked.check()


def _id3_tag(title: str) -> bytes:
    """Version 2.3, with the title in UTF-16. The tag's size is written seven bits to a byte."""
    text = b"\1" + title[:_LONGEST_TITLE].encode("utf-16", "replace")
    frame = b"TIT2" + len(text).to_bytes(4) + bytes(2) + text
    return b"ID3\3\0\0" + bytes(len(frame) >> shift & 127 for shift in (21, 14, 7, 0)) + frame


class _CheckedFile:
    """Wraps a file for libsndfile, which ignores exceptions in its callbacks.

    `check` raises the first error later. Positions count from where the file stood when it was wrapped.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._start = file.tell()
        self._error: OSError | None = None

    def write(self, data: bytes) -> int:
        self._attempt(self._file.write, data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._attempt(self._file.seek, offset + self._start * (whence == 0), whence) - self._start

    def tell(self) -> int:
        return self._attempt(self._file.tell) - self._start

    def check(self) -> None:
        if self._error:
            raise self._error

    def _attempt(self, action: Callable[..., int], *arguments: Any) -> int:
        try:
            return action(*arguments)
        except OSError as error:
            self._error = self._error or error
            return 0
