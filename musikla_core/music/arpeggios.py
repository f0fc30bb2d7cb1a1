"""A chord, played in the order of a pattern."""

from collections.abc import Callable

from .details import NO_DETAILS
from .errors import MusiklaError, Origin, blame
from .events import Event, Note, details_of, shifted, with_details
from .measuring import notes_of
from .nodes import Node
from .pitch import alteration_of, letter_of, octave_of, readable
from .voice import middle_octave


def picker(chord: Node, origin: Origin) -> Callable[[Event], Event]:
    """A pattern's letters C, D, E ... pick the chord's notes in order; its octaves and accidentals shift them."""
    tones: list[Note] = []

    def pick(event: Event) -> Event:
        if not isinstance(event, Note):
            return event
        try:
            if not tones:
                tones.extend(notes_of(chord))
            if not tones:
                raise MusiklaError("an arpeggio needs a chord with notes in it")
            laps, index = divmod(letter_of(event.spelling), len(tones))
            octaves = laps + octave_of(event.pitch, event.spelling) - middle_octave(event.voice)
            accidental = 0 if event.follows_key else alteration_of(event.spelling)
            tone = shifted(tones[index], 12 * octaves + accidental)
        except MusiklaError as error:
            raise blame(error, origin) from None
        spelling = readable(tones[index].spelling + 7 * accidental)
        return _with_sound_of(tone, event.replace(pitch=tone.pitch, spelling=spelling, follows_key=False))

    return pick


def _with_sound_of(tone: Note, note: Note) -> Note:
    """The rhythm and its marks are the pattern's. The sound is the chord's too, where the pattern does not set it."""
    theirs, own = details_of(tone), details_of(note) or NO_DETAILS
    if theirs is None:
        return note
    sound = tuple(sorted((dict(theirs.sound) | dict(own.sound)).items()))
    effects = theirs.effects + own.effects
    knobs = [knob for knob in theirs.knobs if knob.what == "cents" or knob.what == "sound"]
    knobs = [knob for knob in knobs if knob.name not in dict(own.sound)] + list(own.knobs)
    cents = theirs.cents + own.cents
    return with_details(note, own._replace(sound=sound, cents=cents, effects=effects, knobs=tuple(knobs)))
