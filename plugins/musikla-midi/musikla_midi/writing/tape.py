"""Holds a file's channel messages until the tempo map is known, then deals them into tracks."""

from array import array
from collections import Counter, defaultdict
from itertools import islice
from operator import itemgetter, le

from ..standard import NOTE_OFF, NOTE_ON
from .grid import Grid

#: Ticks, and the message at each.
Track = tuple["array[int]", "array[int]"]


class Tape:
    """A note's end is added with its start. So at one time, earlier notes end before anything else happens."""

    def __init__(self) -> None:
        #: Seconds, in the order added.
        self.times = array("d")
        #: Each is track << 24 | status << 16 | first << 8 | second.
        self.messages = array("q")
        self._ended = 0

    def end_early(self, channel: int, pitch: int, time: float) -> None:
        """End the note that is sounding on this pitch."""
        wanted = (NOTE_OFF | channel) << 8 | pitch
        index = len(self.messages) - 1
        while self.messages[index] >> 8 & 0xFFFF != wanted:
            index -= 1
        self.times[index] = min(time, self.times[index])

    def end_all(self, time: float) -> None:
        for index in range(self._ended, len(self.times)):
            self.times[index] = min(time, self.times[index])
        self._ended = len(self.times)

    def tracks(self, grid: Grid) -> dict[int, Track]:
        times, messages = self.times.tolist(), self.messages
        if not all(map(le, times, islice(times, 1, None))):  # one line of notes is in order already
            order = sorted(range(len(times)), key=times.__getitem__)
            messages = array("q", itemgetter(*order)(messages))
            times.sort()
            del order
        ticks = grid.ticks(times)
        del times
        in_use = {(message >> 24, message >> 16 & 15) for message in set(messages)}
        if all(track == 0 for track, _ in in_use):
            return {0: (ticks, messages)} if messages else {}
        users = Counter(channel for _, channel in in_use)
        shared = {channel for channel, count in users.items() if count > 1}
        if shared:
            ticks, messages = _untangled(ticks, messages, shared)
        tracks: dict[int, Track] = defaultdict(lambda: (array("q"), array("q")))
        for tick, message in zip(ticks, messages, strict=True):
            own_ticks, own_messages = tracks[message >> 24]
            own_ticks.append(tick)
            own_messages.append(message & 0xFFFFFF)
        return tracks


def _untangled(ticks: "array[int]", messages: "array[int]", shared: set[int]) -> Track:
    """Keep the order of what happens at one tick on a channel that several tracks use.

    A player takes such messages track by track, so one voice's last could undo the next voice's first.
    """
    now, moved = -1, False
    first_track: dict[int, int] = {}  # by channel, among the messages that must come later
    struck: dict[int, int] = {}  # by channel and pitch, the track that strikes it later
    early: dict[int, int] = {}  # by channel and pitch, the end that was brought forward
    for index in reversed(range(len(ticks))):
        message = messages[index]
        channel = message >> 16 & 15
        if channel not in shared:
            continue
        if ticks[index] != now:
            now, first_track, struck, early = ticks[index], {}, {}, {}
        track, kind, key = message >> 24, message >> 16 & 0xF0, message >> 8 & 0xFFF
        if kind == NOTE_OFF:
            if struck.get(key, track) < track:  # it has to stay in its note's track, so it comes a tick sooner
                ticks[index], early[key], moved = now - 1, index, True
            continue
        first = first_track[channel] = min(track, first_track.get(channel, track))
        if kind != NOTE_ON:
            messages[index] = first << 24 | message & 0xFFFFFF
            continue
        struck[key] = min(track, struck.get(key, track))
        if key in early and messages[early[key]] >> 24 == track:  # but a note cannot end before it starts
            ticks[early.pop(key)] = now
    if not moved:
        return ticks, messages
    order = sorted(range(len(ticks)), key=ticks.__getitem__)
    return array("q", map(ticks.__getitem__, order)), array("q", map(messages.__getitem__, order))
