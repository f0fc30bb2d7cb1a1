"""Hands a song's messages to the parts that listen to them, and follows what its system messages say."""

from collections import Counter, defaultdict
from operator import itemgetter

from ..standard import DRUM_CHANNEL, NOTE_OFF, NOTE_ON, SYSEX
from .decoding import Message, Song
from .exclusive import Change, Setting, changes_in
from .receiver import Master, Position, Receiver


def receive(song: Song) -> dict[int, Receiver]:
    """What each part plays. A part is known by the channel that it listens to at first."""
    return _Synthesizer(song).play()


class _Synthesizer:
    """A simulated synthesizer, which routes each message to the parts that listen to its channel."""

    def __init__(self, song: Song) -> None:
        self._song = song
        self._changes = [changes_in(message, song.repair) for message in song.exclusives]
        # A port with no reset of its own is treated as more channels of the first port's synthesizer.
        ports = {message[3] // 16 for message in song.messages if message[2] == SYSEX and self._resets(message)}
        self._masters = {port: Master() for port in {0, *ports}}
        #: For each channel and pitch, how many more times it is struck than released.
        self._unreleased: dict[int, Counter[int]] = defaultdict(Counter)
        for _, _, kind, channel, pitch, velocity in song.messages:
            if kind in (NOTE_ON, NOTE_OFF):
                self._unreleased[channel][pitch] += 1 if kind == NOTE_ON and velocity else -1
        self._parts: dict[int, Receiver] = {}
        self._channels: dict[int, int] = {}
        self._listeners: dict[int, list[Receiver]] = defaultdict(list)
        for channel in sorted({message[3] for message in song.messages if message[2] != SYSEX}):
            self._part(channel)

    def play(self) -> dict[int, Receiver]:
        for order, message in enumerate(self._with_instant_notes(self._in_order())):
            if message[2] == SYSEX:
                tick, track, _, first_channel, index, _ = message
                for change in self._changes[index]:
                    self._follow(change, first_channel, Position(tick, order, track))
            else:
                for receiver in self._listeners[message[3]]:
                    receiver.take(message, order)
        for receiver in self._parts.values():
            receiver.finish()
        return self._parts

    def _with_instant_notes(self, messages: list[Message]) -> list[Message]:
        """A program that sorts note-offs first writes a note of no length, such as a grace note, end first.

        Such a note-off is moved behind its note-on, unless the key has note-offs to spare.
        """
        held: Counter[tuple[int, int]] = Counter()
        early: dict[tuple[int, int, int, int], list[int]] = {}
        moves: dict[int, float] = {}
        for at, (tick, track, kind, channel, pitch, velocity) in enumerate(messages):
            if kind == NOTE_ON and velocity:
                if early and (offs := early.get((tick, track, channel, pitch))):
                    moves[offs.pop()] = at + 0.5
                else:
                    held[channel, pitch] += 1
            elif kind in (NOTE_ON, NOTE_OFF):
                if held[channel, pitch]:
                    held[channel, pitch] -= 1
                elif self._unreleased[channel][pitch] >= 0:
                    early.setdefault((tick, track, channel, pitch), []).append(at)
        return (
            [messages[at] for at in sorted(range(len(messages)), key=lambda at: moves.get(at, at))]
            if moves
            else messages
        )

    def _resets(self, message: Message) -> bool:
        return any(change.what is Setting.RESET for change in self._changes[message[4]])

    def _in_order(self) -> list[Message]:
        """Sort the messages by tick. Within a tick, resets come first, then other system messages, then the rest."""
        messages = self._song.messages
        if self._song.format == 2 or not any(self._changes):
            return sorted(messages, key=itemgetter(0))
        ranked = []
        rank, place = 0, None
        for message in reversed(messages):  # messages before a system message in its own track stay before it
            if message[:2] != place:
                rank, place = 2, message[:2]
            if message[2] == SYSEX and self._changes[message[4]]:
                rank = 0 if self._resets(message) else min(rank, 1)
            ranked.append(((message[0], rank), message))
        ranked.reverse()
        return [message for _, message in sorted(ranked, key=itemgetter(0))]

    def _follow(self, change: Change, first_channel: int, position: Position) -> None:
        if change.part is None:
            self._follow_for_all(change, self._master(first_channel), position)
            return
        number = first_channel + change.part
        receiver = self._part(number)
        if change.what is not Setting.CHANNEL:
            receiver.follow(change, position)
        elif (channel := -1 if change.value < 0 else first_channel + int(change.value)) != self._channels[number]:
            receiver.release_all(position.tick)
            self._listen(number, channel)

    def _follow_for_all(self, change: Change, master: Master, position: Position) -> None:
        if isinstance(change.what, str):
            self._song.skip(change.what, position.tick, position.track)
            return
        master.follow(change)
        for number, receiver in self._parts.items():
            if receiver.master is master and change.what is Setting.RESET:
                receiver.reset(position)
                self._listen(number, number)
            elif receiver.master is master:
                receiver.follow_master(position)

    def _master(self, channel: int) -> Master:
        return self._masters.get(channel // 16, self._masters[0])

    def _part(self, number: int) -> Receiver:
        if number not in self._parts:
            self._parts[number] = Receiver(self._song, self._master(number), number % 16 == DRUM_CHANNEL)
            self._listen(number, number)
        return self._parts[number]

    def _listen(self, number: int, channel: int) -> None:
        receiver, before = self._parts[number], self._channels.get(number)
        if channel != before:
            if before is not None:
                self._listeners[before].remove(receiver)
            self._channels[number] = channel
            self._listeners[channel].append(receiver)
            receiver.unreleased = self._unreleased[channel].copy()
