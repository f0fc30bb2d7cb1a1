"""Plays one piece: straight into files as fast as it comes, or on the stage once something needs a clock."""

from collections.abc import Callable, Collection
from pathlib import Path

from ..live.clock import Clock, RealClock
from ..live.inbox import Inbox
from ..live.parts import Part
from ..live.stage import Stage
from ..music.algebra import Music
from ..music.batches import Batch
from ..music.errors import MusiklaError, TooLongError
from ..music.events import start_of
from ..music.performance import Batches, one_by_one, perform_in_batches
from ..music.strands import PerformOptions
from ..music.ticks import MAX_AT_ONCE, MAX_EVENTS, MAX_TICKS, Exact, too_long, too_many_at_once, too_many_events
from ..settings import Settings
from .rack import Rack
from .session import Session

_BATCH = 512
_GIVE_DURATION = "say where to stop with --duration SECONDS"


class Player(Rack):
    def __init__(
        self,
        settings: Settings,
        warn: Callable[[MusiklaError], None],
        fail: Callable[[MusiklaError], None],
        inputs: Collection[Path] = (),
        clock: Clock | None = None,
        inbox: Inbox | None = None,
    ) -> None:
        """Without an `inbox` there are no keys, and the piece has a stage of its own."""
        super().__init__(settings, warn, fail, inputs, clock or RealClock())
        self.session = Session(self, inbox.stage if inbox else Stage(fail), inbox)

    def play(
        self, make_music: Callable[[], Music], until: Exact | None = None, limit_hint: str = _GIVE_DURATION
    ) -> None:
        """Play to the end, or to `until` in ticks, and close the outputs.

        The music is made here so that nobody holds its start, and what has been played can be freed.
        """
        try:
            if self.has_listeners:
                # Endless music is refused at once if it goes to files; whoever reads a pipe may stop when they like.
                finite = until is None and "-" not in self.names
                manner = PerformOptions(lambda: finite and not self._needs_stage())
                self._deliver(perform_in_batches([make_music()], until, manner), manner, until)
        except TooLongError as error:
            error.hint = error.hint or limit_hint
            raise
        finally:
            self.close()
            self.session.close()

    def _needs_stage(self) -> bool:
        stage = self.session.stage
        return bool(self.live or self.on_demand or stage.keyboards or stage.agenda)

    def _deliver(self, runs: Batches, manner: PerformOptions, until: Exact | None) -> None:
        batch, stage = self.batch, self.session.stage
        on_demand = self.on_demand
        run: Batch = []
        count = at_once = 0
        time: Exact = 0
        while True:
            try:
                run = next(runs)
            except StopIteration as stop:
                end = stop.value[0] if stop.value else until or 0
                break
            if on_demand or self.live or stage.keyboards or stage.agenda:
                manner.pauses = True
                self.session.run(Part(one_by_one(run, runs), 0, firm=True), start_of(run[0]), until)
                return
            batch += run
            if len(batch) < _BATCH:
                continue
            size, last = len(batch), run[-1]
            count, at_once, time = count + size, at_once + size if start_of(last) == time else 0, start_of(last)
            if at_once > MAX_AT_ONCE:
                raise too_many_at_once(last.place)
            if until is None and (time > MAX_TICKS or count > MAX_EVENTS):
                raise (too_long if time > MAX_TICKS else too_many_events)(last.place)
            self.flush()
            if not self.has_outputs:
                return
        if stage.keyboards or stage.agenda:
            self.session.run(None, end, until)
        elif until is None and end > MAX_TICKS:
            raise too_long(run[-1].place if run else None)
        else:
            self.finish(end, live=False)
            self.finish(end, live=True)
