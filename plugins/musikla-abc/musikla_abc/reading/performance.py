"""Plays the bars: joins tied notes, fits grace notes in, and makes the events."""

from dataclasses import dataclass
from fractions import Fraction

from musikla_core import Control, Event, Marker, Music, MusiklaError, Note, Place, Rest, Title, Voice

from .bars import Bar, Head, Metre, Stroke, Style
from .form import unfold
from .names import names_and_instruments
from .repeats import check_size
from .timing import Clock, true_metres
from .tune import Tune

_SUSTAIN = 64


@dataclass(slots=True)
class _Sound:
    """A note that a tie may still lengthen, or a cue, or with neither a rest."""

    start: Fraction
    end: Fraction
    voice: Voice
    place: Place
    head: Head | None = None
    cue: str | bool | None = None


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
                events.append(Control(_SUSTAIN, 127 * sound.cue, time=time, voice=sound.voice, place=sound.place))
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
        #: For each layer: where its last stroke ended, and the notes that are tied on from there.
        self._ties: dict[int, tuple[Fraction, list[tuple[Head, _Sound]]]] = {}

    def play(self, bars: list[tuple[Fraction, Bar]]) -> list[_Sound]:
        for (start, bar), metre in zip(bars, true_metres([bar for _, bar in bars]), strict=True):
            for number, layer in enumerate(bar.layers):
                position = start
                for stroke in layer:
                    end = position + stroke.length
                    self._strike(stroke, position, end, metre, number)
                    position = end
        pedal = next((sound for sound in reversed(self._sounds) if isinstance(sound.cue, bool)), None)
        if pedal and pedal.cue:  # or it would blur whatever follows the tune
            end = max(sound.end for sound in self._sounds)
            self._sounds.append(_Sound(end, end, pedal.voice, pedal.place, cue=False))
        return self._sounds

    def _strike(self, stroke: Stroke, start: Fraction, end: Fraction, metre: Metre | None, layer: int) -> None:
        tempo = self._clock.index(start)
        voice = self._voice_for(stroke.style, metre, tempo)
        self._sounds += [_Sound(start, start, voice, place, cue=value) for value, place in stroke.cues]
        count = len(self._sounds)
        reached, tied = self._ties.pop(layer, (start, []))
        onset = self._graces(stroke, start, voice) if stroke.graces else start
        held = _Held(tied) if tied and reached == onset else None
        tied = []
        for head in stroke.heads:
            stop = end if head.length is stroke.length else start + head.length
            if sound := held and held.take(head):
                sound.end = stop
            else:
                self._sounds.append(sound := _Sound(onset, stop, voice, head.place, head))
            if head.tied:
                tied.append((head, sound))
        if tied:
            self._ties[layer] = end, tied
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

    def _graces(self, stroke: Stroke, position: Fraction, voice: Voice) -> Fraction:
        """They come on the beat, and hurry if they would leave nothing of their note."""
        wanted = sum(heads[0].length for heads in stroke.graces)
        room = min([stroke.length, *(head.length for head in stroke.heads)])
        ratio = 1 if wanted < room else room / 2 / wanted
        for heads in stroke.graces:
            start, position = position, position + heads[0].length * ratio
            self._sounds.extend(_Sound(start, position, voice, head.place, head) for head in heads)
        return position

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


class _Held:
    """The notes that are tied to a stroke. Each goes on in a head of its pitch, or in a bare one on its line."""

    def __init__(self, tied: list[tuple[Head, _Sound]]) -> None:
        self._by_pitch = {sound.head.pitch: sound for _, sound in tied if sound.head}
        self._by_line = {head.stands: sound.head.pitch for head, sound in tied if sound.head}

    def take(self, head: Head) -> _Sound | None:
        if head.pitch in self._by_pitch or not head.bare:
            return self._by_pitch.pop(head.pitch, None)
        return self._by_pitch.pop(self._by_line.get(head.bare, -1), None)
