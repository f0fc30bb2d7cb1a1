"""Buffers record the music that keyboards play."""

from collections.abc import Sequence

from ..music.algebra import SILENCE, Music, Phrase, Repeated, gather, series
from ..music.events import Event
from ..music.measuring import measure, to_the_end
from ..music.performance import perform
from ..music.ticks import Exact
from .keys import Bindings
from .parts import Part, Sound
from .stage import Stage


class Tape:
    """What a buffer holds. It can outlive the program that made it, so that a reload loses no loop."""

    def __init__(self, stage: Stage, keyboards: Sequence[Bindings] = (), is_loop: bool = False) -> None:
        """A loop leaves out what was already playing when it began, since that goes on beside it."""
        self._is_loop = is_loop
        self._began: Exact = 0
        self._stage = stage
        self._keyboards = keyboards
        self._content: Music = SILENCE
        self._sounds: list[Sound] | None = None
        self._loop: Part | None = None

    @property
    def state(self) -> str:
        if self._sounds is not None:
            return "recording"
        if self._loop and not self._loop.is_cut:
            return "playing"
        return "empty" if self._content is SILENCE else "stopped"

    def begin(self, sound: Sound) -> None:
        binding = sound.part.binding
        heard = binding and (not self._keyboards or any(each in self._keyboards for each in binding.keyboards))
        heard = heard and not (self._is_loop and sound.part.offset < self._began)
        if heard and self._sounds is not None and sound.event.voice.name != "metronome":
            self._sounds.append(sound)

    def change(self, sound: Sound) -> None:
        """A sound is read only when the recording is."""

    def record(self) -> None:
        if self._sounds is None:
            self._sounds, self._began = [], self._stage.now
            self._stage.listeners.append(self)

    def close_loop(self) -> None:
        """End the recording at this moment, and play it round and round, as a looper pedal does."""
        starts = [sound.start for sound in self._sounds or () if not sound.dropped and sound.written <= self._stage.now]
        before = measure(self._content)[0]
        self.stop(up_to_now=True)
        # On a grid the recording may end a little off the key press, and the loop has to keep to the grid.
        self.loop(min(starts) + measure(self._content)[0] - before if starts else None)

    def stop(self, up_to_now: bool = False) -> None:
        if self._sounds is not None:
            self._content = self.music(up_to_now)
            self._sounds = None
            self._stage.listeners.remove(self)

    def music(self, up_to_now: bool = False) -> Music:
        now = self._stage.now
        sounds = [sound for sound in self._sounds or () if not sound.dropped and sound.written <= now]
        if not sounds:
            return self._content
        first = min(sound.start for sound in sounds)
        events = [self._event(sound, first, up_to_now) for sound in sounds]
        snapper = sounds[-1].part.snapper
        end = (snapper.length(now) if snapper else now) if up_to_now else first
        taken = gather(events, max(end - first, 0))
        return taken if self._content is SILENCE else series([self._content, taken])

    def _event(self, sound: Sound, first: Exact, cut: bool) -> Event:
        end = sound.end
        if end is None or (cut and end > self._stage.now):
            end = sound.part.end_of(sound, self._stage.now)
        return sound.lasting(end - sound.start, sound.start - first)

    def erase(self) -> None:
        self.stop()
        self.clear()

    def clear(self) -> None:
        self.replace(SILENCE)

    def replace(self, music: Music) -> None:
        events = list(to_the_end(music))
        self.silence()
        self._content = Phrase(events, measure(music)) if events else SILENCE
        if self._sounds:
            self._sounds = []

    def loop(self, start: Exact | None = None) -> None:
        self.silence()
        if measure(self._content)[0]:
            events = perform(Repeated(self._content, None))
            self._loop = self._stage.add(Part(events, self._stage.now if start is None else start))

    def silence(self) -> None:
        if self._loop:
            self._stage.cut(self._loop)
