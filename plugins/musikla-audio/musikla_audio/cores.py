"""Shares jobs between the processor's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

_MOST_CORES = 4


class Cores:
    """A few threads. A job may spread jobs of its own."""

    def __init__(self) -> None:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.count = min(usable or 1, _MOST_CORES)
        self._pool = ThreadPoolExecutor(max(self.count - 1, 1), "musikla-render")

    def spread(self, jobs: Sequence[Callable[[], object]]) -> None:
        """This thread does the first job, and then any that no other has begun, so it never waits for a queue."""
        others = [(job, self._pool.submit(job)) for job in jobs[1:]]
        try:
            for job in jobs[:1]:
                job()
            for job, future in reversed(others):
                if future.cancel():
                    job()
        finally:
            errors = [future.exception() for _, future in others if not future.cancel()]
        for error in filter(None, errors):
            raise error

    def close(self) -> None:
        self._pool.shutdown()
