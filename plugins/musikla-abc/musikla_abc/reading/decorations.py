"""The signs and words over the notes: those that are played, and those that a listener would miss."""

import re

from musikla_core import Place

from ..text import asks_for_a_jump, decoded, is_marker
from .bars import SUSTAIN, Attachment
from .tune_warnings import TuneWarnings
from .voice import WrittenVoice

_DYNAMICS = {"pppp": 12, "ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127, "ffff": 127}
_PEDAL = {"ped": 127, "ped(": 127, "ped-up": 0, "ped-end": 0, "ped)": 0}
_STACCATO = ("staccato", "dot", ".")
_SYMBOLS = {"~": "roll", "H": "fermata", "M": "lowermordent", "O": "coda", "P": "uppermordent", "S": "segno"}
_SYMBOLS |= {"T": "trill", "R": "roll", "J": "slide"}
_UNPLAYED = re.compile(
    r"""(?P<jump>d\.?[cs]\b.*|da\ ?(?:capo|coda).*|dal\ ?segno.*|to\ ?coda|segno|coda|fine)
    | (?P<ornament>trill[()]?|roll|(?:lower|upper)?mordent|pralltriller|(?:inverted)?turnx?|slide|arpeggio
        |trem[1-4]|/{1,4}|[~-][()]|gliss.*|bend|shape)
    | (?P<fermata>(?:inverted)?fermata)
    | (?P<hairpin>(?:crescendo|diminuendo|[<>])[()]|cresc\.?|decresc\.?|dim\.?)
    | (?P<octave>(?:8v|15m)[ab][()]?)
    | (?P<drum>drum)""",
    re.VERBOSE | re.IGNORECASE,
)
_WARNINGS = {
    "jump": ("jumps such as D.C. and D.S. are not played", "give the order of parts in the header, as in P:ABA"),
    "ornament": ("ornaments such as trills and rolls are played as plain notes", None),
    "fermata": ("fermatas are not held", None),
    "hairpin": ("a crescendo or diminuendo is not played", "dynamics such as !p! and !f! are"),
    "octave": ("notes under an 8va sign are played in the octave of their letters", "[K:octave=1] moves them"),
    "drum": ("drum patterns are not played", "write the drums as a voice with clef=perc"),
}
_DEFINITION = re.compile(r'([~H-Wh-w])\s*=\s*(?:[!+]([^!]{1,40})[!+]|("[^"]{0,200}")|([\w.()<>-]{1,40}))')


class Decorations:
    """Applies dynamics, pedal signs, dots and markers to a voice, and warns of decorations that are not played."""

    def __init__(self, warnings: TuneWarnings) -> None:
        self._warnings = warnings
        #: What the tune's `U:` fields make of a letter: a decoration's name, or words with their quotes.
        self.defined: dict[str, str] = {}
        #: The exact text of the next marker, from an `[r:marker=...]` remark.
        self.exact_marker: str | None = None
        #: The next words are no marker, as an `[r:no marker]` remark says.
        self.skips_words = False

    def define(self, place: Place) -> None:
        if found := _DEFINITION.fullmatch(place.text):
            self.defined[found[1]] = found[2] or found[3] or found[4]
        else:
            hint = "write it like U:T=!trill!, with ~ or a letter from H to W or h to w"
            self._warnings.add("symbol", place, "this defines no symbol, and is skipped", hint)

    def symbol(self, letter: str, place: Place, voice: WrittenVoice) -> None:
        if meaning := self.defined.get(letter) or _SYMBOLS.get(letter):
            if meaning.startswith('"'):
                self.words(meaning[1:-1], place, voice)
            else:
                self.sign(meaning, place, voice)

    def sign(self, name: str, place: Place, voice: WrittenVoice) -> None:
        if name in _DYNAMICS:
            voice.change(velocity=_DYNAMICS[name])
        elif name in _PEDAL:
            voice.attachments.append(Attachment((SUSTAIN, _PEDAL[name]), place))
        elif name in _STACCATO:
            voice.has_dot = True
        elif found := _UNPLAYED.fullmatch(name):
            self.warn(found.lastgroup or "", place)

    def words(self, text: str, place: Place, voice: WrittenVoice) -> None:
        """A chord symbol or an annotation, without its quotes."""
        if self.skips_words:
            self.skips_words = False
            return
        if self.exact_marker is not None:
            voice.attachments.append(Attachment(self.exact_marker, place))
            self.exact_marker = None
            return
        self.remark(text.lstrip("^_"), place)
        if text.startswith("^") and is_marker(words := decoded(text[1:])):
            voice.attachments.append(Attachment(words, place))

    def remark(self, text: str, place: Place) -> None:
        if asks_for_a_jump(text):
            self.warn("jump", place)

    def symbol_line(self, place: Place) -> None:
        """An `s:` field."""
        names = re.findall(r"!([^!\s]++)!", place.text)
        if any(name in _DYNAMICS or name in _PEDAL or _UNPLAYED.fullmatch(name) for name in names):
            self._warnings.add("s:", place, "the signs of an s: line are not played", "put them before their notes")

    def warn(self, kind: str, place: Place) -> None:
        self._warnings.add(kind, place, *_WARNINGS[kind])
