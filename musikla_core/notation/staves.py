"""Fills a staff's bars from its lines."""

from collections.abc import Container, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from ..music.pitch import LETTERS, Key, alteration_of, letter_of, octave_of
from .layout import Chord
from .microtones import quarter_of, with_room
from .model import Notation
from .percussion import drum_place, is_roll
from .rests import without_needless_rests
from .rhythm import NoteValue, written
from .spelling import spell_chord
from .timeline import WHOLE, BarSpan, bar_at

#: A chord, and the spelling of each of its pitches.
Spelt = tuple[Chord, dict[int, int]]


@lru_cache(maxsize=4096)
def wholes(length: int) -> Fraction:
    return Fraction(length, WHOLE)


def fill(
    lines: Sequence[Sequence[Chord]],
    bars: Sequence[BarSpan],
    keys: Sequence[Key],
    drums: bool,
    rests: Container[int] = (),
) -> list[list[list[Notation.Item]]]:
    """For each bar, the items of each line. `rests` are where rests were written that may be part of a duplet."""
    starts = [bar.start for bar in bars]
    chords: list[list[list[Spelt]]] = [[] for _ in bars]
    for number, line in enumerate(lines):
        spellings: dict[int, int] = {}
        for chord in line:
            spellings = spell_chord(chord.notes, chord.start, keys[bar_at(starts, chord.start)], spellings)
            for at in range(bar_at(starts, chord.start), bar_at(starts, chord.end - 1) + 1):
                chords[at] += [[] for _ in range(number + 1 - len(chords[at]))]
                chords[at][number].append((chord, spellings))
    filled = []
    for bar, key, own in zip(bars, keys, chords, strict=True):
        shared = sum(map(bool, own)) > 1
        # Among three lines a rest would stand on a note, and it says little where another line never stops.
        crowded = sum(map(bool, own)) > 2 and any(_fills(spelt, bar) for spelt in own)
        items = []
        for number, spelt in enumerate(own or [[]]):
            stem = ("down" if number % 2 else "up") if shared or (drums and len(lines) > 1) else "up" if drums else None
            items.append(
                _line(spelt, rests, bar, stem, drums, quiet=bool(own) and not spelt, extra=crowded or number > 1)
            )
        if shared and not drums:
            items = without_needless_rests(items)
        filled.append(items if drums else _with_accidentals(items, key))
    return filled


def _fills(chords: Sequence[Spelt], bar: BarSpan) -> bool:
    return sum(min(chord.end, bar.end) - max(chord.start, bar.start) for chord, _ in chords) == bar.end - bar.start


def _line(
    chords: Sequence[Spelt],
    rests: Container[int],
    bar: BarSpan,
    stem: str | None,
    drums: bool,
    quiet: bool,
    extra: bool,
) -> list[Notation.Item]:
    if not chords and not bar.is_pickup and bar.lead is None:
        return [Notation.Item(wholes(0), wholes(bar.end - bar.start), Fraction(1), fills_bar=True, hidden=quiet)]
    edges = [bar.start]
    sources: list[Spelt | None] = []
    for chord, spellings in chords:
        if chord.start > edges[-1]:
            edges.append(chord.start)
            sources.append(None)
        edges.append(min(chord.end, bar.end))
        sources.append((chord, spellings))
    if edges[-1] < bar.end:
        edges.append(bar.end)
        sources.append(None)
    downbeat = bar.downbeat
    items = []
    onsets = tuple(edge - downbeat for edge, source in zip(edges, sources, strict=False) if source or edge in rests)
    are_rests = tuple(source is None for source in sources)
    for piece in written(tuple(edge - downbeat for edge in edges), are_rests, onsets, bar.metre):
        source = sources[piece.source]
        items.append(
            Notation.Item(
                wholes(downbeat + piece.start - bar.start),
                wholes(piece.end - piece.start),
                wholes(piece.value),
                piece.dots,
                _tones(*source, piece, downbeat, drums) if source else (),
                piece.tuplet,
                piece.beam,
                stem if source else None,
                hidden=not source and (quiet or (extra and not piece.tuplet)),
            )
        )
    return items


def _tones(
    chord: Chord, spellings: dict[int, int], piece: NoteValue, downbeat: int, drums: bool
) -> list[Notation.Tone]:
    tones = []
    for start, end, note in chord.notes:
        quarter = quarter_of(note) if note.has_details else 0
        spelling = with_room(spellings[note.pitch], quarter) if quarter else spellings[note.pitch]
        tones.append(
            Notation.Tone(
                note,
                LETTERS[letter_of(spelling)],
                alteration_of(spelling),
                octave_of(note.pitch, spelling),
                shows_accidental=False,
                tied_from=start < downbeat + piece.start,
                tied_to=end > downbeat + piece.end,
                drum=drum_place(note.pitch) if drums else None,
                quarter=quarter,
            )
        )
    if drums and not any(
        is_roll(tone.note) for tone in tones
    ):  # a hit is never tied: what does not fit in one note is a rest
        return [] if tones[0].tied_from else [tone._replace(tied_to=False) for tone in tones]
    return tones


def _with_accidentals(lines: list[list[Notation.Item]], key: Key) -> list[list[Notation.Item]]:
    """An accidental holds to the end of the bar in its own octave.

    A note has none only if it reads rightly both to one who follows the whole staff and to one who follows its line.
    """
    usual = {letter: key.alteration(number) for number, letter in enumerate(LETTERS)}
    # By letter and octave. None is a doubt, after which the next note there says what it is.
    on_staff: dict[tuple[str, int], float | None] = {}
    in_line: list[dict[tuple[str, int], float | None]] = [{} for _ in lines]
    items = [(item, own) for line, own in zip(lines, in_line, strict=True) for item in line if item.tones]
    if len(lines) > 1:
        items.sort(key=lambda each: each[0].offset)
    for _, moment in groupby(items, key=lambda each: each[0].offset):
        heads = [(item.tones, at, tone, own) for item, own in moment for at, tone in enumerate(item.tones)]
        before = on_staff.copy()
        for tones, at, tone, own in heads:
            place, plain, alteration = (tone.letter, tone.octave), usual[tone.letter], tone.exact_alteration
            rivals = [
                other
                for _, _, other, _ in heads
                if other.letter == tone.letter and other.exact_alteration != alteration
            ]
            beside = [other for other in rivals if other.octave == tone.octave]
            if not rivals and alteration == before.get(place, plain) == own.get(place, plain):
                continue
            if not tone.tied_from or not all(other.tied_from for other in beside):
                assert isinstance(tones, list)
                tones[at] = tone._replace(shows_accidental=True)
            on_staff[place] = own[place] = None if tone.tied_from or beside else alteration
    return lines
