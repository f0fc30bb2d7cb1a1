"""From the bytes of a Standard MIDI File to its messages. It accepts what players do, and notes each repair."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from musikla_core import MusiklaError

from ..standard import END_OF_TRACK, ESCAPE, META, PORT, PRESSURE, PROGRAM, SYSEX

MOST_BYTES = 64_000_000
# As music, this many take about a gigabyte.
_MOST_MESSAGES = 2_000_000

#: Its tick, track, kind, channel, and two data bytes. The channels of a second port are 16 to 31, and so on.
#: A system-exclusive message has its port's first channel, and its index among the song's `exclusives`.
Message = tuple[int, int, int, int, int, int]
#: Its tick, track, kind and data.
Meta = tuple[int, int, int, bytes]

# Messages that belong on a cable and not in a file, with the data bytes that follow each.
_STRAYS = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_STATUS_BYTES = bytes(range(128, 256))


@dataclass
class Song:
    """The decoded contents of a MIDI file, with times still in ticks."""

    format: int = 1
    division: int = 960
    messages: list[Message] = field(default_factory=list)
    metas: list[Meta] = field(default_factory=list)
    #: Without their F0 and F7.
    exclusives: list[bytes] = field(default_factory=list)
    #: Each track's last tick.
    ends: list[int] = field(default_factory=list)
    #: What was wrong, each kind once.
    repairs: dict[str, None] = field(default_factory=dict)
    #: Each kind of thing that is understood but not played, with the tick and track where it first comes.
    skipped: dict[str, tuple[int, int]] = field(default_factory=dict)

    def repair(self, what: str) -> None:
        self.repairs[what] = None

    def skip(self, what: str, tick: int, track: int) -> None:
        self.skipped[what] = min(self.skipped.get(what, (tick, track)), (tick, track))


def decode(data: bytes, ignored: frozenset[int] = frozenset()) -> Song:
    """Parse a MIDI file. An error does not name the file, so the caller has to add that."""
    if not data:
        raise MusiklaError("the file is empty")
    # RIFF and MacBinary each put a header of their own in front.
    start = data.find(b"MThd", 0, 4096)
    if start < 0:
        raise MusiklaError("it is not a MIDI file, since it does not begin with MThd")
    size = int.from_bytes(data[start + 4 : start + 8])
    if len(data) < start + 14:
        raise MusiklaError("the file ends inside its header")
    if size < 6 or start + 8 + size > len(data):
        raise MusiklaError(f"its header claims to be {size:,} bytes long, in a file of {len(data):,}")
    format, promised, division = (int.from_bytes(data[at : at + 2]) for at in range(start + 8, start + 14, 2))
    if not division & (0xFF if division & 0x8000 else 0xFFFF):
        raise MusiklaError("its header gives no ticks to the beat or the frame, so it has no timing")
    song = Song(format, division)
    if format > 2:
        song.repair(f"its type is {format}, and was taken for 1")
        song.format = 1
    for body in _tracks(data, start + 8 + size, song):
        if len(song.ends) > 0xFFFF:
            raise MusiklaError("it has more tracks than a MIDI file can")
        _read_track(body, song, ignored)
    if promised and not song.ends:
        raise MusiklaError("it has a header but no tracks")
    if promised != len(song.ends):
        song.repair(f"its header counts {promised} tracks, but it has {len(song.ends)}")
    return song


def _tracks(data: bytes, at: int, song: Song) -> Iterator[bytes]:
    while at + 8 <= len(data):
        name, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8])
        start, end = at + 8, at + 8 + size
        if name != b"MTrk":
            if name.isalnum() and end <= len(data):  # the standard allows chunks of other kinds
                at = end
                continue
            at = data.find(b"MTrk", at + 1)
            if at < 0:
                return
            song.repair("stray bytes between tracks were skipped")
            continue
        if size > MOST_BYTES:
            raise MusiklaError(f"a track claims to be {size:,} bytes long, in a file of {len(data):,}")
        if end != len(data) and not data.startswith(b"MTrk", end) and not data.endswith(b"\xff\x2f\0", start, end):
            following = data.find(b"MTrk", start)
            found = len(data) if following < 0 else following
            if found < end and following < 0:
                song.repair("the file is cut short")
            elif found < end or data.endswith(b"\xff\x2f\0", start, found):
                song.repair("a track's length was wrong")
            else:
                found = end
            end = found
        yield data[start:end]
        at = end


def _read_track(data: bytes, song: Song, ignored: frozenset[int]) -> None:
    track, messages, metas = len(song.ends), song.messages, song.metas
    # The tracks of type 2 are played one after another.
    tick = song.ends[-1] if song.format == 2 and song.ends else 0
    at = running = port = 0
    packets = _Packets(song, track)
    room = _MOST_MESSAGES - len(messages) - len(metas)
    try:
        while at < len(data):
            if (room := room - 1) < 0:
                raise MusiklaError(f"it has more than {_MOST_MESSAGES:,} messages")
            wait, at = (data[at], at + 1) if data[at] < 128 else _quantity(data, at)
            status = data[at]
            tick += wait
            if status < 128:
                status = running  # players keep it through meta events and sysex, though the standard does not
            else:
                at += 1
            if not status:
                song.repair("data with no status byte was skipped")
                at += 1
            elif status < SYSEX:
                running, kind, first = status, status & 0xF0, data[at]
                second, at = (0, at + 1) if kind in (PROGRAM, PRESSURE) else (data[at + 1], at + 2)
                if first > 127 or second > 127:
                    song.repair("values above 127 were lowered to it")
                    first, second = min(first, 127), min(second, 127)
                if kind not in ignored:
                    messages.append((tick, track, kind, port + (status & 15), first, second))
            elif status in (META, SYSEX, ESCAPE):
                kind, at = (data[at] & 127, at + 1) if status == META else (status, at)
                if kind == END_OF_TRACK:
                    break
                size, at = _quantity(data, at)
                if at + size > len(data):
                    raise IndexError
                if status != META:
                    if SYSEX not in ignored:
                        room -= packets.add(status, data[at : at + size], tick, port)
                elif kind not in ignored:
                    metas.append((tick, track, kind, data[at : at + size]))
                    if kind == PORT and size:
                        port = 16 * data[at]
                at += size
            else:
                song.repair(f"the message {status:02X}, which has no place in a file, was skipped")
                at += _STRAYS.get(status, 0)
        else:
            song.repair("a track has no end mark")
    except IndexError:
        song.repair("a track breaks off in the middle of a message")
    packets.finish()
    song.ends.append(tick)


class _Packets:
    """Joins a track's system-exclusive packets into messages. Each takes effect when its last packet comes."""

    def __init__(self, song: Song, track: int) -> None:
        self._song, self._track = song, track
        #: The message that has not ended yet, and where it stands among the song's messages.
        self._open: bytearray | None = None
        self._index = 0

    def add(self, status: int, data: bytes, tick: int, port: int) -> int:
        """Returns how many more messages began inside it, as they may in an escape packet."""
        first, *others = data.split(bytes([SYSEX]), _MOST_MESSAGES)
        if status == SYSEX:
            self._begin(first, tick, port)
        elif self._open is not None and first:
            del self._song.messages[self._index]
            self._extend(self._open, first, tick, port)
        for piece in others:
            self._begin(piece, tick, port)
        return len(others)

    def finish(self) -> None:
        """A message that lacks its F7 still counts, as it does for players."""
        if self._open is not None:
            self._song.exclusives.append(bytes(self._open))
            self._open = None

    def _begin(self, piece: bytes, tick: int, port: int) -> None:
        self.finish()
        self._extend(bytearray(), piece, tick, port)

    def _extend(self, message: bytearray, piece: bytes, tick: int, port: int) -> None:
        piece, end, _ = piece.partition(bytes([ESCAPE]))
        message += piece.translate(None, _STATUS_BYTES)
        self._open, self._index = message, len(self._song.messages)
        self._song.messages.append((tick, self._track, SYSEX, port, len(self._song.exclusives), 0))
        if end:
            self.finish()


def _quantity(data: bytes, start: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and the place after it."""
    number = 0
    for at in range(start, start + 4):
        number = number << 7 | data[at] & 127
        if data[at] < 128:
            return number, at + 1
    raise IndexError  # no number is longer, so nothing from here on can be trusted
