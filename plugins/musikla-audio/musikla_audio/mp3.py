"""Reads the frame headers of an MP3 file (MPEG layer III), for facts that libsndfile does not give."""

from typing import BinaryIO, NamedTuple

# By the numbers in a frame's header. Bit rates are in kbit/s, and 0 is one that is not stated.
_MPEG_1 = 3
_RATES = {_MPEG_1: (44100, 48000, 32000, 0), 2: (22050, 24000, 16000, 0), 0: (11025, 12000, 8000, 0)}
_MPEG_1_BIT_RATES = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_BIT_RATES = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_HIGHEST_BIT_RATE, _MONO = 14, 3


class Mp3Frames(NamedTuple):
    """The unbroken run of frames in a file. `end` lies past the end of a file that stops inside one."""

    start: int
    end: int
    total: int
    has_variable_rate: bool
    first_header: bytes

    def xing_frame(self) -> bytes:
        """A silent frame that states how many follow."""
        sync, version, rates, mode = self.first_header
        header = bytes([sync, version | 1, _HIGHEST_BIT_RATE << 4 | rates & 12, mode])  # no checksum, no padding
        stereo, mono = (32, 17) if version >> 3 & 3 == _MPEG_1 else (17, 9)
        side_information = bytes(mono if mode >> 6 == _MONO else stereo)
        frame = header + side_information + b"Xing\0\0\0\1" + self.total.to_bytes(4)
        return frame.ljust(_length(header), b"\0")


def uncounted_frames(file: BinaryIO) -> Mp3Frames | None:
    """The frames of an MP3 with no Xing or Info frame, whose length libsndfile only guesses. None for other files."""
    start = 0
    file.seek(0)
    while len(first := file.read(48)) >= 10 and first.startswith(b"ID3"):
        length = sum(byte << shift for byte, shift in zip(first[6:10], (21, 14, 7, 0), strict=True))
        has_footer = bool(first[5] & 16)
        start = file.seek(start + 10 + length + 10 * has_footer)
    if not _length(first) or b"Xing" in first or b"Info" in first:
        return None
    end, total, bit_rates = file.seek(start), 0, set[int]()
    while length := _length(header := file.read(4)):
        end, total = file.seek(end + length), total + 1
        bit_rates.add(header[2] >> 4)
    if len(header) < 4 and header.startswith(b"\xff"):  # it stops inside a header
        end += 4
    return Mp3Frames(start, end, total, len(bit_rates) > 1, first[:4])


def _length(header: bytes) -> int:
    """A frame's length in bytes, or 0 if this is not a frame header."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return 0
    version = header[1] >> 3 & 3
    samples, bit_rates = (1152, _MPEG_1_BIT_RATES) if version == _MPEG_1 else (576, _MPEG_2_BIT_RATES)
    rate = _RATES[version][header[2] >> 2 & 3] if version in _RATES else 0
    bit_rate, padding = 1000 * bit_rates[header[2] >> 4], header[2] >> 1 & 1
    return samples // 8 * bit_rate // rate + padding if rate and bit_rate else 0
