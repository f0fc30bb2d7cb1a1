"""`--watch`: each saved version of the program takes over at the next bar line."""

from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from pathlib import Path

from ..interpreter import Interpreter
from ..live.keys import Bindings
from ..live.parts import Part, Sound
from ..music.algebra import Music
from ..music.bars import Position, bar_length
from ..music.errors import MusiklaError
from ..music.events import start_of
from ..music.performance import perform
from ..music.ticks import TICKS, Exact
from ..music.voice import ticks_of
from ..playback.files import stamp
from ..playback.session import Session
from ..runtime.faults import located
from . import report

_POLL = TICKS // 20
#: The old version is worked out this far ahead, so that it plays on while the new one is read.
_COVER = 2 * TICKS
_NOTICE = TICKS // 50
_TRIAL_TICKS, _TRIAL_EVENTS = 8 * TICKS, 500


class _Version:
    def __init__(self, music: Music, keyboards: list[Bindings]) -> None:
        self.music, self.keyboards = music, keyboards
        self.part: Part | None = None


class _BarLines:
    """Follows the tempo and metre of the voice that a version opens with."""

    def __init__(self, start: Exact) -> None:
        # The version is worked out ahead of the sound, so the latest change may still be to come.
        self._changes = deque([Position(start)], maxlen=1024)

    def hear(self, sound: Sound) -> None:
        latest, voice = self._changes[-1], sound.event.voice
        if latest.voice is None or (voice.name == latest.voice.name and voice is not latest.voice):
            self._changes.append(latest.taking_on(voice, sound.written))

    def after(self, time: Exact) -> Exact:
        line = time
        for change, following in zip_longest(self._changes, [*self._changes][1:]):
            line = max(time, change.time)
            if change.voice:
                line += ticks_of(-change.at(line, change.voice).into_bar % bar_length(change.voice), change.voice)
            if following is None or line < following.time:
                break
        return line


class Watcher:
    def __init__(
        self,
        session: Session,
        path: Path,
        interpreter: Callable[[], Interpreter],
        read: Callable[[Interpreter], Callable[[], Music]],
    ) -> None:
        """Each version is read with a fresh interpreter."""
        if not path.is_file():
            raise MusiklaError(f"cannot watch {path}: there is no such file")
        self._session, self._stage = session, session.stage
        self._path, self._interpreter, self._read = path, interpreter, read
        self._inputs: set[Path] = set()
        self._seen: dict[Path, object] = {}
        self._unsettled = False
        self._current: _Version | None = None
        self._earlier: _Version | None = None
        self._bars = _BarLines(0)
        self._stage.stays_live = True
        self._stage.listeners.append(self)
        self._stage.at(0, self._first)

    def begin(self, sound: Sound) -> None:
        if self._current and sound.part is self._current.part:
            self._bars.hear(sound)

    def change(self, sound: Sound) -> None:
        pass

    def _first(self) -> None:
        self._changed()
        self._reload()
        self._poll()

    def _poll(self) -> None:
        # An editor may save in several steps, so the files must first keep still for one turn.
        changed = self._changed()
        if self._unsettled and not changed:
            self._reload()
        self._unsettled = changed
        self._stage.at(max(self._stage.now, self._session.now()) + _POLL, self._poll)

    def _changed(self) -> bool:
        recorder = self._stage.recorder
        files = {self._path, *self._inputs} - {recorder.path if recorder else None}
        before, self._seen = self._seen, {file: stamp(file) for file in files if file}
        return any(before.get(file, now) != now for file, now in self._seen.items())

    def _reload(self) -> None:
        stage, session = self._stage, self._session
        if self._current and self._current.part:
            stage.run_ahead(self._current.part, session.now() + _COVER)
        playing, stage.keyboards = stage.keyboards, []
        interpreter = self._interpreter()
        self._inputs = interpreter.world.inputs
        try:
            music = self._read(interpreter)()
            if not stage.keyboards:  # with keys, code must not run before the keys that it may depend on
                _try_opening(music)
        except Exception as error:
            self._report(located(error, None))
            return
        finally:
            keyboards, stage.keyboards = stage.keyboards, playing
            self._seen = {file: stamp(file) for file in self._inputs} | self._seen
        self._take_over(_Version(music, keyboards), self._next_bar())
        if self._earlier:
            report.say(f"{self._path} is reloaded")

    def _next_bar(self) -> Exact:
        if not self._current or not self._current.part:
            return self._session.now()
        soon = self._session.now() + _NOTICE
        return self._bars.after(soon) if self._current.part.is_playing(soon) else soon

    def _take_over(self, version: _Version, time: Exact) -> None:
        old = self._current
        if old and old.part:
            self._stage.run_ahead(old.part, time)
            self._stage.cut(old.part, time, pedals=True)
        self._earlier, self._current, self._bars = old, version, _BarLines(time)
        self._stage.at(time, partial(self._swap_keyboards, version), first=True)
        version.part = Part(perform(version.music, pauses=True), time)
        self._stage.add(version.part, partial(self._failed, version))

    def _swap_keyboards(self, version: _Version) -> None:
        if version is self._current:
            stage = self._stage
            for part in stage.parts:
                # No key is left that could stop these. A held key still ends its own note.
                if part.binding and part.binding.flags & {"toggle", "repeat"} and "hold" not in part.binding.flags:
                    stage.cut(part)
            stage.keyboards = version.keyboards

    def _failed(self, version: _Version, error: MusiklaError) -> None:
        self._report(error)
        if version is self._current and self._earlier:
            earlier = self._earlier
            self._take_over(_Version(earlier.music, earlier.keyboards), self._stage.now)
            self._earlier = None

    def _report(self, error: Exception) -> None:
        if not isinstance(error, MusiklaError):
            raise error
        self._stage.complain(error)


def _try_opening(music: Music) -> None:
    """Find an error in the first bars while the old version is still playing. What is worked out is remembered."""
    for event, _ in zip(perform(music, pauses=True), range(_TRIAL_EVENTS), strict=False):
        if start_of(event) > _TRIAL_TICKS:
            return
