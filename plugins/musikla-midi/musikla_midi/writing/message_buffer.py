"""Holds a file's channel messages until the tempo map is known, then splits them into tracks.

Music repeats itself. So the messages of one moment are kept together, and whatever has to be done to them is done once
for all the moments that are alike.
"""

from array import array
from collections import Counter, defaultdict
from functools import cache
from itertools import count, groupby
from operator import itemgetter

from ..standard import NOTE_OFF, NOTE_ON
from . import encoding
from .grid import TickGrid

#: Messages in order. Each is track << 24 | status << 16 | first << 8 | second.
Moment = tuple[int, ...]
#: Ticks, and the bytes at each.
Track = tuple[list[int], list[bytes]]


class MessageBuffer:
    """Collects channel messages by time, and stores equal groups of them only once."""

    def __init__(self) -> None:
        #: Messages by time in seconds. A note-off is added with its note-on, so it precedes later notes at its time.
        self.pending: defaultdict[float, list[int]] = defaultdict(list)
        self._store_above = 0
        # The stored moments: the time of each, and its index among the distinct ones.
        self._times = array("d")
        self._past: list[int] = []
        self._numbers: defaultdict[Moment, int] = defaultdict(count().__next__)

    def end_early(self, channel: int, pitch: int, end: float, time: float) -> None:
        """End at `time` the note that is sounding on this pitch until `end`."""
        wanted, messages = (NOTE_OFF | channel) << 8 | pitch, self.pending[end]
        self.pending[time] += [message for message in messages if message >> 8 & 0xFFFF == wanted]
        messages[:] = [message for message in messages if message >> 8 & 0xFFFF != wanted]

    def end_all(self, time: float) -> None:
        for end in [end for end in self.pending if end > time]:
            self.pending[time] += self.pending.pop(end)

    def store_before(self, now: float) -> None:
        """Store the moments before `now` compactly. No later message may come before that time."""
        if len(self.pending) > self._store_above:
            self._store([time for time in self.pending if time < now])
            self._store_above = 2 * len(self.pending)  # so that long notes are not scanned on every call

    def _store(self, times: list[float]) -> None:
        times.sort()
        self._times.fromlist(times)
        self._past.extend(map(self._numbers.__getitem__, map(tuple, map(self.pending.pop, times))))

    def tracks(self, grid: TickGrid) -> dict[int, Track]:
        self._store(list(self.pending))
        ticks, past, moments = grid.ticks(self._times), self._past, list(self._numbers)
        in_use = {(message >> 24, message >> 16 & 15) for message in set().union(*moments)}
        users = Counter(channel for _, channel in in_use)
        if shared := {channel for channel, tracks in users.items() if tracks > 1}:
            ticks, past, moments = _ordered_across_tracks(ticks, past, moments, shared)
        split = [_split_by_track(moment) for moment in moments]
        if len({track for track, _ in in_use}) == 1 and all(split):
            ((track, _),) = split[0]
            return {track: (ticks, list(map([encoded for ((_, encoded),) in split].__getitem__, past)))}
        tracks: dict[int, Track] = defaultdict(lambda: ([], []))
        for tick, number in zip(ticks, past, strict=True):
            for track, encoded in split[number]:
                own_ticks, encoded_messages = tracks[track]
                own_ticks.append(tick)
                encoded_messages.append(encoded)
        return dict(tracks)


def _split_by_track(moment: Moment) -> list[tuple[int, bytes]]:
    by_track = defaultdict(list)
    for message in moment:
        by_track[message >> 24].append(message & 0xFFFFFF)
    return [(track, encoding.together(messages)) for track, messages in by_track.items()]


def _ordered_across_tracks(
    ticks: list[int], past: list[int], moments: list[Moment], shared: set[int]
) -> tuple[list[int], list[int], list[Moment]]:
    numbers: defaultdict[Moment, int] = defaultdict(count().__next__)

    @cache
    def solved(*together: int) -> list[tuple[int, int]]:
        sooner, on_time = _in_track_order([message for number in together for message in moments[number]], shared)
        return [(shift, numbers[moment]) for shift, moment in ((-1, sooner), (0, on_time)) if moment]

    new_ticks, new_past = [], []
    for tick, group in groupby(zip(ticks, past, strict=True), itemgetter(0)):
        for shift, number in solved(*map(itemgetter(1), group)):
            new_ticks.append(tick + shift)
            new_past.append(number)
    return new_ticks, new_past, list(numbers)


def _in_track_order(messages: list[int], shared: set[int]) -> tuple[Moment, Moment]:
    """Keep the order of what happens at one tick on a channel that several tracks use.

    A player takes such messages track by track, so one voice's last could undo the next voice's first.
    Returns the messages that have to come a tick sooner, and the others.
    """
    sooner: set[int] = set()
    first_track: dict[int, int] = {}  # by channel, among the messages that must come later
    struck: dict[int, int] = {}  # by channel and pitch, the track that strikes it later
    early: dict[int, int] = {}  # by channel and pitch, the end that was brought forward
    for index, message in reversed(list(enumerate(messages))):
        channel = message >> 16 & 15
        if channel not in shared:
            continue
        track, kind, key = message >> 24, message >> 16 & 0xF0, message >> 8 & 0xFFF
        if kind == NOTE_OFF:
            if struck.get(key, track) < track:  # it has to stay in its note's track
                early[key] = index
                sooner.add(index)
            continue
        first = first_track[channel] = min(track, first_track.get(channel, track))
        if kind != NOTE_ON:
            messages[index] = first << 24 | message & 0xFFFFFF
            continue
        struck[key] = min(track, struck.get(key, track))
        if key in early and messages[early[key]] >> 24 == track:  # but a note cannot end before it starts
            sooner.remove(early.pop(key))
    on_time = (message for index, message in enumerate(messages) if index not in sooner)
    return tuple(messages[index] for index in sorted(sooner)), tuple(on_time)
