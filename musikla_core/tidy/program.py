"""The whole program: a heading, a variable for each line, and their joining."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ..music.dynamics import DYNAMICS
from ..music.events import SUSTAIN, Bend, Control, Event, Marker, Note, Rest, Title, details_of, marks_of, quoted
from ..music.ornaments import ORNAMENTS
from ..music.signs import Sign
from ..music.ticks import Number, from_seconds
from ..notation.score import Score
from . import signs, texts
from .holds import find_holds
from .lengths import unit_code
from .lines import Melody
from .marking import HELPERS, mark, written_velocity
from .names import Naming
from .players import NamedLine, Performer
from .repeats import Folded, folded, says_nothing
from .rows import WIDTH, wrapped
from .timing import Timing
from .variables import VariableWriter, best_unit
from .writing import lengths_of, modifiers_of

#: The library's functions that the source may call.
_CALLED = """
accent chords clef composer crescendo detune drum dynamics fermata grace legato lyrics marker mordent setvoice slur
staccato staff steps stretch strum sustain swing symbols tenuto title trill tuplet turn volta words
"""


def tidy_source(events: Sequence[Event], duration: Number) -> tuple[str, list[str]]:
    """The code, and what it leaves out."""
    return "\n\n".join(filter(None, _Composition(events, duration).paragraphs())), _left_out(events)


def _left_out(events: Iterable[Event]) -> list[str]:
    found: set[str] = set()
    for event in events:
        if isinstance(event, Note):
            voice, details = event.voice, details_of(event)
            lost: dict[str, object] = {
                "synthesizers and samplers": voice.patch,
                "SoundFonts and banks": voice.soundfont or voice.bank,
            }
            if details:
                # An accent has a gain of its own.
                is_accent = details.velocity is not None and [name for name, _ in details.sound] == ["gain"]
                lost |= {"sound parameters": not is_accent and details.sound, "effects": details.effects}
                is_ornament = ORNAMENTS.keys() & marks_of(event)
                lost["notes that are played and not printed"] = not (details.printed or is_ornament)
                lost["cents other than quarter tones"] = details.cents % 50
            found.update(name for name, value in lost.items() if value)
        elif isinstance(event, Bend):
            found.update(["bends"] * bool(event.semitones))
        elif isinstance(event, Control):
            found.update(["controls other than the sustain pedal"] * (event.control != SUSTAIN or event.voice.drums))
        elif not isinstance(event, Rest | Sign | Title | Marker):
            found.add(f"{event.type} events")
    return sorted(found, key=str.lower)


class _Composition:
    """Takes one score to its source."""

    def __init__(self, events: Sequence[Event], duration: Number) -> None:
        self._score = score = Score.from_events(events, duration)
        self._timing = timing = Timing(score)
        self._naming = Naming([*_CALLED.split(), *HELPERS])
        self._performers = [Performer(part, timing, self._naming) for part in score.parts]
        played = [line for performer in self._performers for line in performer.lines]
        entries = (entry for line in played for entry in line.melody.entries)
        timing.set_holds(find_holds(entries, events, from_seconds(duration)))
        self._velocity = self._set_loudness()
        self._conductor = NamedLine(Melody(), "conductor", is_main=not played)
        signs.add_markers([line.melody for line in played], self._conductor.melody, timing)
        names = texts.chord_line(score.parts[0].staves[0], timing) if score.parts else None
        self._chords = NamedLine(names, "changes") if names else None
        self._folded: dict[NamedLine, Folded] = {}
        for performer in self._performers:
            for line in (*performer.lines, *performer.extras):
                self._fold(line, performer.part.drums)
        if self._chords:
            self._fold(self._chords)
        self._add_conductor()
        self._name_lines()

    def _set_loudness(self) -> int:
        """A part with one dynamic has a `V`, and the others have names. This gives the velocity of the heading."""
        dynamics = {name for performer in self._performers for name in performer.loudness.names}
        for performer in self._performers:
            loudness = performer.loudness
            entries = [entry for line in performer.lines for entry in line.melody.entries]
            plain = next((entry for entry in entries if not loudness.of(entry)), None)
            velocity = written_velocity(plain.note) if plain else DYNAMICS[loudness.of(entries[0]) or "mf"]
            # One velocity throughout would print no dynamic at all.
            is_steady = not plain and len(loudness.names) == 1 < len(dynamics) and not performer.has_hairpins()
            for line in performer.lines:
                line.loudness = loudness if dynamics and not is_steady else None
                line.velocity = None if line.loudness and not plain else velocity
        velocities = Counter(line.velocity for each in self._performers for line in each.lines)
        return next((velocity for velocity, _ in velocities.most_common() if velocity is not None), 127)

    def _fold(self, line: NamedLine, drums: bool = False, needed: Sequence[int] = ()) -> None:
        timing = self._timing
        line.melody.fill(timing)
        mark(line.melody, timing, line.loudness)
        entries = line.melody.entries
        if line is self._chords:
            entries, line.unit = texts.with_chord_strings(entries, timing)
        elif drums and not any(each.marks().keys() & {"slur", "crescendo", "diminuendo"} for each in entries):
            entries = texts.with_drum_steps(entries, timing)
        whole = self._folded[line] = folded(entries, timing, needed)
        last = whole.voltas[-1].stop if whole.voltas else 1
        while not line.is_main and len(whole.entries) > last and says_nothing(whole.entries[-1]):
            whole.entries.pop()

    def _add_conductor(self) -> None:
        """A line of rests, for changes and repeat signs that fall within a note in every other line."""
        timing, lines = self._timing, self._folded
        ends = {line: timing.end if whole.voltas else whole.entries[-1].end for line, whole in lines.items()}
        onsets = {entry.start for line in lines for entry in line.melody.entries if entry.start < ends[line]}
        said = {whole.entries[volta.first].start for whole in lines.values() for volta in whole.voltas}
        needed = [passes[0].body for passes in timing.repeats if passes[0].body not in said]
        conductor = self._conductor
        conductor.is_main = not lines or not onsets.issuperset(timing.changes)
        if conductor.is_main or needed or conductor.melody.signs or conductor.melody.closing_signs:
            self._fold(conductor, needed=needed)

    def _name_lines(self) -> None:
        """A line may take its voice's name only if no other line needs that voice."""
        uses = Counter(line.voice.reads for line in self._folded if line.voice)
        wanted = Counter(line.name for line in self._folded)
        for line in self._folded:
            is_free = line.voice and line.voice.reads == line.name and uses[line.name] == 1
            if wanted[line.name] > 1:
                line.name = self._naming.variable(line.name, {*uses, line.name}, first=1)
            elif line.name in uses and not is_free:
                line.name = self._naming.variable(f"{line.name}_part", uses)
            else:
                line.name = self._naming.variable(line.name, () if is_free else uses)

    def paragraphs(self) -> Iterator[str]:
        timing = self._timing
        lines = [whole.entries for line, whole in self._folded.items() if line is not self._chords]
        usual = best_unit(sum(map(lengths_of, lines), Counter()))
        # Each line then shows all of its tempos, and `check` does not have to line them up.
        says_tempo = timing.changes_tempo and len(self._folded) > 1
        writer = VariableWriter(timing, usual, self._velocity, says_tempo)
        variables = [writer.variable(line, whole) for line, whole in self._folded.items()]
        heading = {"title": self._score.title, "composer": self._score.composer}
        settings = [*modifiers_of(self._timing.opening()).values(), unit_code(usual), f"V{self._velocity}"]
        rows = [f"{name}({quoted(text)});" for name, text in heading.items() if text is not None]
        yield "\n".join(
            [*wrapped(rows, WIDTH), " ".join(each for each in settings if each not in ("KC", "V127")) + ";"]
        )
        yield "\n".join(code for name, code in HELPERS.items() if name in writer.calls)
        voices = [voice.definition for each in self._performers for voice in each.voices if voice.definition]
        yield "\n".join(wrapped(voices, WIDTH, "  "))
        yield from variables
        parts = [code for performer in self._performers for code in performer.code()]
        parts += [f"symbols({self._chords.code})"] if self._chords else []
        parts += [self._conductor.code] * (self._conductor in self._folded)
        yield "\n".join(wrapped(re.split(r" (?=\|)", " | ".join(parts)), WIDTH))
