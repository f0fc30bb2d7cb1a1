"""Finds the two hands of one player, which a MIDI file often has in two tracks."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from statistics import median
from typing import NamedTuple

from ..music.events import SUSTAIN, Control, Event, Note, end_of, span_of, start_of
from ..music.instruments import INSTRUMENTS

#: Pianos, harpsichords, the celesta, the vibraphone, the marimba, organs, accordions and the harp.
_GRAND_STAFF = {*range(1, 10), 12, 13, *range(17, 23), 24, 47}
_RIGHT = r"r\.? ?h|right|upper|up|treble|rechts|rechte|droite|destra|derecha|m\.? ?d|r|右手?"
_LEFT = r"l\.? ?h|left|lower|down|bass|links|linke|gauche|sinistra|izquierda|m\.? ?[gs]|l|左手?"
_HAND = re.compile(
    rf"(?<![a-z])(?:(?:main|mano) )?(?:({_RIGHT})|{_LEFT})(?: ?(?:hand|staff|clef|manual))?(?![a-z])", re.I
)
_KEYBOARD = re.compile("piano|klavier|harp|cembalo|clav|org[aeu]|celest|keyboard", re.I)
#: A MIDI file's second track of one name is read as `name_2`.
_REPEAT = re.compile(r"(.+?)(?:_(\d{1,4}))?", re.S)
_WIDEST_REACH = 16


class Hands(NamedTuple):
    """The numbers of two parts, and the player's name if the tracks give one."""

    right: int
    left: int
    name: str


class _Track(NamedTuple):
    """A part that may be one hand of a keyboard player."""

    number: int
    notes: Sequence[Note]
    #: Its name, without the hand.
    player: str
    #: Which it is among the tracks of its name, from 1.
    repeat: int
    hand: str | None


def find_hands(parts: Sequence[Sequence[Note]]) -> list[Hands]:
    by_sound: dict[frozenset[int], list[_Track]] = {}
    for number, notes in enumerate(parts):
        if _is_keyboard_track(notes):
            by_sound.setdefault(frozenset(note.instrument for note in notes), []).append(_track(number, notes))
    found = []
    for tracks in by_sound.values():
        for rule in (_named_hands, _same_name, _one_named):
            pairs = list(rule(tracks))
            found += [Hands(right.number, left.number, _player(right, left)) for right, left in pairs]
            paired = {track.number for pair in pairs for track in pair}
            tracks = [track for track in tracks if track.number not in paired]
    return found


def with_channels_joined(parts: Sequence[list[Note]], events: Sequence[Event]) -> list[list[Note]]:
    """A keyboard's track that moves to another channel and back is read as `name` and `name_2`, but is one part."""
    tracks = [_track(number, notes) for number, notes in enumerate(parts) if _is_keyboard_track(notes)]
    if len(tracks) < 2:
        return list(parts)
    # A part shows the pedal of its first voice alone.
    pedalled = {event.voice.name for event in events if isinstance(event, Control) and event.control == SUSTAIN}
    joined = dict(enumerate(parts))
    tracks.sort(key=lambda track: (track.player, track.hand or "", track.notes[0].instrument, track.repeat))
    for _, (first, *others) in groupby(tracks, key=lambda track: (track.player, track.hand, track.notes[0].instrument)):
        for track in others:
            together = sorted(joined[first.number] + joined[track.number], key=start_of)
            names = {first.notes[0].voice.name, track.notes[0].voice.name}
            if not names & pedalled and _alternate(together):
                joined[first.number] = together
                del joined[track.number]
            else:
                first = track
    return list(joined.values())


def _is_keyboard_track(notes: Sequence[Note]) -> bool:
    """Notes that code wrote have a place, and their voices were kept apart on purpose."""
    return notes[0].place is None and not notes[0].voice.drums and notes[0].instrument in _GRAND_STAFF


def _alternate(notes: Sequence[Note]) -> bool:
    """Whether the voices take turns, and nine times in ten one has finished when the other begins."""
    turns = [list(turn) for _, turn in groupby(notes, key=lambda note: note.voice.name)]
    clashes = sum(max(map(end_of, one)) > start_of(two[0]) for one, two in pairwise(turns))
    return len(turns) > 2 and 10 * clashes <= len(turns)


def _track(number: int, notes: Sequence[Note]) -> _Track:
    name, repeat = notes[0].voice.name, 1
    if name not in INSTRUMENTS and (match := _REPEAT.fullmatch(name)):
        name, repeat = match[1], int(match[2] or 1)
    # These number a staff or a track, and not a player.
    name = re.sub(r"(?i)(?::|\b(?:staff|stave|track) ?)\d+$", "", name).strip()
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
    if not (said := list(_HAND.finditer(words))):
        return _Track(number, notes, name, repeat, None)
    last = said[-1]
    player = re.sub(r"[(\[][ .]*[)\]]", "", words[: last.start()] + words[last.end() :])
    return _Track(number, notes, " ".join(player.split()).strip(" .,:-/"), repeat, "right" if last[1] else "left")


def _player(*tracks: _Track) -> str:
    return max((track.player for track in tracks), key=lambda name: (bool(name), name not in INSTRUMENTS))


def _named_hands(tracks: Sequence[_Track]) -> Iterator[tuple[_Track, _Track]]:
    lefts = {(track.player.lower(), track.repeat): track for track in tracks if track.hand == "left"}
    for right in tracks:
        if right.hand == "right" and (left := lefts.pop((right.player.lower(), right.repeat), None)):
            yield right, left


def _same_name(tracks: Sequence[_Track]) -> Iterator[tuple[_Track, _Track]]:
    """Only if they all fall into pairs: a choir with no instruments is four pianos too. An organ has its pedals."""
    ordered = sorted((track for track in tracks if not track.hand), key=lambda track: (track.player, track.repeat))
    for _, group in groupby(ordered, key=lambda track: track.player):
        same = list(group)
        if len(same) % 2 and not (len(same) == 3 and "organ" in INSTRUMENTS[same[0].notes[0].instrument - 1]):
            continue
        pairs = [_by_register(*pair) for pair in zip(same[::2], same[1::2], strict=False)]
        if len(same) == 2 and not pairs[0] and _cross(*same):
            yield same[0], same[1]
        elif all(pairs):
            yield from filter(None, pairs)


def _one_named(tracks: Sequence[_Track]) -> Iterator[tuple[_Track, _Track]]:
    """Notation programs often name only the first track of an instrument."""
    named = [track for track in tracks if track.player not in INSTRUMENTS and _KEYBOARD.search(track.player)]
    bare = [track for track in tracks if track.player in ("", *INSTRUMENTS)]
    bare = [track for track in bare if track.notes[0].voice.name.lower() != "bass"]  # a player of its own
    if len(named) == 2 and named[0].player == named[1].player and named[0].hand != named[1].hand:
        named, bare = named[:1], named[1:]
    if len(named) == len(bare) == 1 and (pair := _by_register(*named, *bare)):
        yield pair


def _by_register(*tracks: _Track) -> tuple[_Track, _Track] | None:
    """The right and the left, if one lies plainly above the other and one hand could play each."""
    middles = [(median(note.pitch for note in track.notes), track) for track in tracks]
    (low, left), (high, right) = sorted(middles, key=itemgetter(0))
    are_apart = low < 65 and high >= 60 and high - low >= 5
    return (right, left) if are_apart and all(_fits_a_hand(track.notes) for track in tracks) else None


def _cross(right: _Track, left: _Track) -> bool:
    """Hands that share a register: the first reaches well into the treble, and only the second into the bass."""
    upper, lower = ([note.pitch for note in track.notes] for track in (right, left))
    are_apart = max(upper) >= 72 and min(lower) < 53 and min(lower) < min(upper)
    return are_apart and _fits_a_hand(right.notes) and _fits_a_hand(left.notes)


def _fits_a_hand(notes: Sequence[Note]) -> bool:
    """A note that is let go just after the next one begins is no stretch."""
    held: dict[int, Note] = {}
    too_wide = []
    for start, struck in groupby(notes, key=start_of):
        held = {pitch: note for pitch, note in held.items() if 5 * (start - start_of(note)) < 4 * span_of(note)}
        held |= {note.pitch: note for note in struck}
        too_wide.append(max(held) - min(held) > _WIDEST_REACH)
    return 4 * sum(too_wide) <= len(too_wide)
