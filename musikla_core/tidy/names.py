"""Names for voices and variables. Those that come from a file are text, and are cut down to what is safe."""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ..music.events import quoted
from ..music.instruments import INSTRUMENTS, VOICES
from ..music.voice import Voice
from ..notation.marks import part_name
from ..syntax import notes
from ..syntax.lexer import CONSTANTS, KEYWORDS, OPERATORS

_LONGEST = 32
#: The name that is most used for each instrument.
_INSTRUMENT_NAMES = {
    **dict(enumerate(INSTRUMENTS, 1)),
    **{
        VOICES[name].changes["instrument"]: name
        for name in reversed(VOICES)
        if name not in (*INSTRUMENTS, "default", "drums", "bass")
    },
}


def instrument_name(instrument: int, drums: bool) -> str:
    return "drums" if drums else _INSTRUMENT_NAMES[instrument]


class VoiceCode(NamedTuple):
    """How the source takes on a voice."""

    #: What its variables are named after.
    stem: str
    #: What each of them begins with.
    opening: str
    instrument: int
    #: The statement that defines it, if it needs one.
    definition: str = ""
    #: The variable that `opening` reads, which is then taken.
    reads: str = ""


class Naming:
    """Gives out each name once. A voice is a variable too, so `$flute = …` would change what `:flute` means."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._reserved = {*reserved, *KEYWORDS, *CONSTANTS, *OPERATORS, "using", "music", "sys", "default"}
        #: The name that each voice had in the music.
        self._voices: dict[str, str] = {}
        self._variables: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}

    def _is_usable(self, name: str) -> bool:
        is_name = len(name) <= _LONGEST and re.fullmatch(r"[^\W\d_]\w*", name) and name.isidentifier()
        return bool(is_name) and name not in self._reserved and not notes.ROW.fullmatch(name)

    def _stem(self, text: str, otherwise: str) -> str:
        stem = "_".join(re.findall(r"[^\W_]+", text.lower()))[:_LONGEST].strip("_")
        choices = (stem, f"{stem}_part", f"{otherwise}_{stem}"[:_LONGEST].strip("_"), "part")
        return next(filter(self._is_usable, choices))

    def voice(self, printed: str, voice: Voice) -> VoiceCode:
        """One that a score prints with this name."""
        base = instrument_name(voice.instrument, voice.drums)
        sound = f":{base}" + f" I{voice.instrument}" * (voice.drums and voice.instrument != 1)
        # A MIDI track with no name is called after its instrument, at length.
        stem = self._stem(printed.lower().replace(INSTRUMENTS[voice.instrument - 1].replace("_", " "), base), base)
        joined = printed.replace(" ", "_")
        for name in (joined.lower(), joined, voice.name):
            fits = part_name(voice.replace(name=name, patch=None)) == printed
            if not (fits and self._is_usable(name)) or name in self._voices:
                continue
            known = VOICES.get(name)
            if known and (known.changes["instrument"], known.changes["drums"]) == (voice.instrument, voice.drums):
                self._voices[name] = voice.name
                return VoiceCode(stem, f":{name}", voice.instrument, reads=name)
            # Voices are defined by predefined ones, so of those only the bass, which is also a singer, is redefined.
            if not known or name == "bass":
                self._voices[name] = voice.name
                return VoiceCode(stem, f":{name}", voice.instrument, f":{name} = {sound};", name)
        # One voice with two instruments going is two parts of one name.
        name, numbers = printed, count(2)
        while self._voices.setdefault(name, voice.name) != voice.name:
            name = f"{printed} {next(numbers)}"
        return VoiceCode(stem, f"{sound} setvoice({quoted(name)})", voice.instrument, reads=base)

    def variable(self, wanted: str, avoid: Container[str] = (), first: int = 2) -> str:
        """If the name is taken, it gets a number from `first` up."""
        name = wanted
        while name in self._variables or name in avoid or name in self._reserved:
            name = f"{wanted}_{next(self._numbers.setdefault(wanted, count(first)))}"
        self._variables.add(name)
        return name
