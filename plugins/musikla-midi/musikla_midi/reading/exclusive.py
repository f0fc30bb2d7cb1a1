"""What the system-exclusive messages of General MIDI, GM2, Roland's GS and Yamaha's XG ask for."""

from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

from ..standard import BANK, BANK_FINE, CHORUS, DRUM_CHANNEL, PAN, REVERB, VOLUME


class Setting(Enum):
    """A synthesizer setting that a system-exclusive message can change."""

    #: The value is 1 for XG, and 0 for the others.
    RESET = auto()
    #: Semitones, for the notes that follow.
    KEY_SHIFT = auto()
    COARSE_TUNING = auto()
    #: Parts of a semitone, for sounding notes too.
    FINE_TUNING = auto()
    #: From 0 to 1.
    MASTER_VOLUME = auto()
    #: The channel that a part listens to, or -1 for none.
    CHANNEL = auto()
    DRUMS = auto()
    PROGRAM = auto()
    MONO = auto()
    BEND_RANGE = auto()
    LOWEST_KEY = auto()
    HIGHEST_KEY = auto()


class Change(NamedTuple):
    """One change that a system-exclusive message asks for."""

    #: A setting, the number of a controller that it stands for, or a description of something that cannot be played.
    what: Setting | int | str
    value: float = 0
    #: The part, by the channel that it listens to at first. None is the whole synthesizer.
    part: int | None = None


_NON_REAL_TIME, _REAL_TIME, _ROLAND, _YAMAHA = b"\x7e", b"\x7f", b"\x41", b"\x43"
_CENTRE = 64
_SCALE, _DETUNE = "a scale tuning", "a part's detuning in hertz"
_TOUCH, _FILTER = "a part's velocity sensitivity or limit", "a switch that makes a part ignore messages"
_TO_PITCH, _BALANCE = "a change of pitch by pressure or a controller", "the master balance"
_GS_PARTS = (DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))

#: For each address: what it sets, and how to get the value from its byte. What cannot be played is 0 when at rest.
_Table = Mapping[int, tuple[Setting | int | str, Callable[[int], float]]]


def _centred(byte: int) -> int:
    return byte - _CENTRE


def _is_off(byte: int) -> bool:
    return not byte


def _pan(byte: int) -> int:
    return byte or _CENTRE  # 0 is a random place for each note


_GS_SYSTEM: _Table = {
    0x04: (Setting.MASTER_VOLUME, lambda byte: byte / 127),
    0x05: (Setting.KEY_SHIFT, _centred),
    0x06: (_BALANCE, _centred),
}
_GS_PART: _Table = {
    0x00: (BANK, int),
    0x01: (Setting.PROGRAM, int),
    0x02: (Setting.CHANNEL, lambda byte: byte if byte < 16 else -1),
    # Those left out are for pressure and NRPNs.
    **dict.fromkeys((0x03, 0x05, 0x06, 0x08, 0x09, *range(0x0B, 0x13)), (_FILTER, _is_off)),
    0x13: (Setting.MONO, _is_off),
    0x15: (Setting.DRUMS, bool),
    0x16: (Setting.KEY_SHIFT, _centred),
    0x17: (_DETUNE, lambda byte: byte - 8),
    0x18: (_DETUNE, int),
    0x19: (VOLUME, int),
    **dict.fromkeys((0x1A, 0x1B), (_TOUCH, _centred)),
    0x1C: (PAN, _pan),
    0x1D: (Setting.LOWEST_KEY, int),
    0x1E: (Setting.HIGHEST_KEY, int),
    0x21: (CHORUS, int),
    0x22: (REVERB, int),
    0x2A: (Setting.FINE_TUNING, lambda byte: _centred(byte) / _CENTRE),
    **dict.fromkeys(range(0x40, 0x4C), (_SCALE, _centred)),
}
_GS_CONTROLLERS: _Table = {
    0x10: (Setting.BEND_RANGE, _centred),
    **dict.fromkeys((0x00, 0x20, 0x30, 0x40, 0x50), (_TO_PITCH, _centred)),
}
_XG_SYSTEM: _Table = {
    0x04: _GS_SYSTEM[0x04],
    0x06: (Setting.KEY_SHIFT, _centred),
    **dict.fromkeys((0x7E, 0x7F), (Setting.RESET, lambda _: 1)),
}
_XG_PART: _Table = {
    0x01: (BANK, int),
    0x02: (BANK_FINE, int),
    0x03: (Setting.PROGRAM, int),
    0x04: (Setting.CHANNEL, lambda byte: byte if byte < 64 else -1),
    0x05: (Setting.MONO, _is_off),
    0x07: (Setting.DRUMS, bool),
    0x08: (Setting.KEY_SHIFT, _centred),
    0x09: _GS_PART[0x17],
    0x0A: _GS_PART[0x18],
    0x0B: (VOLUME, int),
    **dict.fromkeys((0x0C, 0x0D), (_TOUCH, _centred)),
    0x0E: (PAN, _pan),
    0x0F: (Setting.LOWEST_KEY, int),
    0x10: (Setting.HIGHEST_KEY, int),
    0x12: (CHORUS, int),
    0x13: (REVERB, int),
    0x23: (Setting.BEND_RANGE, _centred),
    **dict.fromkeys((0x30, 0x32, 0x33, 0x35, 0x36, *range(0x38, 0x40)), (_FILTER, _is_off)),
    **dict.fromkeys(range(0x41, 0x4D), (_SCALE, _centred)),
    **dict.fromkeys((0x1D, 0x4D, 0x53, 0x5A, 0x61), (_TO_PITCH, _centred)),
    0x6D: (_TOUCH, lambda byte: byte > 1),
    0x6E: (_TOUCH, lambda byte: byte < 127),
}


def changes_in(message: bytes, repair: Callable[[str], None]) -> list[Change]:
    """The message is without its F0 and F7, and may be for any device. Effects and timbres are not looked at."""
    maker, body = message[:1], message[2:]
    if maker in (_NON_REAL_TIME, _REAL_TIME):
        return list(_universal(maker == _REAL_TIME, body))
    if maker == _ROLAND and body.startswith(b"\x42\x12") and len(body) > 5:
        if sum(body[2:]) % 128:
            repair("a GS message with a wrong checksum was followed")
        return list(_gs(body[2], body[3], body[4], body[5:-1] or body[5:]))
    if maker == _YAMAHA and body.startswith(b"\x4c") and message[1] >> 4 in (0, 1):
        body = body[1:] if message[1] >> 4 else body[3:-1]  # a bulk dump also has a count and a checksum
        return list(_xg(body[0], body[1], body[2], body[3:])) if len(body) > 3 else []
    return []


def _universal(is_real_time: bool, body: bytes) -> Iterator[Change]:
    match is_real_time, *body:
        case False, 9, 1 | 3, *_:
            yield Change(Setting.RESET)
        case True, 4, 1, _, coarse:
            yield Change(Setting.MASTER_VOLUME, coarse / 127)
        case True, 4, 2, _, coarse if coarse != _CENTRE:
            yield Change(_BALANCE)
        case True, 4, 3, fine, coarse:
            yield Change(Setting.FINE_TUNING, (_centred(coarse) + fine / 128) / _CENTRE)
        case True, 4, 4, _, coarse:
            yield Change(Setting.COARSE_TUNING, _centred(coarse))
        case _, 8, 8 | 9 as form, _, _, _, *offsets:  # one byte, or two, for each note of the octave
            if any(map(_centred, offsets[:: form - 7])):
                yield Change(_SCALE)
        case _, 8, 1 | 2 | 4 | 5 | 6 | 7, *_:
            yield Change(_SCALE)
        case (True, 9, 1 | 2, channel, *pairs) | (True, 9, 3, channel, _, *pairs):
            if any(not target and depth != _CENTRE for target, depth in zip(pairs[::2], pairs[1::2], strict=False)):
                yield Change(_TO_PITCH, part=channel & 15)


def _gs(area: int, block: int, address: int, data: bytes) -> Iterator[Change]:
    if area in (0x00, 0x40) and (block, address) == (0x00, 0x7F):  # area 0 has the SC-88's own reset
        yield Change(Setting.RESET)
    elif (area, block) == (0x40, 0x00):
        yield from _master_tuning(address, data)
        yield from _looked_up(_GS_SYSTEM, address, data)
    elif area in (0x40, 0x50) and block >> 4 in (1, 2):
        other_port = 16 * (area == 0x50)
        table = _GS_PART if block >> 4 == 1 else _GS_CONTROLLERS
        for change in _looked_up(table, address, data, other_port + _GS_PARTS[block & 15]):
            is_channel = change.what is Setting.CHANNEL and change.value >= 0
            yield change._replace(value=change.value + other_port) if is_channel else change


def _xg(area: int, block: int, address: int, data: bytes) -> Iterator[Change]:
    if (area, block) == (0x00, 0x00):
        yield from _master_tuning(address, data)
        yield from _looked_up(_XG_SYSTEM, address, data)
    elif area == 0x08:
        yield from _looked_up(_XG_PART, address, data, block)


def _master_tuning(address: int, data: bytes) -> Iterator[Change]:
    """Tenths of a cent, in four bytes of four bits."""
    if address == 0 and len(data) >= 4:
        tenths = sum((byte & 15) << shift for byte, shift in zip(data, (12, 8, 4, 0), strict=False))
        yield Change(Setting.FINE_TUNING, (min(tenths, 0x800) - 0x400) / 1000)


def _looked_up(table: _Table, first: int, data: bytes, part: int | None = None) -> Iterator[Change]:
    """One message may set a run of addresses."""
    for address, byte in zip(range(first, 128), data, strict=False):
        if address in table:
            what, value_of = table[address]
            if value_of(byte) or not isinstance(what, str):
                yield Change(what, value_of(byte), part)
