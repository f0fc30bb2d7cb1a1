"""The bytes of a Standard MIDI File.

A piece may have millions of channel messages, so each is one integer: status << 16 | first << 8 | second.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from operator import itemgetter, sub

from ..standard import END_OF_TRACK, META, PRESSURE, PROGRAM, TEXT

#: Its tick, its kind and its data.
Meta = tuple[int, int, bytes]

_LONGEST_WAIT = 0x0FFFFFFF


def header(tracks: int, division: int) -> bytes:
    return _chunk(b"MThd", b"".join(number.to_bytes(2) for number in (1, tracks, division)))


def together(messages: Iterable[int]) -> bytes:
    """Channel messages with no wait between them. A status is left out where it is that of the one before."""
    encoded, running = bytearray(), None
    for message in messages:
        status, first, second = message.to_bytes(3)
        data = (first,) if status & 0xF0 in (PROGRAM, PRESSURE) else (first, second)
        encoded.extend((0, *data) if status == running else (0, status, *data))
        running = status
    return bytes(encoded[1:])


def track(metas: Iterable[Meta], ticks: Sequence[int], encoded_messages: Sequence[bytes], end: int) -> bytes:
    """Meta events in order, then channel messages from the last of them on, then the end of the track."""
    body, now = bytearray(), 0
    for tick, kind, data in metas:
        body += _meta(tick - now, kind, data)
        now = tick
    waits = map(cache(_wait), map(sub, ticks, chain([now], ticks)))
    pieces = [b""] * (2 * len(ticks))
    pieces[::2], pieces[1::2] = waits, encoded_messages
    body += b"".join(pieces)
    now = ticks[-1] if ticks else now
    return _chunk(b"MTrk", bytes(body) + _meta(max(0, end - now), END_OF_TRACK, b""))


def with_metas(
    metas: Iterable[Meta], ticks: Sequence[int], encoded_messages: Sequence[bytes]
) -> tuple[Sequence[int], Sequence[bytes]]:
    """Put meta events among a track's messages, each before those of its tick."""
    if not (encoded := [(tick, _meta(0, kind, data)[1:]) for tick, kind, data in metas]):
        return ticks, encoded_messages
    merged = sorted([*encoded, *zip(ticks, encoded_messages, strict=True)], key=itemgetter(0))
    return [tick for tick, _ in merged], [data for _, data in merged]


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
