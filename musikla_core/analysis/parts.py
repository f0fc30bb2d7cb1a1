"""Parallel parts that disagree about their tempo, or about a control of the voice that they share."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ..music.errors import MusiklaError
from .outline import UNKNOWN, ControlChange, Outline, TempoChange

_DEFAULT_TEMPO = 60
_SLACK = 1e-9
_MOST_PARTS = 64


def disagreements(parts: Sequence[Outline], follows_music: bool) -> Iterator[MusiklaError]:
    """`follows_music` says that the tempo around the parts has been used for notes before them."""
    parts = parts[:_MOST_PARTS]
    for part in parts:
        others = [other for other in parts if other is not part and other.last_note is not None]
        if part.tempos and others:
            yield from _tempo(part, others, starts_section=follows_music and part is parts[0])
    for one, two in combinations([part for part in parts if part.controls], 2):
        yield from _controls(one, two)


def _opening(part: Outline) -> TempoChange | None:
    return next((each for each in reversed(part.tempos) if not each.offset and each.tempo), None)


def _change(part: Outline) -> TempoChange | None:
    return next((each for each in part.tempos if each.offset or not each.tempo), None)


def _tempo(part: Outline, others: list[Outline], starts_section: bool) -> Iterator[MusiklaError]:
    opening, change = _opening(part), _change(part)
    if opening:
        unset = [other for other in others if not other.tempos and other.is_known]
        has_none = opening.tempo != _DEFAULT_TEMPO and any(("tempo", None) in other.settings for other in unset)
        if has_none or (starts_section and any(("tempo", opening.tempo) not in other.settings for other in unset)):
            message = f"{opening.place.text} sets the tempo of only one of the parallel parts"
            hint = f"for all of them, write {opening.place.text}; before the parts; or give each part its own tempo"
            yield MusiklaError(message, opening.place, hint)
            return
    if change is None or (change.offset >= part.length - _SLACK and part.length != UNKNOWN):
        return
    for other in others:
        own = _opening(other)
        is_independent = own is not None and ("tempo", own.tempo) not in part.settings
        goes_on = other.last_note and other.last_note >= change.offset - _SLACK
        if goes_on and other.is_known and not is_independent and not _change(other):
            hint = (
                "change it in every part at that point, or end the parts with ; and change it between sections"
                if change.tempo
                else "put all the parts inside it"
            )
            yield MusiklaError("the tempo changes here in only one of the parallel parts", change.place, hint)
            return


def _controls(one: Outline, two: Outline) -> Iterator[MusiklaError]:
    for second in two.controls:
        voice = "voice", second.voice
        if not all(voice in part.settings or not part.is_known for part in (one, two)):
            continue  # a part with no notes of that voice only moves the control
        if (first := _in_force(one, second)) and first.value != second.value and _sounds_after(one, two, first, second):
            message = f"two parallel parts set the {second.control} of :{second.voice or 'default'} differently"
            hint = "a control acts on the whole voice, so give each part its own, as in :left = :piano; :right = :piano"
            yield MusiklaError(f"{message}, and the later setting holds for both", second.place, hint)
            return


def _in_force(part: Outline, control: ControlChange) -> ControlChange | None:
    """The part's own setting of the same control at that moment, or else its next."""
    same = [each for each in part.controls if (each.voice, each.control) == (control.voice, control.control)]
    return next((each for each in reversed(same) if each.offset <= control.offset + _SLACK), same[0] if same else None)


def _sounds_after(one: Outline, two: Outline, first: ControlChange, second: ControlChange) -> bool:
    both_set = max(first.offset, second.offset)
    return both_set != UNKNOWN and min(one.length, two.length) > both_set + _SLACK
