"""Moves the stage through time: by the clock if anyone is playing or listening, and otherwise at once."""

import time
from collections import deque

from ..live.inbox import Inbox
from ..live.ledger import Ledger
from ..live.parts import Part, Sound
from ..live.stage import Stage
from ..music.errors import MusiklaError, Place
from ..music.events import Event
from ..music.ticks import MAX_EVENTS, MAX_TICKS, TICKS, Exact, too_long, too_many_events
from .interruptions import Interruptions
from .rack import Rack

_MILLISECOND = TICKS // 1000
#: How far ahead of the sound the program runs, so that a slow function does not make a note late.
_AHEAD = 250 * _MILLISECOND
#: With keys it is less, so that the music follows a variable that a key has just changed.
_AHEAD_OF_KEYS = 30 * _MILLISECOND
_LONGEST_WAIT = 50 * _MILLISECOND
_MOST_EVENTS_KEPT = 200_000


class Session:
    def __init__(self, rack: Rack, stage: Stage, inbox: Inbox | None) -> None:
        self.stage = stage
        self._rack, self._inbox = rack, inbox
        self._ledger = Ledger()
        self._until: Exact | None = None
        self._reached: Exact = 0
        self._error: MusiklaError | None = None
        self._sounds = 0
        self._take: deque[Event] = deque(maxlen=_MOST_EVENTS_KEPT)
        self._place: Place | None = None
        #: The keys come from a take, so no person is waited for.
        self.is_replay = False
        #: What was heard is being written to files, and could not be had again.
        self.is_saving = False
        self.interruptions = Interruptions()

    def run(self, program: Part | None, start: Exact, until: Exact | None) -> None:
        """Play on from `start`, up to which the outputs have had everything."""
        stage, rack = self.stage, self._rack
        self._until, self._reached = until, start
        stage.listeners[:0] = [self, self._ledger, rack.scheduler]
        stage.open(start)
        if program:
            stage.add(program, self._program_failed)
        try:
            self._keep_going()
        except BaseException as error:
            # What was heard is a take, and is worth keeping unless the program was at fault and nobody played along.
            is_take = isinstance(error, KeyboardInterrupt | BrokenPipeError) or self._was_played
            self.is_saving = is_take and rack.scheduler.is_started
            rack.scheduler.stop()
            if self.is_saving:
                self._stop(self.now())
                self._save(self._ledger.end)
            raise
        if not rack.has_listeners:
            if self._was_played:
                self._stop(self.now())
            return
        self.is_saving = rack.scheduler.is_started
        ran_out = program is not None and program.ran_out
        end = stage.end
        if self._until is not None and (ran_out or stage.keyboards or stage.due() is not None or end >= self._until):
            end = self._until
            self._stop(end)
        else:
            self._stop(end + 1)  # what falls on the very end is kept
        rack.scheduler.stop(at=end * (1 / TICKS))
        if self._error is None:
            self._finish_files(end)
            rack.finish(end, live=True)
            return
        if self._was_played:
            self._save(end)
        raise self._error

    @property
    def _was_played(self) -> bool:
        return self._inbox is not None and self._inbox.was_played

    @property
    def unsaved_take(self) -> list[Event]:
        """What a person played, if a file that it was meant for has failed."""
        return list(self._take) if self._was_played and self._rack.has_lost_a_file else []

    def close(self) -> None:
        if self._inbox:
            self._inbox.close()
            if self.stage.recorder:
                self.stage.recorder.close()

    def now(self) -> Exact:
        """The time that is being heard, in whole milliseconds so that a take replays exactly."""
        if self._rack.scheduler.is_started:
            self._reached = max(self._reached, int(self._rack.clock.now() * 1000) * _MILLISECOND)
        return self._reached

    def begin(self, sound: Sound) -> None:
        self._sounds, self._place = self._sounds + 1, sound.event.place
        if self._rack.on_demand:
            self._rack.demand()

    def change(self, sound: Sound) -> None:
        pass

    def _program_failed(self, error: MusiklaError) -> None:
        self._error, self._until = error, self.stage.now

    def _keep_going(self) -> None:
        stage, rack, inbox = self.stage, self._rack, self._inbox
        while rack.has_listeners:
            due = stage.due()
            listening = inbox is not None and not self.is_replay and stage.has_player
            if inbox and listening and (due is None or due > self._reached or rack.scheduler.is_started):
                rack.demand()
                if not rack.has_outputs:
                    return
                inbox.listen()
                rack.scheduler.start(self._reached * (1 / TICKS))
            elif rack.live and self._sounds and (due is None or due > self._reached):
                rack.scheduler.start(self._reached * (1 / TICKS))
            is_paced = rack.scheduler.is_started and (listening or rack.live)
            if not (self._by_clock(listening) if is_paced else self._at_once()):
                return

    def _at_once(self) -> bool:
        """Jump to the next moment. False if there is none."""
        due = self.stage.due()
        if due is None or (self._until is not None and due >= self._until):
            return False
        if self._until is None and (due > MAX_TICKS or self._sounds > MAX_EVENTS):
            raise (too_long if due > MAX_TICKS else too_many_events)(self._place)
        self._reached = max(self._reached, due)
        self.stage.advance(due)
        self._settle(due)
        return True

    def _by_clock(self, listening: bool) -> bool:
        """Do what is due, and wait for more. False if the piece is over."""
        stage, inbox = self.stage, self._inbox
        if inbox:
            inbox.alarm.clear()
            with self.interruptions:
                self._take_keys(inbox)
        now = self.now()
        if inbox and inbox.has_ended:
            self._until = now
        if self._until is not None and now >= self._until:
            return False
        ahead = _AHEAD_OF_KEYS if stage.keyboards else _AHEAD
        stage.advance(now + ahead if self._until is None else min(now + ahead, self._until - 1))
        with self.interruptions:
            self._settle(now)
        due, wake = stage.due(), now + _LONGEST_WAIT
        if due is not None and (self._until is None or due < self._until):
            wake = min(wake, due - ahead)
        # At many tempos, 120 among them, the time to work out one note is just when another has to sound.
        seconds = self._rack.scheduler.clear_of_notes(wake * (1 / TICKS))
        wake = max(wake, int(seconds * 1000) * _MILLISECOND)
        if due is None and not (listening and stage.has_player):
            if now >= stage.end:
                return False
            wake = min(wake, stage.end)
        wake = wake if self._until is None else min(wake, self._until)
        self._rack.clock.wait_until(wake * (1 / TICKS), inbox.alarm if inbox else None)
        if not (inbox and inbox.alarm.is_set()):
            self._reached = max(self._reached, wake)
        return True

    def _take_keys(self, inbox: Inbox) -> None:
        while inbox.is_waiting and (self._until is None or self.now() < self._until):
            now = self.stage.now = self.now()
            inbox.do_next()
            self.stage.advance(now)
            time.sleep(0)  # lets the clock's thread sound the note before anything else is done

    def _settle(self, now: Exact) -> None:
        past = now - self.stage.reach
        self.stage.settle(past)
        self._pass_on(self._ledger.settled(past))
        if self._rack.scheduler.is_started or len(self._rack.batch) > 512:
            self._rack.flush()

    def _stop(self, end: Exact) -> None:
        self.stage.now = end
        if self._inbox:
            self._inbox.lift_keys()
        self.stage.stop(end)
        self._pass_on(self._ledger.settled(None))

    def _pass_on(self, events: list[Event]) -> None:
        self._rack.batch += events
        if events and (self.stage.has_player or self._was_played) and not self.is_replay and self._rack.has_files:
            self._take += events

    def _save(self, end: Exact) -> None:
        if self._ledger.end:
            self._finish_files(max(end, self._ledger.end))
        self.is_saving = False

    def _finish_files(self, end: Exact) -> None:
        self._rack.finish(end, live=False)
        self.is_saving = False
