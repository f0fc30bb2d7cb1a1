"""Compares the length in a sound file's header with the real one. libsndfile does not report a difference."""

import os
from typing import BinaryIO, Literal, NamedTuple

from .mp3 import uncounted_frames

_Order = Literal["little", "big"]


class _Layout(NamedTuple):
    """How a format arranges its chunks. Sizes are in bytes."""

    order: _Order
    audio: bytes = b"data"
    first_chunk: int = 12
    name_size: int = 4
    length_size: int = 4
    alignment: int = 2
    length_counts_header: bool = False


#: By a file's first four bytes.
_LAYOUTS = {
    b"RIFF": _Layout("little"),
    b"RIFX": _Layout("big"),
    b"RF64": _Layout("little"),
    b"FORM": _Layout("big", b"SSND"),
    b"caff": _Layout("big", first_chunk=8, length_size=8, alignment=1),
    b"riff": _Layout("little", first_chunk=40, name_size=16, length_size=8, alignment=8, length_counts_header=True),
}
_AU_ORDERS: dict[bytes, _Order] = {b".snd": "big", b"dns.": "little"}

_OGG_LAST_PAGE = 4
#: What libsndfile gives as the count of frames when it has none.
_UNCOUNTED = 2**63 - 1


class _Audio(NamedTuple):
    """The offset and length of a file's audio data, according to its header."""

    start: int
    length: int


class Patch(NamedTuple):
    """New bytes in place of those from `start` to `end`."""

    start: int
    end: int
    data: bytes


def is_cut_short(file: BinaryIO, kind: str, expected: int, decoded: int) -> bool:
    """Whether audio is missing.

    `kind` is libsndfile's name for the format, and `expected` and `decoded` count frames.
    """
    size = file.seek(0, os.SEEK_END)
    if kind == "OGG":
        return _ogg_is_cut(file, size)
    if kind == "MP3" and (frames := uncounted_frames(file)):
        return frames.end > size
    if kind in ("MP3", "FLAC"):
        return decoded < expected < _UNCOUNTED
    audio = _find_audio(file)
    return audio is not None and audio.start + audio.length > size and not _is_placeholder(audio.length)


def missing_length(file: BinaryIO) -> Patch | None:
    """A patch that adds the length to a streamed file. Without it libsndfile reads none of a WAV and part of an MP3."""
    if (frames := uncounted_frames(file)) and frames.has_variable_rate:
        return Patch(frames.start, frames.start, frames.xing_frame())
    magic = _read(file, 0, 4)
    if magic not in (b"RIFF", b"RIFX") or not (audio := _find_audio(file)) or audio.length:
        return None
    # A WAV that is truly empty has nothing more, or else another chunk.
    following, size = _read(file, audio.start, 8), file.seek(0, os.SEEK_END)
    is_name = following[:4].replace(b" ", b"").isalnum()
    is_chunk = is_name and audio.start + 8 + int.from_bytes(following[4:], _LAYOUTS[magic].order) <= size
    return Patch(audio.start - 4, audio.start, b"\xff" * 4) if following and not is_chunk else None


def _is_placeholder(length: int) -> bool:
    """Whether the length is a placeholder. A program that writes to a pipe puts a value near the field's maximum."""
    return 0x7E00_0000 <= length <= 0x8000_1000 or 0xFFFF_0000 <= length <= 0xFFFF_FFFF or length >= 2**62


def _find_audio(file: BinaryIO) -> _Audio | None:
    magic = _read(file, 0, 4)
    if order := _AU_ORDERS.get(magic):
        return _Audio(int.from_bytes(_read(file, 4, 4), order), int.from_bytes(_read(file, 8, 4), order))
    if not (layout := _LAYOUTS.get(magic)):
        return None
    at, header_size, size = layout.first_chunk, layout.name_size + layout.length_size, file.seek(0, os.SEEK_END)
    while at + header_size <= size:
        header = _read(file, at, header_size)
        length = int.from_bytes(header[layout.name_size :], layout.order)
        length = max(length - header_size * layout.length_counts_header, 0)
        at += header_size
        if header.startswith(layout.audio):
            # RF64 keeps the true length in its first chunk.
            return _Audio(at, int.from_bytes(_read(file, 28, 8), "little") if magic == b"RF64" else length)
        if not any(header):  # a file of zeros would be walked to its end
            break
        at += length + -length % layout.alignment
    return None


def _ogg_is_cut(file: BinaryIO, size: int) -> bool:
    """Whether an Ogg stream lacks its end: a complete page that is marked as the last."""
    at, has_ended = 0, False
    while len(header := _read(file, at, 27)) == 27 and header.startswith(b"OggS"):
        at += len(header) + header[26] + sum(file.read(header[26]))
        has_ended = bool(header[5] & _OGG_LAST_PAGE)
    return at > size or not has_ended


def _read(file: BinaryIO, at: int, count: int) -> bytes:
    file.seek(at)
    return file.read(count)
