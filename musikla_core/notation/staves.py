"""Fills a staff's bars from its lines."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from ..music.pitch import LETTERS, Key, alteration_of, letter_of, octave_of
from .layout import Chord
from .percussion import drum_place
from .rhythm import Piece, written
from .score import Score
from .spelling import spell_chord
from .timeline import WHOLE, Span, bar_at

#: A chord, and the spelling of each of its pitches.
Spelt = tuple[Chord, dict[int, int]]


@lru_cache(maxsize=4096)
def wholes(length: int) -> Fraction:
    return Fraction(length, WHOLE)


def fill(
    lines: Sequence[Sequence[Chord]], bars: Sequence[Span], keys: Sequence[Key], drums: bool
) -> list[list[list[Score.Item]]]:
    """For each bar, the items of each line."""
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
        items = []
        for number, spelt in enumerate(own or [[]]):
            stem = ("down" if number % 2 else "up") if shared or (drums and len(lines) > 1) else "up" if drums else None
            items.append(_line(spelt, bar, stem, drums, quiet=bool(own) and not spelt, extra=number > 1))
        filled.append(items if drums else _with_accidentals(items, key))
    return filled


def _line(
    chords: Sequence[Spelt], bar: Span, stem: str | None, drums: bool, quiet: bool, extra: bool
) -> list[Score.Item]:
    if not chords and not bar.is_pickup:
        return [Score.Item(wholes(0), wholes(bar.end - bar.start), Fraction(1), fills_bar=True, hidden=quiet)]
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
    for piece in written(tuple(edge - downbeat for edge in edges), tuple(each is None for each in sources), bar.metre):
        source = sources[piece.source]
        items.append(
            Score.Item(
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


def _tones(chord: Chord, spellings: dict[int, int], piece: Piece, downbeat: int, drums: bool) -> list[Score.Tone]:
    tones = []
    for start, end, note in chord.notes:
        spelling = spellings[note.pitch]
        tones.append(
            Score.Tone(
                note,
                LETTERS[letter_of(spelling)],
                alteration_of(spelling),
                octave_of(note.pitch, spelling),
                shows_accidental=False,
                tied_from=start < downbeat + piece.start,
                tied_to=end > downbeat + piece.end,
                drum=drum_place(note.pitch) if drums else None,
            )
        )
    if drums:  # a hit is never tied: what does not fit in one note is a rest
        return [] if tones[0].tied_from else [tone._replace(tied_to=False) for tone in tones]
    return tones


def _with_accidentals(lines: list[list[Score.Item]], key: Key) -> list[list[Score.Item]]:
    """An accidental holds to the end of the bar, in its own octave and for every line of the staff."""
    in_force: dict[tuple[str, int], int | None] = {}
    items = [item for line in lines for item in line]
    for item in sorted(items, key=lambda item: item.offset) if len(lines) > 1 else items:
        tones = item.tones
        assert isinstance(tones, list) or not tones
        for at, tone in enumerate(tones):
            place = tone.letter, tone.octave
            if tone.alteration != in_force.get(place, key.alteration(LETTERS.index(tone.letter))):
                # After a note that was tied over, the next on its line says what it is, whatever that is.
                in_force[place] = None if tone.tied_from else tone.alteration
                if not tone.tied_from and isinstance(tones, list):
                    tones[at] = tone._replace(shows_accidental=True)
    return lines
