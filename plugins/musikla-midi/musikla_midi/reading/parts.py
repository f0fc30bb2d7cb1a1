"""Sorts what the channels played into parts, each of which becomes a voice."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from operator import attrgetter

from musikla_core import INSTRUMENTS, NamedVoice

from ..controllers import DATA_ENTRY, SELECTORS
from ..standard import RESET_CONTROLLERS, SOSTENUTO, SUSTAIN
from .receiver import ControlChange, Patch, ReceivedNote, Receiver

_ORDER, _TICK = attrgetter("order"), attrgetter("tick")
# Each track on a channel needs its own copy of the controls. Past this many, the channel is read as one part.
_MOST_COPIES = 1_000_000


@dataclass
class Part:
    """The notes and control changes that become one voice."""

    track: int
    channel: int
    notes: list[ReceivedNote]
    moves: list[ControlChange]
    name: str = ""
    #: The voice that the program asked for.
    chosen: NamedVoice | None = None
    #: The marks of the notes that are sung, by their `order`.
    lyrics: dict[int, dict[str, str]] = field(default_factory=dict)

    @property
    def patch(self) -> Patch:
        return self.notes[0].patch if self.notes else self.moves[0].patch


def parts_of(
    receivers: Mapping[int, Receiver],
    track_names: Mapping[int, str],
    voices: Sequence[NamedVoice | None],
    unnamed: str | None = None,
) -> list[Part]:
    """A part is one track's notes on one channel. Without a name it is called `unnamed`, or after its instrument."""
    found = [part for channel, receiver in receivers.items() for part in _split(channel, receiver)]
    if any(part.notes for part in found):  # many files set up all sixteen channels, and use a few
        found = [part for part in found if part.notes or part.moves[-1].tick]
    parts: dict[object, Part] = {}
    for part in sorted(found, key=attrgetter("track", "channel")):
        part.chosen = voices[part.channel] if part.channel < len(voices) else None
        # A named track that spreads over channels is one voice, unless they have different controls.
        controls = tuple((move.tick, move.control, move.value) for move in part.moves)
        same = (part.track, part.chosen, controls, None if part.track in track_names else part.channel)
        if (whole := parts.setdefault(same, part)) is not part:
            whole.notes += part.notes
            whole.moves = [min(pair, key=_ORDER) for pair in zip(whole.moves, part.moves, strict=True)]
    taken = {part.chosen.name for part in parts.values() if part.chosen}
    uses: Counter[str] = Counter()
    for part in parts.values():
        part.notes.sort(key=_ORDER)
        if part.chosen:
            part.name = part.chosen.name
            continue
        usual = "drums" if part.patch.drums else unnamed or INSTRUMENTS[(part.patch.instrument or 1) - 1]
        part.name = name = track_names.get(part.track, usual)
        while part.name in taken:  # controls go by name, so no two may share one
            uses[name] += 1
            part.name = f"{name}_{uses[name] + 1}"
        taken.add(part.name)
    return list(parts.values())


def _split(channel: int, receiver: Receiver) -> Iterator[Part]:
    moves = receiver.moves
    by_track: dict[int, list[ReceivedNote]] = defaultdict(list)
    for note in receiver.notes:
        by_track[note.track].append(note)
    if len(by_track) * len(moves) > _MOST_COPIES:
        by_track = {min(by_track): receiver.notes}
    if moves and not by_track:
        yield Part(moves[0].track, channel, [], moves)
    # A control acts on the whole channel, whichever track it is in.
    pedals = list(accumulate(moves, _pedals_after, initial=frozenset[int]())) if len(by_track) > 1 else []
    for track, notes in by_track.items():
        first = bisect_left(moves, notes[0].order, key=_ORDER)
        last = bisect_right(moves, max(note.end for note in notes), key=_TICK) if len(by_track) > 1 else len(moves)
        while last < len(moves) and pedals[last]:  # its last notes ring on
            last += 1
        own = _beforehand(moves[:first], track) + moves[first:last] + _afterwards(moves[last:], track)
        yield Part(track, channel, notes, own)


def _beforehand(moves: list[ControlChange], track: int) -> list[ControlChange]:
    """Filter the changes before a part's first note: keep its own track's, and those that are still in force."""
    latest = {move.control: move for move in moves}
    in_steps = (*SELECTORS, *DATA_ENTRY)
    return [move for move in moves if move.track == track or latest[move.control] is move or move.control in in_steps]


def _afterwards(moves: list[ControlChange], track: int) -> list[ControlChange]:
    """Filter the changes after a part's last note: keep its own track's, and those that release its pedals."""
    kept, down = [], frozenset[int]()
    for move in moves:
        if move.track == track or _pedals_after(down, move) < down:
            kept.append(move)
            down = _pedals_after(down, move)
    return kept


def _pedals_after(down: frozenset[int], move: ControlChange) -> frozenset[int]:
    """Which of the pedals that hold notes are down."""
    if move.control in (SUSTAIN, SOSTENUTO):
        return down | {move.control} if move.value >= 64 else down - {move.control}
    return frozenset() if move.control == RESET_CONTROLLERS else down
