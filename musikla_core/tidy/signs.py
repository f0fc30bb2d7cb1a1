"""What stands between the notes: rehearsal marks, words, clefs and the pedal."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from ..music.events import quoted
from ..notation.model import Notation
from ..notation.spelling import clefs_of_bars
from .lines import Melody
from .timing import PlayedBar, Timing, units


def add_at(melody: Melody, bar: PlayedBar, offset: Fraction, code: str) -> None:
    """One at the very end of a bar stays with that bar, as it has to at the end of a repeat."""
    position = min(bar.start + units(offset), bar.end)
    melody.add_sign(position, code, closes=position == bar.end)


def _with_room(melodies: Iterable[Melody], places: Sequence[tuple[PlayedBar, Fraction]]) -> Melody | None:
    return next((each for each in melodies if all(each.has_room_at(b.start + units(at)) for b, at in places)), None)


def _passes(timing: Timing) -> Iterator[tuple[int, list[PlayedBar]]]:
    """A sign goes in the same line on each pass through its bar."""
    found: dict[int, list[PlayedBar]] = {}
    for bar in timing.bars:
        found.setdefault(bar.at, []).append(bar)
    return iter(found.items())


def _place(melodies: Sequence[Melody], spare: Melody, bars: Sequence[PlayedBar], offset: Fraction, code: str) -> None:
    melody = _with_room(melodies, [(bar, offset) for bar in bars]) or spare
    for bar in bars:
        add_at(melody, bar, offset, code)


def add_markers(melodies: Sequence[Melody], spare: Melody, timing: Timing) -> None:
    """`spare` is a line of rests, for what falls in the middle of a note in all the others."""
    for at, bars in _passes(timing):
        for offset, text in timing.printed[at].markers:
            _place(melodies, spare, bars, offset, f"marker({quoted(text)})")


def add_words(staff: Sequence[Notation.Measure], melodies: Sequence[Melody], spare: Melody, timing: Timing) -> None:
    for at, bars in _passes(timing):
        for offset, text in staff[at].words:
            _place(melodies, spare, bars, offset, f"words({quoted(text)})")


def add_pedals(staff: Sequence[Notation.Measure], melodies: Sequence[Melody], spare: Melody, timing: Timing) -> bool:
    """They are all in one line. True if that is the spare one."""
    moves = [(bar, offset, down) for bar in timing.bars for offset, down in staff[bar.at].pedals]
    melody = _with_room(melodies[:1], [(bar, offset) for bar, offset, _ in moves]) or spare
    for bar, offset, down in moves:
        add_at(melody, bar, offset, f"sustain({str(down).lower()})")
    return melody is spare


def add_clefs(part: Notation.Part, number: int, melodies: Sequence[Melody], spare: Melody, timing: Timing) -> None:
    """Only if the score would not choose them by itself."""
    staff = part.staves[number]
    items = [[item for line in measure.lines for item in line] for measure in staff]
    pitches = [[tone.note.pitch for item in bar for tone in item.tones] for bar in items]
    home = None if len(part.staves) == 1 else "bass" if number else "treble"
    is_usual = [measure.clef for measure in staff] == clefs_of_bars(pitches, part.instrument, home)
    if part.drums or (is_usual and not any(item.clef for bar in items for item in bar)):
        return
    current = None
    for at, bars in sorted(_passes(timing)):
        inside = sorted((item.offset, item.clef) for item in items[at] if item.clef)
        for offset, name in [(Fraction(0), staff[at].clef), *inside]:
            if name != current:
                # Of two staves, a clef is on that of the next note.
                position = bars[0].start + units(offset)
                able = [each for each in melodies if len(part.staves) == 1 or each.entry_at(position)]
                able = [] if number and len(bars) > 1 else able  # in a later pass, that note is on no staff
                _place(able, spare, bars, offset, f"clef({quoted(name)})")
            current = name
