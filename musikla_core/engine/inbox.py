"""The way in for other threads."""

from collections import deque
from collections.abc import Callable

from .clock import Alarm


class Inbox:
    """Any thread may leave work here. The evaluation thread does it."""

    def __init__(self) -> None:
        self.waiting: deque[Callable[[], None]] = deque()
        self.alarm = Alarm()
        self.has_ended = False

    def put(self, work: Callable[[], None]) -> None:
        self.waiting.append(work)
        self.alarm.set()

    def end(self) -> None:
        self.has_ended = True
        self.alarm.set()
