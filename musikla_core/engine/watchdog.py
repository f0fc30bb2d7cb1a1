"""Keeps code that runs away from holding up a performance."""

from collections.abc import Callable
from contextvars import Context as ThreadContext
from typing import TypeVar

from ..music.budget import Job, current_job

Outcome = TypeVar("Outcome")

#: Seconds for which code may keep a person waiting.
LIVE_LIMIT = 3.0
#: Seconds for a key's code in a replay, where nobody is waiting but the run has to end.
REPLAY_LIMIT = 10.0
_MOST_NESTED = 4


class Watchdog:
    """Runs code as jobs. Between a job's slices the rest of the run goes on, and may start jobs of its own."""

    def __init__(self) -> None:
        #: Seconds. With None, code runs freely.
        self.limit: float | None = None
        #: While the clock is running, this keeps the other parts playing.
        self.give_way: Callable[[Job], None] | None = None
        self._jobs: list[Job] = []

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        return work() if self.limit is None else self.run_for(self.limit, work)

    def run_for(self, limit: float | None, work: Callable[[], Outcome]) -> Outcome:
        """With no limit it can still be interrupted. Work that a job asks for is a part of that job."""
        if current_job.get():
            return work()
        self._jobs.append(job := Job(limit, self._between_slices))
        token = current_job.set(job)
        try:
            return work()
        finally:
            current_job.reset(token)
            self._jobs.pop()

    def interrupt(self) -> None:
        """Stop all the code that is running. Any thread may call this."""
        for job in [*self._jobs]:
            job.stop("this was still running, and is interrupted")

    def _between_slices(self, job: Job) -> None:
        if self.give_way and len(self._jobs) <= _MOST_NESTED:
            ThreadContext().run(self.give_way, job)  # what the job has set up for itself is not for the others
