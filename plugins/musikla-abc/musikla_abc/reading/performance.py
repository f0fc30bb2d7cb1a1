"""Plays the bars: joins tied notes, fits grace notes in, and makes the events."""

from dataclasses import dataclass, replace
from fractions import Fraction

from musikla_core import Control, Event, Marker, Music, MusiklaError, Note, Place, Rest, Title, Voice

from .bars import SUSTAIN, Bar, Head, Metre, Stroke, Style
from .form import unfold
from .names import names_and_instruments
from .repeats import check_size
from .ties import joins
from .timing import Clock, true_metres
from .tune import Tune

_PEDAL_MOVES = {(SUSTAIN, value) for value in range(128)}


@dataclass(slots=True)
class _Sound:
    """A note that a tie may still lengthen, or a cue, or with neither a rest."""

    start: Fraction
    end: Fraction
    voice: Voice
    place: Place
    head: Head | None = None
    cue: str | tuple[int, int] | None = None


def perform(tune: Tune) -> Music:
    played, end = unfold(tune)
    if not end:
        raise MusiklaError("this tune has no notes", tune.place)
    clock = Clock(played, tune.opening.tempo)
    check_size(0, float(clock.seconds(end)), tune.place)
    # A voice of rests only, such as one that carries the tempos, is no player.
    sounding = [label for label, bars in played.items() if any(_has_notes(bar) for _, bar in bars)]
    events: list[Event] = []
    for label, (name, instrument) in names_and_instruments(tune, sounding or list(played)).items():
        for sound in _Player(name, instrument, clock, leads=not events).play(played[label]):
            time = clock.seconds(sound.start)
            duration = clock.seconds(sound.end) - time
            if head := sound.head:
                velocity, voice = sound.voice.velocity, sound.voice
                fields = head.pitch, velocity, head.spelling, head.follows_key
                events.append(Note(*fields, time=time, duration=duration, voice=voice, place=sound.place))
            elif isinstance(sound.cue, str):
                events.append(Marker(sound.cue, time=time, voice=sound.voice, place=sound.place))
            elif sound.cue is not None:
                events.append(Control(*sound.cue, time=time, voice=sound.voice, place=sound.place))
            else:
                events.append(Rest(time=time, duration=duration, voice=sound.voice, place=sound.place))
    title = [Title(tune.title, voice=events[0].voice, place=tune.title_place)] if tune.title else []
    return Music.from_events([*title, *events], clock.seconds(end))


def _has_notes(bar: Bar) -> bool:
    return any(stroke.heads for layer in bar.layers for stroke in layer)


class _Player:
    def __init__(self, name: str, instrument: int, clock: Clock, leads: bool) -> None:
        self._name, self._instrument, self._clock, self._leads = name, instrument, clock, leads
        self._sounds: list[_Sound] = []
        self._voices: dict[tuple[int, Metre | None, int], Voice] = {}
        self._voice: Voice | None = None
        #: The notes that wait for the other end of their ties, by layer and position.
        self._ties: dict[tuple[int, Fraction], list[tuple[Head, _Sound]]] = {}

    def play(self, bars: list[tuple[Fraction, Bar]]) -> list[_Sound]:
        for (start, bar), metre in zip(bars, true_metres([bar for _, bar in bars]), strict=True):
            for number, layer in enumerate(bar.layers):
                position = start
                for stroke in layer:
                    end = position + stroke.length
                    self._strike(stroke, position, end, metre, number)
                    position = end
        pedal = next((sound for sound in reversed(self._sounds) if sound.cue in _PEDAL_MOVES), None)
        if pedal and pedal.cue != (SUSTAIN, 0):  # or it would blur whatever follows the tune
            end = max(sound.end for sound in self._sounds)
            self._sounds.append(_Sound(end, end, pedal.voice, pedal.place, cue=(SUSTAIN, 0)))
        return self._sounds

    def _strike(self, stroke: Stroke, start: Fraction, end: Fraction, metre: Metre | None, layer: int) -> None:
        tempo = self._clock.index(start)
        voice = self._voice_for(stroke.style, metre, tempo)
        self._sounds += [_Sound(start, start, voice, place, cue=value) for value, place in stroke.cues]
        count = len(self._sounds)
        tied = self._ties.pop((layer, start), []) if self._ties else []
        onset, heads = start, stroke.heads
        if stroke.graces:  # the note is struck again after them, but with the accidental that a tie brings it
            earlier = _joined(tied, heads)
            heads = [_pitched(head, earlier.get(number)) for number, head in enumerate(heads)]
            onset, tied = self._graces(stroke, start, voice)
        held = _joined(tied, heads) if tied else {}
        for number, head in enumerate(heads):
            stop = end if head.length is stroke.length else start + head.length
            if sound := held.get(number):
                sound.end = max(sound.end, stop)
            else:
                self._sounds.append(sound := _Sound(onset, stop, voice, head.place, head))
            if head.tied:  # a note that outlasts its chord is tied to what comes when it ends
                self._ties.setdefault((layer, max(stop, end)), []).append((head, sound))
        # Only an event can tell of a new metre or tempo, so one that comes under a held note is given a rest.
        if not layer and (not stroke.heads or (len(self._sounds) == count and voice is not self._voice)):
            self._sounds.append(_Sound(onset, end, voice, stroke.place))
        if not layer:
            self._voice = voice
            for later in range(tempo + 1, self._clock.index(end) + 1) if self._leads else ():
                if (position := self._clock.positions[later]) < end:
                    stop = min([end, *self._clock.positions[later + 1 : later + 2]])
                    self._sounds.append(
                        _Sound(position, stop, self._voice_for(stroke.style, metre, later), stroke.place)
                    )

    def _graces(self, stroke: Stroke, position: Fraction, voice: Voice) -> tuple[Fraction, list[tuple[Head, _Sound]]]:
        """They come on the beat, and hurry if they would leave nothing of their note. Gives their end and ties."""
        tied: list[tuple[Head, _Sound]] = []
        wanted = sum(heads[0].length for heads in stroke.graces)
        room = min([stroke.length, *(head.length for head in stroke.heads)])
        ratio = 1 if wanted < room else room / 2 / wanted
        for heads in stroke.graces:
            start, position = position, position + heads[0].length * ratio
            held, tied = _joined(tied, heads), []
            for number, head in enumerate(heads):
                if not (sound := held.get(number)):
                    self._sounds.append(sound := _Sound(start, position, voice, head.place, head))
                sound.end = position
                if head.tied:
                    tied.append((head, sound))
        return position, tied

    def _voice_for(self, style: Style, metre: Metre | None, tempo: int) -> Voice:
        if not (voice := self._voices.get((id(style), metre, tempo))):
            beats, beat_unit = metre or style.metre or (4, 4)
            voice = Voice(
                name=self._name,
                instrument=style.instrument or self._instrument,
                drums=style.drums,
                velocity=style.velocity,
                length=style.unit,
                beats=beats,
                beat_unit=beat_unit,
                key=style.key,
            )
            per_minute = 60 / (self._clock.whole_notes[tempo] * voice.beat)
            voice = voice.replace(tempo=int(per_minute) if per_minute.denominator == 1 else per_minute)
            self._voices[id(style), metre, tempo] = voice
        return voice


def _joined(tied: list[tuple[Head, _Sound]], heads: list[Head]) -> dict[int, _Sound]:
    """By the number of a head, the sound that goes on in it."""
    found = joins([(head, (sound.head or head).pitch) for head, sound in tied], heads)
    return {number: tied[other][1] for number, other in found.items()}


def _pitched(head: Head, sound: _Sound | None) -> Head:
    if not (sound and sound.head):
        return head
    return replace(head, pitch=sound.head.pitch, spelling=sound.head.spelling, follows_key=sound.head.follows_key)
