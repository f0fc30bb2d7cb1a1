"""Music as it is written down. Lengths are in whole notes, and so are offsets from the start of a bar."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..music.events import Note
from ..music.pitch import Key


@dataclass(frozen=True)
class Notation:
    """The contents of a `Score`."""

    title: str | None
    bars: Sequence["Notation.Bar"]
    #: Empty if the music has no notes.
    parts: Sequence["Notation.Part"]
    #: The music was played freely, and has been moved to the nearest readable rhythm.
    quantized: bool
    composer: str | None = None

    class Tempo(NamedTuple):
        """A tempo mark."""

        offset: Fraction
        #: The note that is counted, and how many of them go to a minute.
        beat: Fraction
        per_minute: Fraction
        #: The steps of a gradual change are not shown, and the first of them has `words`: "rit." or "accel.".
        #: Of two at one offset, the first is the one that was written for a ramp, and the second is heard.
        shown: bool = True
        words: str | None = None

    class Bar(NamedTuple):
        """What all the staves have in common."""

        #: Less than the metre's in a pickup, and before a change of metre that comes early.
        length: Fraction
        metre: tuple[int, int]
        key: Key
        tempos: Sequence["Notation.Tempo"]
        markers: Sequence[tuple[Fraction, str]]
        is_pickup: bool
        #: As it is printed. A pickup is 0, and both halves of a bar that a repeat sign splits have one number.
        number: int = 1
        #: It is the second of those halves.
        is_continued: bool = False
        starts_repeat: bool = False
        #: Above 0 if a repeat sign ends it: how many times in all the music before that sign is played.
        repeats: int = 0
        #: The passes of the numbered ending that it is in.
        ending: Sequence[int] = ()

    class Part(NamedTuple):
        """What one player reads."""

        name: str
        #: The name of the voice that it came from.
        voice: str
        instrument: int
        drums: bool
        #: Usually one, or two under a brace. Each has a Measure for every bar.
        staves: Sequence[Sequence["Notation.Measure"]]
        #: How far it sounds from where it is written, in letters and in semitones: (-1, -2) for a clarinet's part.
        transposition: tuple[int, int] = (0, 0)

    class Measure(NamedTuple):
        """One bar of one staff."""

        #: At its start: one of `Clef.NAMES`, or "percussion". With -8 it sounds an octave below.
        clef: str
        #: Lines that sound together, highest first. Each fills the bar, and a tie stays in the line of its number.
        lines: Sequence[Sequence["Notation.Item"]]
        #: Where the sustain pedal goes down (True) and up.
        pedals: Sequence[tuple[Fraction, bool]] = ()
        #: Where a "crescendo" or a "diminuendo" begins, and where it has its "stop".
        hairpins: Sequence[tuple[Fraction, str]] = ()
        #: Directions above the staff.
        words: Sequence[tuple[Fraction, str]] = ()
        chords: Sequence["Notation.Harmony"] = ()
        #: The key of a transposed part, in place of the bar's.
        key: Key | None = None

    class Harmony(NamedTuple):
        """A chord symbol."""

        offset: Fraction
        #: All of it, such as "Bb7/D" or "NC".
        text: str
        #: Such as "Bb", "7" and "D". The root is empty if the text has none.
        root: str = ""
        suffix: str = ""
        bass: str = ""
        #: Such as "1", "3", "5" and "b7". Empty if the suffix is not understood.
        degrees: Sequence[str] = ()

    class Syllable(NamedTuple):
        """What one verse has under one note."""

        verse: int
        text: str
        #: Its place in its word: "single", "begin", "middle" or "end". With no text, "hold" carries on the one before.
        kind: str
        #: It ends a word and is held over the next note, so a line follows it.
        is_extended: bool = False

    class Item(NamedTuple):
        """A note, a chord, or with no tones a rest."""

        offset: Fraction
        length: Fraction
        #: How it looks: 1/4 is a quarter note, whatever dots and tuplets do to its length.
        value: Fraction
        dots: int = 0
        tones: Sequence["Notation.Tone"] = ()
        tuplet: "Notation.Tuplet | None" = None
        #: "begin", "continue" or "end", for the outer beam.
        beam: str | None = None
        #: "up" or "down", where lines share the staff.
        stem: str | None = None
        #: A rest for the whole bar, whatever its value.
        fills_bar: bool = False
        #: A rest that only keeps a second line in step.
        hidden: bool = False
        #: Such as "mf", where the loudness changes; or such as "sfz", for this note alone.
        dynamic: str | None = None
        #: The new instrument, where it changes.
        instrument: int | None = None
        #: Signs on the note or chord: "staccato", "staccatissimo", "tenuto", "accent" and "marcato".
        articulations: Sequence[str] = ()
        #: "Swing" or "Straight", above the staff where that begins.
        words: str | None = None
        #: "trill", "mordent", "inverted_mordent", "turn", "inverted_turn" and "strum".
        ornaments: Sequence[str] = ()
        fermata: bool = False
        #: The small notes before it. They have its offset, and no length.
        graces: Sequence["Notation.Item"] = ()
        #: For one of those: its stem has a stroke through it.
        is_slashed: bool = False
        #: Each slur that has its "stop" or its "start" here, with a number that no other open slur of the part has.
        slurs: Sequence[tuple[int, str]] = ()
        lyrics: Sequence["Notation.Syllable"] = ()
        #: A new clef just before it, in mid-bar.
        clef: str | None = None

    class Tuplet(NamedTuple):
        """So many `notes` in the time of so many."""

        notes: int
        in_time_of: int
        starts: bool
        ends: bool

    class Tone(NamedTuple):
        """One note head. A chord has them from the lowest up."""

        #: The event that it came from, with its pitch, its velocity and the time in seconds when it sounds.
        note: Note
        #: C to B, sharps counted up and flats down, and the octave in which middle C is 4. They give the true pitch,
        #: unless the part is transposed.
        letter: str
        alteration: int
        octave: int
        shows_accidental: bool
        tied_from: bool
        tied_to: bool
        #: For a drum: the letter and octave where it stands as if in the treble clef, and the shape of its head:
        #: "normal", "x", "circle-x", "diamond" or "triangle".
        drum: tuple[str, int, str] | None = None
        #: 1 for a quarter tone above what `alteration` gives, and -1 for one below.
        quarter: int = 0
        #: The events of the later passes of a repeat.
        again: Sequence[Note] = ()

        @property
        def exact_alteration(self) -> float:
            """In semitones, with its quarter tone: 1.5 is three quarters of a tone sharp."""
            return self.alteration + self.quarter / 2 if self.quarter else self.alteration
