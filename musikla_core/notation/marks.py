"""What is written around the notes: dynamics, articulation, instruments and the names of parts."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from pathlib import PurePath
from statistics import median_high

from ..music.dynamics import DYNAMICS
from ..music.events import Note, marks_of
from ..music.instruments import INSTRUMENTS, VOICES
from ..music.ornaments import ORNAMENTS
from ..music.voice import Voice
from .as_written import WrittenEvents
from .model import Notation

_NOTICEABLE = 12
_AT_THE_START, _AT_THE_END = ("tenuto", "accent", "marcato"), ("staccato", "staccatissimo")
SFORZANDI = ("sf", "sfz", "sffz", "fz", "rf", "rfz", "sfp", "fp")
_SHORT_NAMES = {1: "piano", 25: "guitar", 33: "bass", 49: "strings"}

Lines = Sequence[list[Notation.Item]]


def struck(lines: Lines) -> list[tuple[list[Notation.Item], int]]:
    """Where notes begin, in time order: each as its line and its place there."""
    found = [
        (line, at) for line in lines for at, item in enumerate(line) if not all(tone.tied_from for tone in item.tones)
    ]
    return sorted(found, key=_offset) if len(lines) > 1 else found


def mark_instruments(staves: Sequence[Sequence[Lines]], instrument: int) -> None:
    """Put each change of instrument on its note."""
    for bar in zip(*staves, strict=True):
        for line, at in struck([line for lines in bar for line in lines]):
            if (playing := line[at].tones[0].note.instrument) != instrument:
                line[at], instrument = line[at]._replace(instrument=playing), playing


def _has_mark(item: Notation.Item, name: str) -> bool:
    return any(marks_of(tone.note).get(name) for tone in item.tones)


def each_item(staves: Sequence[Sequence[Lines]]) -> Iterator[tuple[list[Notation.Item], int]]:
    return ((line, at) for staff in staves for lines in staff for line in lines for at in range(len(line)))


def struck_notes(item: Notation.Item) -> list[Note]:
    return [tone.note for tone in item.tones if not tone.tied_from]


def mark_articulations(staves: Sequence[Sequence[Lines]]) -> None:
    """Of tied notes, the first is accented or ornamented, and the last is cut short or held."""
    for line, at in each_item(staves):
        item = line[at]
        if not any(tone.note.has_details for tone in item.tones):
            continue
        first = {name: value for note in struck_notes(item) for name, value in marks_of(note).items() if value}
        last = {name for tone in item.tones for name, value in marks_of(tone.note).items() if value}
        last = set() if any(tone.tied_to for tone in item.tones) else last
        sforzando = first.get("sforzando")
        line[at] = item._replace(
            articulations=(*(name for name in _AT_THE_END if name in last), *(n for n in _AT_THE_START if n in first)),
            ornaments=tuple(name for name in (*ORNAMENTS, "strum") if name in first),
            fermata="fermata" in last,
            dynamic=str(sforzando) if sforzando in SFORZANDI else item.dynamic,
        )


def mark_swing(staves: Sequence[Sequence[Lines]]) -> None:
    """Only a note off the beat shows that the swing has ended, and the word then stands at the start of its passage."""
    is_swung = False
    since: tuple[list[Notation.Item], int] | None = None
    for bar in zip(*staves, strict=True):
        for _, moment in groupby(struck([line for lines in bar for line in lines]), key=_offset):
            places = list(moment)
            line, at = places[0]
            if any(_has_mark(each[index], "swing") for each, index in places):
                if not is_swung:
                    line[at] = line[at]._replace(words="Swing")
                is_swung, since = True, None
            elif is_swung:
                line, at = since = since or places[0]
                if _offset(places[0]).denominator == 8:
                    line[at], is_swung = line[at]._replace(words="Straight"), False


def _offset(place: tuple[list[Notation.Item], int]) -> Fraction:
    return place[0][place[1]].offset


def restore_notes(staves: Sequence[Sequence[Lines]], written: WrittenEvents) -> None:
    """Give each head its note as it sounds, so that a page can follow the music as it plays."""

    def restored(item: Notation.Item) -> Notation.Item:
        heard = ((tone, written.heard(tone.note)) for tone in item.tones)
        tones = [tone._replace(note=note, again=written.again.get(id(note), ())) for tone, note in heard]
        return item._replace(tones=tones or (), graces=tuple(map(restored, item.graces)), lyrics=tuple(item.lyrics))

    for line, at in each_item(staves):
        line[at] = restored(line[at])


def mark_dynamics(staves: Sequence[Sequence[Lines]], drums: bool) -> None:
    """Mark each change of loudness, mostly at the start of a bar. It is the tune's, whatever the other hand does."""
    levels: dict[int, int] = {}
    marked = None
    for number, bar in enumerate(zip(*staves, strict=True)):
        for staff, lines in enumerate(bar):
            if velocities := _velocities(lines):
                # A fill has fewer soft cymbal strokes than a groove, and is no louder for that.
                levels[staff] = max(velocities) if drums else median_high(velocities)
        if not (places := struck([line for lines in bar for line in lines])):
            continue
        staff = max(sorted(levels), key=levels.__getitem__)
        steps = [(places[0], levels[staff])]
        tune, *following = [lines[:1] for lines in staves[staff][number : number + 2]]
        velocities = _velocities(tune)
        if not drums and (turn := _turn(velocities, _velocities(following[0]) if following else [])):
            steps = [(places[0], velocities[0]), (struck(tune)[turn], velocities[-1])]
            levels[staff] = velocities[-1]
        for (line, at), level in steps:
            if marked is None or abs(level - marked) >= _NOTICEABLE:
                word = word_for(level)
                line[at], marked = line[at]._replace(dynamic=word), DYNAMICS[word]


def drop_shared_dynamics(staves: Sequence[Sequence[Lines]]) -> None:
    """Voices on one staff that change to the same dynamic together have it once."""
    for lines in (lines for staff in staves for lines in staff):
        printed = set()
        for line, at in struck(lines):
            if (sign := (line[at].offset, line[at].dynamic)) in printed:
                line[at] = line[at]._replace(dynamic=None)
            printed.add(sign)


def word_for(velocity: int) -> str:
    return min(DYNAMICS, key=lambda word: abs(DYNAMICS[word] - velocity))


def mark_named_dynamics(staves: Sequence[Sequence[Lines]]) -> None:
    """A dynamic that the composer named stands on its very note, in place of those that the velocities suggest."""
    for line, at in each_item(staves):
        if line[at].dynamic and all(marks_of(tone.note).get("dynamic") is False for tone in line[at].tones):
            line[at] = line[at]._replace(dynamic=None)
    if not any(_named_dynamic(line[at]) for line, at in each_item(staves)):
        return
    latest: str | None = None
    on_staff: dict[int, str] = {}
    #: The bar and offset at which the named notes end, until a plain note has followed them.
    named_until: tuple[int, Fraction] | None = None
    for number, bar in enumerate(zip(*staves, strict=True)):
        staff_of = {id(line): staff for staff, lines in enumerate(bar) for line in lines}
        for offset, moment in groupby(struck([line for lines in bar for line in lines]), key=_offset):
            places = [(line, at, staff_of[id(line)]) for line, at in moment]
            named: dict[int, str] = {}
            is_said = False
            for line, at, staff in places:
                if name := _named_dynamic(line[at]):
                    named.setdefault(staff, name)
                    named_until = max(named_until or (0, offset), (number, offset + line[at].length))
            for line, at, staff in places:
                word = line[at].dynamic
                if named_until and (number, offset) < named_until:
                    word = name if (name := _named_dynamic(line[at])) == named.get(staff) else None
                    if word:  # each hand may keep a dynamic of its own
                        is_kept, on_staff[staff] = word == on_staff.get(staff), word
                        word = None if is_kept else word
                elif named_until:
                    word, named_until = word_for(max(tone.note.velocity for tone in line[at].tones)), None
                    on_staff.clear()
                word = None if word == latest else word
                word = word or (None if is_said else _restated(line[at]))
                line[at], latest, is_said = line[at]._replace(dynamic=word), word or latest, is_said or bool(word)


def _restated(item: Notation.Item) -> str | None:
    """A dynamic that is printed though it already holds, as after a long rest."""
    return _named_dynamic(item) if _has_mark(item, "restated") else None


def _named_dynamic(item: Notation.Item) -> str | None:
    """A name no longer holds once the velocity has been set again, as by crescendo()."""
    for tone in item.tones:
        name = marks_of(tone.note).get("dynamic")
        if isinstance(name, str) and DYNAMICS.get(name) == tone.note.velocity:
            return name
    return None


def _velocities(lines: Lines) -> list[int]:
    return [max(tone.note.velocity for tone in line[at].tones) for line, at in struck(lines)]


def _turn(velocities: list[int], following: list[int]) -> int | None:
    """The note at which a bar reaches a new level, if it goes plainly from one to another. An accent is no level."""
    if not velocities or abs(velocities[-1] - velocities[0]) < 2 * _NOTICEABLE:
        return None
    first, last = velocities[0], velocities[-1]
    is_kept = not following or abs(following[0] - last) < _NOTICEABLE
    are_both_held = min(velocities.count(first), velocities.count(last)) > 1
    is_one_way = velocities == sorted(velocities, reverse=last < first)
    return velocities.index(last) if is_one_way and (is_kept or are_both_held) else None


def part_name(voice: Voice) -> str:
    name = voice.name
    if voice.patch:  # its General MIDI instrument is only a stand-in
        if name == "default":
            name = PurePath(str(dict(voice.patch.arguments).get("file", voice.patch.name))).stem
    # A bass may be a singer or a left hand, but a violin that plays as a cello is a cello.
    elif name == "default" or (
        name in VOICES and VOICES[name].changes["instrument"] != voice.instrument and name not in ("drums", "bass")
    ):
        name = "drums" if voice.drums else _SHORT_NAMES.get(voice.instrument) or INSTRUMENTS[voice.instrument - 1]
    name = "FM" if name == "fm" else name.replace("_", " ")
    name = re.sub(r"(?<= )(i{1,3}|iv|vi{0,3})\b(?! [a-z]{3})", lambda numeral: numeral[0].upper(), name)
    name = re.sub(r"(?<= in )([a-g])(b?)$", lambda key: key[1].upper() + "♭" * len(key[2]), name)
    return name[:1].upper() + name[1:]
