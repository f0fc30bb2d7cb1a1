"""Parallel parts that disagree about their tempo, or about a control of the voice that they share."""

from collections.abc import Iterator, Sequence
from itertools import combinations, zip_longest

from ..music.errors import MusiklaError
from ..music.voice import DEFAULT_VOICE
from .outline import MOST_TEMPOS, UNKNOWN, ControlChange, Outline, TempoChange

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


def _changes(part: Outline) -> list[TempoChange]:
    return [each for each in part.tempos if not each.tempo or (each.offset and each.tempo != each.before)]


def _tempo(part: Outline, others: list[Outline], starts_section: bool) -> Iterator[MusiklaError]:
    if opening := _opening(part):
        unset = [other for other in others if not other.tempos and other.is_known]
        has_none = opening.tempo != DEFAULT_VOICE.tempo and any(("tempo", None) in other.settings for other in unset)
        if has_none or (starts_section and any(("tempo", opening.tempo) not in other.settings for other in unset)):
            message = f"{opening.place.text} sets the tempo of only one of the parallel parts"
            hint = f"for all of them, write T{opening.tempo}; before the parts; or give each part its own tempo"
            yield MusiklaError(message, opening.place, hint)
            return
    for other in others if _changes(part) else ():
        change = _missed_change(part, other) if other.is_known else None
        if change and (change.offset < part.length - _SLACK or part.length == UNKNOWN):
            hint = (
                "change it in every part at that point, or end the parts with ; and change it between sections"
                if change.tempo
                else "put all the parts inside it"
            )
            yield MusiklaError("the tempo changes here in only one of the parallel parts", change.place, hint)
            return


def _missed_change(part: Outline, other: Outline) -> TempoChange | None:
    """The first after which the other part starts a note at the old tempo."""
    ours, theirs, opening = _changes(part), _changes(other), _opening(other)
    # A part that names its tempo may have one of its own, or may rest by the clock, as in the code that we write.
    if opening and (opening.tempo != ours[0].before or part.has_rests or other.has_rests):
        return None
    for change, answer in zip_longest(ours, theirs[: len(ours)]):
        if answer is None:
            goes_on = other.last_note and other.last_note >= change.offset - _SLACK
            is_sure = not theirs or (UNKNOWN not in (part.length, other.length) and len(other.tempos) < MOST_TEMPOS)
            return change if goes_on and is_sure else None
        if UNKNOWN in (change.offset, answer.offset) or not (change.tempo and answer.tempo):
            return None
        if abs(change.offset - answer.offset) > _SLACK:
            return change if (answer.last_note or 0) >= change.offset - _SLACK else None
        if change.tempo != answer.tempo:
            return None
    return None


def _controls(one: Outline, two: Outline) -> Iterator[MusiklaError]:
    for second in two.controls:
        names = {("voice", second.voice), ("voice", None if second.voice == "default" else second.voice)}
        if not all(names & part.settings or not part.is_known for part in (one, two)):
            continue  # a part with no notes of that voice only moves the control
        if (first := _in_force(one, second)) and first.value != second.value and _sounds_after(one, two, first, second):
            message = f"two parallel parts set the {second.control} of :{second.voice} differently"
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


def idle_controls(piece: Outline) -> Iterator[MusiklaError]:
    """Those of a voice that has no note in the whole piece. A bare controller may be meant for a device."""
    voices = {name or "default" for field, name in piece.settings if field == "voice"}
    for control in piece.controls if piece.is_known and voices else ():
        if control.voice not in voices and not control.control.startswith("controller"):
            example = f":{min(map(str, voices))} {control.place.text}"
            hint = f"a control acts on the voice that it is written in, as in {example}"
            yield MusiklaError(
                f"this {control.control} is for :{control.voice}, which plays no note", control.place, hint
            )
