"""Music made from other music, lazily wherever the meaning allows."""

from .algebra import Music, Stretched, deferred, remembered, rewritten
from .controls import HeldControls
from .dynamics import with_velocity
from .errors import MusiklaError, Origin, blame
from .events import Event, Note, end_of, moved_to, rest_for, start_of
from .performance import Events, perform
from .pitch import FIFTHS, alteration_of, letter_of
from .spans import without_hairpin
from .streams import ExtentCounter, Stream
from .ticks import Exact
from .voice import NamedVoice, Voice
from .written import trimmed


def sliced(music: Music, start: Exact, end: Exact | None) -> Music:
    """The events that start in a span of ticks, cut at its end and moved to 0."""
    return remembered(_slice(perform(music, end), start, end))


def _slice(events: Events, start: Exact, end: Exact | None) -> Stream:
    tally, held = ExtentCounter(), HeldControls()
    while True:
        try:
            event = next(events)
        except StopIteration as stop:
            stopped = stop.value[0] if stop.value else end
            assert stopped is not None
            yield from () if stop.value else held.let_go(stopped - start)
            return tally.extent(max(stopped - start, 0))
        if start_of(event) < start:
            if end_of(event) <= start:
                continue
            event = rest_for(event)
        event = trimmed(event, start, None)
        event = moved_to(event, start_of(event) - start)
        tally.add(event)
        held.hear(event)
        yield event


def revoiced(music: Music, named: NamedVoice, origin: Origin = None) -> Music:
    """Music as if it had been written with the settings that a voice names."""
    voices: dict[Voice, Voice] = {}

    def voice_for(old: Voice) -> Voice:
        if old not in voices:
            stays = old.drums and named.changes.get("drums") is False  # a kick drum is no note for a violin
            voices[old] = old if stays else old.replace(name=named.name, **named.changes)
        return voices[old]

    def revoice(event: Event) -> Event:
        old, new = event.voice, voice_for(event.voice)
        if new is old or not isinstance(event, Note):
            return event.replace(voice=new)
        pitch, spelling = event.pitch + 12 * (new.octave - old.octave), event.spelling
        if event.follows_key:
            letter = letter_of(spelling)
            pitch += new.key.alteration(letter) - alteration_of(spelling)
            spelling = FIFTHS[letter] + 7 * new.key.alteration(letter)
        if "velocity" in named.changes:
            event = without_hairpin(with_velocity(event, new.velocity))
        try:
            return event.replace(voice=new, pitch=pitch, spelling=spelling)
        except MusiklaError as error:
            raise blame(error, origin) from None

    def retimed() -> Music:
        # One ratio for the whole, taken from the opening, so that parts stay together.
        first = next(perform(music), None)
        if first is None:
            return music
        old, new = first.voice, voice_for(first.voice)
        return Stretched(rewritten(music, revoice), new.whole_note * new.length / (old.whole_note * old.length))

    if named.changes.keys() & {"tempo", "length", "beats", "beat_unit"}:
        return deferred(retimed)
    return rewritten(music, revoice)
