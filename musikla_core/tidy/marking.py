"""Which calls each note needs around it, for its own marks."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from ..music.details import NO_DETAILS
from ..music.dynamics import DYNAMICS
from ..music.events import Note, details_of, marks_of, quoted, span_of
from ..music.interpretation import STRUM_MILLISECONDS
from ..music.ornaments import ORNAMENTS
from ..music.ticks import Number
from ..notation.marks import SFORZANDI, word_for
from ..notation.model import Notation
from ..notation.timeline import QUARTER
from .lines import Entry, Melody, Wrapper
from .timing import Timing, between, units

MARK = "score\\mark"
NO_DYNAMIC = Wrapper("no_dynamic")
_HALF = Fraction(1, 2)
_ORNAMENTS = {
    "inverted_mordent": Wrapper("mordent", "upper = true"),
    "inverted_turn": Wrapper("turn", "inverted = true"),
}
#: For hairpins that lead to no new dynamic.
SILENT_HAIRPINS = {"crescendo": "cresc", "diminuendo": "dim"}
_OF_MUSIC = {
    **{name: f'dynamics($music; "{name}")' for name in DYNAMICS},
    **{name: f'{MARK}(accent($music); accent = false, sforzando = "{name}")' for name in SFORZANDI},
    "marcato": f"{MARK}(accent($music); accent = false, marcato = true)",
    "staccatissimo": f"{MARK}(legato($music; 1/4); staccatissimo = true)",
    NO_DYNAMIC.name: f"{MARK}($music; dynamic = false)",
    "restated": f"{MARK}($music; restated = true)",
    "slur_on": f'{MARK}($music; slur = "continue")',
    **{
        name: f'{MARK}($music; {kind} = $n => if $n::timestamp then "continue" else "start")'
        for kind, name in SILENT_HAIRPINS.items()
    },
}
#: What the source defines for itself, if it needs them.
HELPERS = {name: f"fun {name}($music) => {code};" for name, code in _OF_MUSIC.items()} | {
    "appoggiatura": f'fun appoggiatura($note, $music) => grace({MARK}($note; grace = "appoggiatura"); $music);'
}


def written_velocity(note: Note) -> int:
    velocity = (details_of(note) or NO_DETAILS).velocity
    return note.velocity if velocity is None else velocity


class Loudness:
    """The dynamics that are printed in one part."""

    def __init__(self, part: Notation.Part, timing: Timing) -> None:
        self._timing = timing
        found = (
            ((at, units(item.offset)), item.dynamic, any(marks_of(tone.note).get("dynamic") for tone in item.tones))
            for staff in part.staves
            for at, measure in enumerate(staff)
            for line in measure.lines
            for item in line
            if item.dynamic and item.dynamic in DYNAMICS
        )
        #: The place of each, its name, and whether the composer gave that.
        self._marks = sorted(found)
        self.names = {name for _, name, _ in self._marks}

    def of(self, entry: Entry) -> str | None:
        """None before the first. A dynamic that the composer named for one hand is not the other's."""
        velocity, named = written_velocity(entry.note), entry.marks().get("dynamic")
        if DYNAMICS.get(str(named)) == velocity:
            return str(named)
        bar = self._timing.bars[self._timing.bar_index(entry.start)]
        at = bisect_right(self._marks, (bar.at, entry.start - bar.start), key=lambda mark: mark[0])
        if not at or marks_of(entry.note).get("dynamic") is False:
            return None
        _, name, was_named = self._marks[at - 1]
        return word_for(velocity) if was_named and not named else name


def mark(melody: Melody, timing: Timing, loudness: Loudness | None) -> None:
    """With no `loudness`, the line has one velocity throughout."""
    share = _HALF
    for entry in melody.entries:
        if entry.tones:
            marks = entry.marks()
            share = _share(entry, marks) or share if "staccato" in marks else share
            entry.wrappers |= _for_marks(entry, marks, share)
            if loudness and not entry.is_grace:
                entry.wrappers["level"] = Wrapper(loudness.of(entry) or NO_DYNAMIC.name)
        if not entry.is_grace:
            _hold(entry, melody, timing)
    _add_tuplets(melody, timing)
    _swing_from_beats(melody.entries, timing)
    for entry, following in zip(melody.entries[-2::-1], melody.entries[::-1], strict=False):
        if entry.is_grace:
            shared = ("level", "tuplet", "swing")
            entry.wrappers |= {kind: each for kind, each in following.wrappers.items() if kind in shared}


def _share(entry: Entry, marks: Mapping[str, object]) -> Fraction | None:
    """Of its written length, for which a note sounds. None if something else has changed that too."""
    details = details_of(entry.note) or NO_DETAILS
    if details.offset or not details.length or marks.keys() & {"swing", "strum", *ORNAMENTS} or entry.is_grace:
        return None
    share = Fraction(span_of(entry.note)) / details.length
    return (share if share.denominator <= 100 else share.limit_denominator(10)) or None


def _for_marks(entry: Entry, marks: Mapping[str, object], share: Fraction) -> Iterator[tuple[str, Wrapper]]:
    if quarter := entry.tones[0].quarter:
        yield "detune", Wrapper("detune", str(50 * quarter))
    if entry.is_grace:
        return
    ornaments = [name for name in ORNAMENTS if name in marks]
    if ornaments:
        yield "ornament", _ORNAMENTS.get(ornaments[0], Wrapper(ornaments[0]))
    if gap := marks.get("strum"):
        is_usual = gap is True or gap == STRUM_MILLISECONDS or not isinstance(gap, Number)
        strum = Wrapper("strum", "" if is_usual else _number(gap))
        yield "strum", strum if len(entry.tones) > 1 else Wrapper(MARK, "strum = true")
    if "staccatissimo" in marks:
        yield "length", Wrapper("staccatissimo")
    elif "staccato" in marks:
        yield "length", Wrapper("staccato", "" if share == _HALF or 4 * share > 3 else str(share))
    elif (own := _share(entry, marks)) and own.denominator <= 10 and own != 1:
        yield "length", Wrapper("legato", str(own))
    yield from ((name, Wrapper(name)) for name in ("tenuto", "restated") if name in marks)
    accents = [name for name in ("accent", "marcato") if name in marks]
    accents += [str(marks["sforzando"])] if marks.get("sforzando") in SFORZANDI else []
    if accents:
        yield "accent", Wrapper(accents[0])
    # Only one ornament is played, and only one accent.
    unplayed = [
        f"sforzando = {quoted(name)}" if name in SFORZANDI else f"{name} = true"
        for name in (*ornaments[1:], *accents[1:])
    ]
    if unplayed:
        yield "unplayed", Wrapper(MARK, ", ".join(unplayed))
    if swing := marks.get("swing"):
        is_usual = not isinstance(swing, Number) or not 0 < swing < 1 or swing == Fraction(2, 3)
        yield "swing", Wrapper("swing", "" if is_usual else _number(swing))


def _number(value: object) -> str:
    assert isinstance(value, Number)
    return str(Fraction(value).limit_denominator(1000))


def hold_of(start: int, end: int, timing: Timing) -> Number | None:
    """How many times as long a fermata makes all of a span. None if it holds only a part of it."""
    holds = timing.holds_in(start, end)
    return 1 if not holds else holds[0].times if holds[0].start <= start and end <= holds[0].end else None


def _hold(entry: Entry, melody: Melody, timing: Timing) -> None:
    times = hold_of(entry.start, entry.end, timing)
    has_sign = "fermata" in entry.marks() if entry.tones else melody.rhythm.has_held_rest_at(entry.start)
    if times is None:  # the note is stretched instead, and the mark says that it is in step
        entry.wrappers["hold"] = Wrapper(MARK, f"fermata = {str(has_sign).lower()}")
    elif has_sign and (entry.tones or times != 1):
        entry.wrappers["hold"] = Wrapper("fermata", "" if times == 2 else _number(times))
    elif times != 1:
        entry.wrappers["hold"] = Wrapper("score\\hold", _number(times))


def is_stretched(entry: Entry, timing: Timing) -> bool:
    """The tempo changes while it sounds, or a fermata holds a part of it."""
    if not between(timing.cuts, entry.start, entry.end):
        return False
    signatures = map(timing.signature, (entry.start, *between(timing.changes, entry.start, entry.end)))
    return len({each.tempo * each.beat for each in signatures}) > 1 or hold_of(entry.start, entry.end, timing) is None


def _add_tuplets(melody: Melody, timing: Timing) -> None:
    """A tie cannot lead into a call or out of one, so a tuplet that has such a tie is written in fractions."""
    entries = [entry for entry in melody.entries if not entry.is_grace]
    ends = [(melody.rhythm.group_at(entry.start), melody.rhythm.group_at(entry.end - 1)) for entry in entries]
    broken = {
        group
        for entry, (first, last) in zip(entries, ends, strict=True)
        if first != last or (first and is_stretched(entry, timing))
        for group in (first, last)
    }
    for entry, (group, _) in zip(entries, ends, strict=True):
        if group and group not in broken:
            numbers = "" if group.ratio == Fraction(3, 2) else f"{group.ratio.numerator}, {group.ratio.denominator}"
            entry.wrappers["tuplet"] = Wrapper("tuplet", numbers)


def tuplet_ratio(entry: Entry) -> Fraction | int:
    tuplet = entry.wrappers.get("tuplet")
    return Fraction((tuplet.arguments or "3, 2").replace(", ", "/")) if tuplet else 1


def _swing_from_beats(entries: Sequence[Entry], timing: Timing) -> None:
    """swing() counts its pairs of eighths from where it starts, so it takes in the rests and the start of the beat."""
    swing, is_on_beat = None, True
    for entry in reversed(entries):
        if "swing" in entry.wrappers or (swing and (entry.is_rest or not is_on_beat)):
            swing = entry.wrappers["swing"] = entry.wrappers.get("swing") or swing or Wrapper("swing")
            bar = timing.bars[timing.bar_index(entry.start)]
            is_on_beat = (entry.start - bar.start) % QUARTER == 0
        else:
            swing = None
    for before, entry in pairwise(entries):
        if entry.is_rest and "swing" in before.wrappers:
            entry.wrappers.setdefault("swing", before.wrappers["swing"])
