"""The bytes of a Standard MIDI File.

A piece may have millions of channel messages, so each is one integer: status << 16 | first << 8 | second.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from operator import and_, sub

from ..standard import END_OF_TRACK, META, PRESSURE, PROGRAM, TEXT

#: Its tick, its kind and its data.
Meta = tuple[int, int, bytes]

_LONGEST_WAIT = 0x0FFFFFFF


def header(tracks: int, division: int) -> bytes:
    return _chunk(b"MThd", b"".join(number.to_bytes(2) for number in (1, tracks, division)))


def track(metas: Iterable[Meta], ticks: Sequence[int], messages: Sequence[int], end: int) -> bytes:
    """Meta events in order, then channel messages from the last of them on, then the end of the track."""
    body, now = bytearray(), 0
    for tick, kind, data in metas:
        body += _meta(tick - now, kind, data)
        now = tick
    # No Python code runs for a message that has been spelt before.
    waits, running = map(sub, ticks, chain([now], ticks)), map(and_, chain([0], messages), repeat(0xFF0000))
    body += b"".join(map(_Spellings().__getitem__, zip(waits, running, messages, strict=False)))
    now = ticks[-1] if ticks else now
    return _chunk(b"MTrk", bytes(body) + _meta(max(0, end - now), END_OF_TRACK, b""))


class _Spellings(dict[tuple[int, int, int], bytes]):
    """The bytes for a wait, the status before, and a message. Music repeats itself, so few need working out."""

    def __missing__(self, key: tuple[int, int, int]) -> bytes:
        wait, running, (status, first, second) = key[0], key[1] >> 16, key[2].to_bytes(3)
        data = [first] if status & 0xF0 in (PROGRAM, PRESSURE) else [first, second]
        spelling = _wait(wait) + bytes(data if status == running and wait <= _LONGEST_WAIT else [status, *data])
        if len(self) < 100_000:
            self[key] = spelling
        return spelling


def _meta(wait: int, kind: int, data: bytes) -> bytes:
    return _wait(wait) + bytes([META, kind]) + _quantity(len(data)) + data


def _wait(ticks: int) -> bytes:
    """A wait too long for four bytes is bridged with empty text events."""
    bridges = max(0, ticks - 1) // _LONGEST_WAIT
    bridge = _quantity(_LONGEST_WAIT) + bytes([META, TEXT, 0]) if bridges else b""
    return bridge * bridges + _quantity(ticks - bridges * _LONGEST_WAIT)


def _quantity(number: int) -> bytes:
    septets = [number & 127]
    while number := number >> 7:
        septets.append(number & 127 | 128)
    return bytes(reversed(septets))


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + len(body).to_bytes(4) + body
