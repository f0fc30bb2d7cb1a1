"""Key signatures, the spelling of notes under them, and clefs."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from ..music.events import Note, marks_of
from ..music.pitch import LETTERS, Key, alteration_of, letter_of, octave_of, signs, spell
from .quantize import PlacedNote
from .timeline import bar_at

_PLAIN = Key()
# The pitch of each clef's middle line.
_MIDDLES = {"treble": 71, "bass": 50, "alto": 60, "treble-8": 59, "bass-8": 38}
_CLEF_CHANGE = 14


def keys_of_bars(parts: Sequence[Sequence[PlacedNote]], starts: Sequence[int]) -> list[Key]:
    """One signature a bar for all the staves: that of the first part which has one."""
    by_bar: list[list[Note]] = [[] for _ in starts]
    declared: list[Key | None] = [None] * len(starts)
    for part in parts:
        openers: dict[int, Key] = {}
        for each in part:
            by_bar[at := bar_at(starts, each.start)].append(each.note)
            openers.setdefault(at, each.note.voice.key)
        key = openers[min(openers)]
        for at in range(min(openers), max(openers) + 1):
            key = openers.get(at, key)
            if declared[at] in (None, _PLAIN):
                declared[at] = key
    key = next(filter(None, declared), _PLAIN)
    filled = [key := each or key for each in declared]
    keys: list[Key] = []
    for key, section in groupby(filled):
        size = len(list(section))
        keys += [_as_it_sounds(key, [note for bar in by_bar[len(keys) : len(keys) + size] for note in bar])] * size
    return keys


def _as_it_sounds(key: Key, notes: Sequence[Note]) -> Key:
    """Music that was transposed as a whole, or recorded, may be far from the key that its voice names."""
    if abs(key.sharps) > 7:
        key = key._replace(sharps=(key.sharps + 6) % 12 - 6)
    if len(notes) < 7 or any(note.follows_key for note in notes):
        return key
    classes = Counter(note.pitch % 12 for note in notes)
    centre = sum(note.spelling for note in notes) / len(notes) - 2

    def foreign(sharps: int) -> int:
        return sum(number for pitch, number in classes.items() if not _is_in_key(pitch, sharps))

    def ends_at_home(sharps: int) -> bool:
        return (7 * key._replace(sharps=sharps).tonic - notes[-1].pitch) % 12 == 0

    best = min(range(-6, 7), key=lambda sharps: (foreign(sharps), not ends_at_home(sharps), abs(sharps - centre)))
    is_clear = foreign(key.sharps) >= max(len(notes) / 10, 2) and foreign(best) * 3 <= foreign(key.sharps)
    is_clear = is_clear or (foreign(key.sharps) >= 3 and not foreign(best))
    return key._replace(sharps=best) if is_clear and len(classes) > 4 else key


def _is_in_key(pitch: int, sharps: int) -> bool:
    return (pitch * 7 - sharps + 1) % 12 < 7


def spell_chord(notes: Sequence[PlacedNote], at: int, key: Key, before: dict[int, int]) -> dict[int, int]:
    """By pitch. A note that is tied from the chord before keeps its spelling, even into another key.

    Two heads cannot share a line, so of F and F sharp the second is a G flat.
    """
    spellings = {note.pitch: before[note.pitch] for start, _, note in notes if start < at and note.pitch in before}
    for _, _, note in notes:
        if note.pitch not in spellings:
            own = spelling_in(note, key)
            taken = {_line_of(*each) for each in spellings.items()}
            choices = [own, *sorted(range((own + 15) % 12 - 15, 20, 12), key=abs)]
            spellings[note.pitch] = next((each for each in choices if _line_of(note.pitch, each) not in taken), own)
    return spellings


def _line_of(pitch: int, spelling: int) -> tuple[int, int]:
    return letter_of(spelling), octave_of(pitch, spelling)


def spelling_in(note: Note, key: Key) -> int:
    """A spelling that the writer chose stays. One that came of transposing gives way to the key's own."""
    own = note.spelling
    if note.follows_key or -1 <= own - key.sharps <= 5:
        return own
    if note.has_details and marks_of(note).get("spelt") == own:
        return own
    typed = signs(alteration_of(own)) + LETTERS[letter_of(own)]
    if note.place and typed in note.place.text[:60].upper():
        return own
    return spell(note.pitch, key) if _is_in_key(note.pitch, key.sharps) or abs(own - key.sharps - 2) > 7 else own


def clefs_of_bars(pitches: Sequence[Sequence[int]], instrument: int, home: str | None) -> list[str]:
    """A staff changes clef only where that saves many ledger lines."""
    if 25 <= instrument <= 32:
        choices = ["treble-8", "treble", "bass"]
    elif 33 <= instrument <= 40 or instrument == 44:
        choices = ["bass-8", "bass", "treble"]
    elif instrument == 42:
        choices = ["alto", "treble", "bass"]
    else:
        choices = ["bass", "treble"] if home == "bass" or instrument in (43, 48, 58, 59, 71) else ["treble", "bass"]
    if len(choices) == 3:  # the third is for music far outside the instrument's range
        away = dict(zip(choices, (0, 0.5, 2), strict=True))
    else:
        away = dict(zip(choices, (0, 1.5 if home else 0.1), strict=True))
    # The cheapest way to reach each clef, as a cost and a chain of the clefs before.
    ways: dict[str, tuple[float, tuple[object, ...]]] = {clef: (away[clef] * 2, ()) for clef in choices}
    for bar in pitches:
        reached: dict[str, tuple[float, tuple[object, ...]]] = {}
        for clef in choices:
            # A change waits for a bar with notes in it.
            before = min(choices, key=lambda each: ways[each][0] + (_CLEF_CHANGE + (not bar)) * (each != clef))
            ledgers = max((max(abs(pitch - _MIDDLES[clef]) - 11, 0) / 3.5 for pitch in bar), default=0) ** 2
            cost = ways[before][0] + (_CLEF_CHANGE + (not bar)) * (before != clef) + ledgers + away[clef] * bool(bar)
            reached[clef] = cost, (clef, ways[before][1])
        ways = reached
    chain = min(ways.values(), key=lambda way: way[0])[1]
    clefs = []
    while chain:
        clef, chain = chain  # type: ignore[assignment]
        clefs.append(clef)
    return clefs[::-1]
