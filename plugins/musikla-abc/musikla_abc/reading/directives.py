"""The `%%` and `I:` lines that bear on the sound. The rest are for printing, and none opens another file."""

import re
from fractions import Fraction

from musikla_core import Place

from ..pitches import ALTERATIONS, SEMITONES
from .fields import whole_number
from .voice import WrittenVoice

_DRUM_CHANNEL = 10


class Directives:
    def __init__(self) -> None:
        #: For each voice that shares a staff or a brace, the first voice there.
        self.leaders: dict[str, str] = {}
        #: Instruments that were given to a channel rather than to a voice.
        self.programs: dict[int, int] = {}
        self.channels: dict[str, int] = {}
        #: A grace note takes this share of its written length from the note that it leads to...
        self.grace_scale = Fraction(1, 4)
        #: ...unless they are all to take this share of that note.
        self.grace_share: Fraction | None = None
        #: What `>` leaves of the note after it, if not the usual.
        self.broken: Fraction | None = None

    def obey(self, place: Place, voice: WrittenVoice) -> None:
        match re.sub(r"^MIDI\s*=", "MIDI ", place.text).split():
            case ["propagate-accidentals", "not" | "octave" | "pitch" as reach]:
                voice.tuning.reach = reach
            case ["MIDI", "nobarlines"]:
                voice.tuning.reach = "not"
            case ["score" | "staves", *words]:
                self._group(" ".join(words))
            case ["MIDI", "program", channel, program, *_] if program.isdecimal():
                self.programs[whole_number(channel, 0, 16, "a channel", place)] = _instrument(program, place)
            case ["MIDI", "program", program, *_]:
                voice.change(instrument=_instrument(program, place))
            case ["MIDI", "voice", *words]:
                if found := re.search(r"instrument ?= ?(\d+)", " ".join(words)):
                    voice.change(instrument=whole_number(found[1], 1, 128, "an instrument", place))
            case ["MIDI", "channel", channel, *_]:
                self.channels[voice.label] = whole_number(channel, 0, 16, "a channel", place)
                voice.change(drums=self.channels[voice.label] == _DRUM_CHANNEL)
            case ["MIDI", "transpose", semitones, *_]:
                voice.tuning.shifts["MIDI"] = whole_number(semitones, -127, 127, "transpose", place)
                voice.change(key=voice.tuning.key)
            case ["MIDI", "rtranspose", semitones, *_]:
                shift = whole_number(semitones, -127, 127, "rtranspose", place)
                voice.tuning.shifts["MIDI"] = voice.tuning.shifts.get("MIDI", 0) + shift
                voice.change(key=voice.tuning.key)
            case ["MIDI", "gracedivider", divider, *_]:
                self.grace_scale, self.grace_share = (
                    Fraction(1, whole_number(divider, 1, 999, "a divider", place)),
                    None,
                )
            case ["MIDI", "grace", share, *_] if "/" in share:
                upper, lower = (whole_number(text, 1, 999, "each number", place) for text in share.split("/", 1))
                self.grace_share = Fraction(upper, lower)
            case ["MIDI", "ratio", first, second, *_]:
                long, short = (whole_number(text, 1, 999, "each number", place) for text in (first, second))
                self.broken = Fraction(2 * short, long + short)
            case ["MIDI", "beat", _, velocity, *_]:
                voice.change(velocity=whole_number(velocity, 0, 127, "a velocity", place))
            case ["MIDI", "drummap", note, drum, *_]:
                if found := re.fullmatch(r"(\^\^?|__?|=)?([A-Ga-g])([,']{0,6})", note):
                    sign, letter, marks = found.groups()
                    octave = 5 + letter.islower() + marks.count("'") - marks.count(",")
                    written = 12 * octave + SEMITONES[letter.upper()] + ALTERATIONS.get(sign, 0)
                    voice.tuning.drum_map[written] = whole_number(drum, 0, 127, "a drum", place)

    def _group(self, layout: str) -> None:
        for group in re.findall(r"\{[^{}]*+\}|\([^()]*+\)", layout):
            if labels := re.findall(r"[^\s(){}\[\]|*]+", group):
                self.leaders.update(dict.fromkeys(labels[1:], labels[0]))


def _instrument(program: str, place: Place) -> int:
    """ABC counts programs from 0."""
    return min(whole_number(program, 0, 128, "a program", place) + 1, 128)
