"""Written notes, rests, chords and modifiers meet a voice, and become events."""

from collections.abc import Sequence
from typing import Any

from ...music.algebra import Phrase
from ...music.errors import MusiklaError
from ...music.events import Event, Note, Rest, unchecked
from ...music.pitch import FIFTHS, SEMITONES, out_of_range, readable
from ...music.ticks import TICKS, Exact, scaled
from ...music.voice import Voice, middle_octave, ticks_of
from ...syntax.tree import Modifier, Sound, Tie, WrittenPitch
from ..compiled import Compiled
from ..frame import Frame

Written = Sound | Tie | Modifier

#: A sound under one voice: each event's class, span and own fields; then its extent.
_Resolved = tuple[list[tuple[type[Event], Exact, tuple[Any, ...]]], Exact, Exact]


def compile_row(row: Sequence[Written]) -> Compiled:
    """A row depends on nothing but the voice, so it is worked out again only when that changes."""
    changes = {name: value for each in row if isinstance(each, Modifier) for name, value in each.changes.items()}
    latest: tuple[Voice | None, Phrase | None, Any] = (None, None, None)

    def run(frame: Frame) -> Phrase | None:
        nonlocal latest
        before, phrase, after = latest
        if frame.voice is not before:
            if frame.voice != before:
                phrase, after = _phrase(row, frame)
            latest = frame.voice, phrase, after
        if changes:
            if frame.voices_under:
                frame.modify(changes)
            frame.voice = after
        return phrase

    return Compiled(run, uses_frame=bool(changes))


def _phrase(row: Sequence[Written], frame: Frame) -> tuple[Phrase | None, Voice]:
    voice = frame.voice
    by_voice: dict[Voice, dict[str, _Resolved]] = {}
    known = by_voice.setdefault(voice, {})
    events: list[Event] = []
    time: Exact = 0
    wholes: Exact = 0
    for written in row:
        if isinstance(written, Modifier):
            voice = voice.replace(**written.changes)
            known = by_voice.setdefault(voice, {})
            continue
        try:
            if isinstance(written, Tie):
                resolved = _tied(written, voice)
            else:
                resolved = known.get(written.text) or known.setdefault(written.text, _resolve(written, voice))
        except MusiklaError as error:
            raise frame.error(error.message, written.place, error.hint) from None
        parts, ticks, length = resolved
        for kind, span, fields in parts:
            events.append(unchecked(kind, time, span, voice, written.place, fields))
        time += ticks
        wholes += length
    return Phrase(events, (time, wholes)) if events else None, voice


def _resolve(sound: Sound, voice: Voice) -> _Resolved:
    length = sound.length * voice.length
    ticks = ticks_of(length, voice)
    parts: list[tuple[type[Event], Exact, tuple[Any, ...]]]
    parts = [(Note, ticks_of(tone.length * voice.length, voice), _pitched(tone, voice)) for tone in sound.tones]
    return parts or [(Rest, ticks, ())], ticks, scaled(TICKS, length)


def _pitched(tone: WrittenPitch, voice: Voice) -> tuple[int, int, int, bool]:
    letter, accidental, octave, _, (semitones, fifths) = tone
    alteration = voice.key.alteration(letter) if accidental is None else accidental
    pitch = 12 * (middle_octave(voice) + 1 + octave) + SEMITONES[letter] + alteration + semitones
    if not 0 <= pitch <= 127:
        raise out_of_range(pitch)
    return pitch, voice.velocity, readable(FIFTHS[letter] + 7 * alteration + fifths), accidental is None


def _tied(tie: Tie, voice: Voice) -> _Resolved:
    """Each pitch starts with the first sound, and ends where it does in the last."""
    sounds = [_resolve(sound, voice) for sound in tie.sounds]
    pitches = [sorted(fields[:1] for _, _, fields in parts) for parts, _, _ in sounds]
    if any(each != pitches[0] for each in pitches):
        hint = (
            "an accidental holds for its own note only, so write it on both"
            if "^" in tie.place.text or "_" in tie.place.text
            else None
        )
        raise MusiklaError("a tie joins notes of the same pitch, and these differ", hint=hint)
    ticks, wholes = sum(sound[1] for sound in sounds), sum(sound[2] for sound in sounds)
    closing, closing_ticks, _ = sounds[-1]
    ends = {fields[:1]: ticks - closing_ticks + span for _, span, fields in closing}
    return [(kind, ends[fields[:1]], fields) for kind, _, fields in sounds[0][0]], ticks, wholes
