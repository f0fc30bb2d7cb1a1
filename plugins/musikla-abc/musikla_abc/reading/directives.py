"""The `%%` and `I:` lines that bear on the sound. The rest are for printing, and none opens another file."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from musikla_core import Place

from ..pitches import written_note
from .bars import Attachment
from .drums import DrumMap, drum_called
from .fields import interval, whole_number
from .staves import LABEL
from .tune_warnings import TuneWarnings
from .voice import WrittenVoice

_BANK_SELECT = (0, 32)
#: %%MIDI commands that turn off, or only prepare, what is not played anyway.
_HARMLESS = re.compile(
    r"""(?:(?:gchord|drum|drone)off|nobeataccents|noportamento|temperamentnormal|makechordchannels|chordname
    |fermata(?:fixed|proportional)|deltaloudness)(?:\ .*)?
    | (?:(?:random)?chordattack|trim|expand|chordvol|bassvol|portamento)\ 0(?:/\d+)?""",
    re.VERBOSE,
)
#: The other commands of abc2midi, by what they would add.
_UNPLAYED = {
    "an accompaniment from the chord symbols": r"gchord(?:on|bars)?|(?:chord|bass)(?:prog|vol)|control",
    "a drum pattern": r"drum(?:on|bars)?",
    "a drone": r"drone(?:on)?",
    "another tuning": r"temperament\w*|tuningsystem|snt",
    "a change of pitch in mid-note": r"pitchbend|portamento|bend(?:velocity|string\w*)",
    "a controller that moves in mid-note": r"controlstring|controlcombo",
    "a pattern of accents": r"beatstring|beataccents|ptstress|stressmodel",
    "a gap or an overlap between notes": r"trim|expand",
    "a spreading of chords": r"(?:random)?chordattack",
}


class Directives:
    """Applies a tune's directives, and holds the settings that they change."""

    def __init__(self, warnings: TuneWarnings, voice_called: Callable[[str, Place], WrittenVoice]) -> None:
        self._warnings, self._voice_called = warnings, voice_called
        #: For each voice that shares a staff or a brace, the first voice there.
        self.leaders: dict[str, str] = {}
        #: Each %%score, with the voices that it shows.
        self.layouts: list[tuple[Place, list[str]]] = []
        #: The text of the first.
        self.staves = ""
        #: A `%%musikla` has asked for accents, ornaments, fermatas or strums to be played.
        self.plays_marks = False
        #: Instruments that were given to a channel rather than to a voice.
        self.programs: dict[int, int] = {}
        #: The drums mapped by any voice, which the other voices share, and the place of the first mapping.
        self.drum_map = DrumMap()
        self.drum_map_place: Place | None = None
        self.has_percmap = False
        #: How far an accidental holds in its bar: "pitch" is every octave, or "octave", or "not".
        self.reach = "pitch"
        #: A grace note takes this share of its written length from the note that it leads to...
        self.grace_scale = Fraction(1, 4)
        #: ...unless they are all to take this share of that note.
        self.grace_share: Fraction | None = None
        #: What `>` leaves of the note after it, if not the usual.
        self.broken: Fraction | None = None

    def apply(self, place: Place, voice: WrittenVoice, moved: Sequence[WrittenVoice]) -> None:
        """A transposition or `%%musikla` is for the `moved` voices: all of them, if the music has not begun."""
        if re.match(r"MIDI\b", place.text, re.IGNORECASE):
            for command in re.split(r"\bMIDI\s*+=", place.text[4:].lstrip(" \t=")):
                self._apply_midi(command.split(), place, voice, moved)
            return
        match re.sub(r"^([\w-]++)\s*+=", r"\1 ", place.text).split():
            case ["propagate-accidentals", "not" | "octave" | "pitch" as reach]:
                self.reach = reach
            case ["score" | "staves", *words]:
                self._group(" ".join(words))
                self.layouts.append((place, LABEL.findall(" ".join(words))))
            case ["sound" | "shift" as name, notes]:
                _transpose(moved, f"I:{name}", interval(notes, name, place))
            case ["octave", octaves, *_]:
                _transpose(moved, "octave", 12 * whole_number(octaves, -10, 10, "octave", place))
            case ["clef", clef, *_]:
                voice.set_up(f"clef={clef}", place)
            case ["percmap", note, drum, *_]:
                self.has_percmap = True
                self._map_drum(note, drum, place, voice)
            case ["transpose", amount, *_] if amount != "0":
                message = "%%transpose moves only the printed music, so the notes are played as they are typed"
                self._warnings.add("transpose", place, message, "to move the sound, write it like K:C shift=CD")
            case ["musikla", *settings]:
                self._set_phrasing(settings, place, moved)
            case ["abc-include", *_]:
                self._warnings.add("include", place, "the included file is not read")
            case ["temperament" | "no-shift" as name, *_]:
                self._warnings.add(name, place, f"%%{name} is not obeyed")

    def _set_phrasing(self, settings: list[str], place: Place, voices: Sequence[WrittenVoice]) -> None:
        for setting in settings:
            for voice in voices:
                if phrasing := voice.style.phrasing.changed(setting):
                    voice.change(phrasing=phrasing)
                    self.plays_marks |= not setting.startswith(("swing", "staccato", "legato", "grace", "hairpins"))
                else:
                    hint = "write it like %%musikla swing=2/3 staccato=1/2 fermata=2 ornaments=on"
                    self._warnings.add("musikla", place, f"`{setting[:20]}` is not understood, and is skipped", hint)

    def _apply_midi(self, words: list[str], place: Place, voice: WrittenVoice, moved: Sequence[WrittenVoice]) -> None:
        match words:
            case ["nobarlines" | "barlines" as name]:
                self.reach = "pitch" if name == "barlines" else "not"
            case ["program", channel, program, *_] if program.isdecimal():
                number, instrument = whole_number(channel, 0, 16, "a channel", place), _instrument(program, place)
                if voice.bars and number == (voice.channel or voice.number):
                    voice.change(instrument=instrument)
                else:
                    self.programs[number] = instrument
            case ["program", "128", *_] if voice.has_percussion_clef:  # abcjs's number for the drums
                voice.change(instrument=None)
            case ["program", program, *_]:
                voice.change(instrument=_instrument(program, place))
            case ["voice", *rest]:
                self._set_voice(re.sub(" ?= ?", "=", " ".join(rest)).split(), place, voice)
            case ["channel", channel, *_]:
                voice.channel = whole_number(channel, 0, 16, "a channel", place)
            case ["transpose", semitones, *_]:
                _transpose(moved, "MIDI", whole_number(semitones, -127, 127, "transpose", place))
            case ["rtranspose", semitones, *_]:
                shift = whole_number(semitones, -127, 127, "rtranspose", place)
                for each in moved:
                    each.transpose("MIDI", each.pitch_state.shifts.get("MIDI", 0) + shift)
            case ["C" | "c", pitch, *_]:
                _transpose(moved, "middle C", whole_number(pitch, 0, 127, "a pitch", place) - 60)
            case ["gracedivider", divider, *_]:
                self.grace_scale = Fraction(1, whole_number(divider, 1, 999, "a divider", place))
                self.grace_share = None
            case ["grace", share, *_] if "/" in share:
                upper, lower = (whole_number(text, 1, 999, "each number", place) for text in share.split("/", 1))
                self.grace_share = Fraction(upper, lower)
            case ["ratio", first, second, *_]:
                long, short = (whole_number(text, 1, 999, "each number", place) for text in (first, second))
                self.broken = Fraction(2 * short, long + short)
            case ["beat", _, velocity, *_]:
                voice.change(velocity=whole_number(velocity, 0, 127, "a velocity", place))
            case ["beatmod", step, *_] if re.fullmatch(r"[+-]?[0-9]{1,3}", step):
                voice.change(velocity=max(min(voice.style.velocity + int(step), 127), 1))
            case ["control", control, value, *_] if re.fullmatch(r"[0-9]{1,3} [0-9]{1,3}", f"{control} {value}"):
                self._control(min(int(control), 127), min(int(value), 127), place, voice)
            case ["drummap", note, drum, *_]:
                self._map_drum(note, drum, place, voice)
            case [name, *_] if not _HARMLESS.fullmatch(" ".join(words)):
                self._skip(name, place)

    def _skip(self, name: str, place: Place) -> None:
        if what := next((what for what, names in _UNPLAYED.items() if re.fullmatch(names, name)), None):
            self._warnings.add(what, place, f"%%MIDI {name[:20]} asks for {what}, which is not played")
        else:
            self._warnings.add("MIDI", place, f"this %%MIDI {name[:20]} is not understood, and is skipped")

    def _set_voice(self, words: list[str], place: Place, voice: WrittenVoice) -> None:
        """`%%MIDI voice Tenor instrument=41 mute`, in which the label may be left out."""
        if words and "=" not in words[0] and words[0] != "mute":
            voice = self._voice_called(words[0], place)
        voice.is_muted = "mute" in words
        for name, _, value in (word.partition("=") for word in words):
            if name == "instrument":
                voice.change(instrument=whole_number(value, 1, 128, "an instrument", place))
            elif name == "bank" and value not in ("0", "1"):
                self._skip_bank(place)

    def _control(self, control: int, value: int, place: Place, voice: WrittenVoice) -> None:
        if control not in _BANK_SELECT:
            voice.attachments.append(Attachment((control, value), place))
        elif value:
            self._skip_bank(place)

    def _skip_bank(self, place: Place) -> None:
        self._warnings.add("bank", place, "this bank is not chosen: the instruments are those of General MIDI")

    def _map_drum(self, name: str, sound: str, place: Place, voice: WrittenVoice) -> None:
        """The sound is a number, a note of that pitch, or a name."""
        if sound.isdecimal():
            drum: int | None = whole_number(sound, 0, 127, "a drum", place)
        else:
            drum = as_note.pitch if (as_note := written_note(sound)) else drum_called(sound)
        if not (note := written_note(name)) or drum is None:
            hint = "give a note and a drum's number or General MIDI name, as in c 38 or c acoustic-snare"
            self._warnings.add("drum name", place, "this maps no note to a drum, and is skipped", hint)
            return
        voice.drum_map.add(note, drum)
        self.drum_map.add(note, drum)
        self.drum_map_place = self.drum_map_place or place

    def _group(self, layout: str) -> None:
        self.staves = self.staves or layout
        for group in re.findall(r"\{[^{}]*+\}|\([^()]*+\)", layout):
            if labels := LABEL.findall(group):
                self.leaders.update(dict.fromkeys(labels[1:], labels[0]))


def _transpose(voices: Sequence[WrittenVoice], cause: str, semitones: int) -> None:
    for voice in voices:
        voice.transpose(cause, semitones)


def _instrument(program: str, place: Place) -> int:
    """ABC counts programs from 0."""
    return min(whole_number(program, 0, 128, "a program", place) + 1, 128)
