"""The state that running code carries along."""

from collections.abc import Callable
from typing import Any

from ..music.algebra import Music
from ..music.bars import OPENING, BarPhase
from ..music.errors import MusiklaError, Place, blame
from ..music.ticks import Exact
from ..music.voice import Changes, Voice, merged
from .program_state import ProgramState
from .scope import Scope

#: Compiled code.
Run = Callable[["Frame"], Any]

# A function that plays and then calls itself may go on for ever, so a long chain of callers is cut back.
_LONG_CHAIN, _KEPT_CHAIN = 200, 50


class Frame:
    """One function call, or a fork of one: a group, a parallel branch or a stored expression."""

    __slots__ = (
        "caller",
        "depth",
        "lasting",
        "played",
        "position",
        "returned",
        "scope",
        "site",
        "state",
        "storing",
        "time",
        "voice",
        "voices_under",
    )  # fmt: skip
    state: ProgramState
    scope: Scope
    voice: Voice
    #: What the voice goes back to at the end of each open sequence that named one, outermost first.
    voices_under: tuple[Voice, ...]
    time: Exact
    #: The latest known place in a bar, at or before `time`.
    position: BarPhase
    caller: "Frame | None"
    site: Place | None
    depth: int
    played: bool
    #: Its statements are being left: True after `return`, or else the word `break` or `continue`.
    returned: bool | str
    #: The value will be stored, so variables are read now and not as the music reaches them.
    storing: bool
    #: In a fork, what setinstrument and setvoice have changed. In a call None, as those changes go on to the caller.
    lasting: Changes | None

    @staticmethod
    def first(state: ProgramState, scope: Scope, voice: Voice) -> "Frame":
        frame = Frame()
        frame.state, frame.scope, frame.voice, frame.time = state, scope, voice, 0
        frame.caller, frame.site, frame.depth, frame.storing = None, None, 0, False
        frame.position = OPENING
        return frame.fork()

    def fork(self) -> "Frame":
        fork = Frame()
        fork.state, fork.scope, fork.voice = self.state, self.scope, self.voice
        fork.caller, fork.site, fork.depth = self.caller, self.site, self.depth
        fork.time, fork.voices_under, fork.lasting = self.time, (), {}
        fork.played = fork.returned = False
        fork.storing, fork.position = self.storing, self.position
        return fork

    def resume(self, scope: Scope, time: Exact, elapsed: Exact, counted: Music | None) -> None:
        """Go on after music that began at `time` has played. It is given as `counted` if its bars matter."""
        self.scope, self.time = scope, time + elapsed
        if counted:
            self.position = self.position.after(counted, time)
        if self.depth > _LONG_CHAIN and elapsed:
            while self.caller and self.caller.depth > _KEPT_CHAIN:
                self.caller = self.caller.caller
            self.depth = _KEPT_CHAIN + 1

    def modify(self, changes: Changes) -> None:
        self.voice = self.voice.replace(**changes)
        self.voices_under = tuple(voice.replace(**changes) for voice in self.voices_under)

    def modify_for_callers(self, changes: Changes) -> None:
        frame = self
        while frame.lasting is None and frame.caller:
            frame.modify(changes)
            frame = frame.caller
        frame.modify(changes)
        frame.keep(changes)

    def keep(self, changes: Changes) -> None:
        self.lasting = merged(self.lasting or {}, changes)

    def calls(self) -> list[Place]:
        sites = []
        frame = self
        while frame.caller and frame.site:
            sites.append(frame.site)
            frame = frame.caller
        return sites

    def error(self, message: str, place: Place, hint: str | None = None) -> MusiklaError:
        return blame(MusiklaError(message, hint=hint), (place, self))
