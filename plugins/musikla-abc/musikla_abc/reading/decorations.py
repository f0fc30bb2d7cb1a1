"""The signs and words over the notes: what is played, what is printed, and what a listener would miss."""

import re

from musikla_core import ChordSymbol, Place, Words

from ..marks import DECORATIONS, DYNAMICS, HAIRPINS, ORNAMENTS, SFORZANDI
from ..text import Meaning, asks_for_a_jump, chord_symbol, decoded, is_marker
from .bars import SUSTAIN, Attachment, Printed
from .tune_warnings import TuneWarnings
from .voice import WrittenVoice

_DYNAMICS = DYNAMICS | {"pppp": 12, "ffff": 127}
_PEDAL = {"ped": 127, "ped(": 127, "ped-up": 0, "ped-end": 0, "ped)": 0}
_MARKS = {decoration: mark for mark, decoration in DECORATIONS.items()}
_MARKS |= {"dot": "staccato", ".": "staccato", ">": "accent", "emphasis": "accent", "^": "marcato", "trill(": "trill"}
_MARKS |= {"invertedfermata": "fermata", "lowermordent": "mordent", "uppermordent": "inverted_mordent"}
_MARKS |= {"staccatissimo": "staccatissimo"}
_HAIRPINS = {name: mark for mark, sign in HAIRPINS.items() for name in (mark, sign)}
#: Decorations that a score has as words.
_WORDS = {"fine": "Fine", "segno": "Segno", "coda": "Coda", "dacapo": "Da Capo", "dacoda": "Da Coda"}
_SYMBOLS = {"~": "roll", "H": "fermata", "M": "lowermordent", "O": "coda", "P": "uppermordent", "S": "segno"}
_SYMBOLS |= {"T": "trill", "R": "roll", "J": "slide", "L": "accent"}
_UNPLAYED = re.compile(
    r"""(?P<jump>d\.?[cs]\b.*|da\ ?(?:capo|coda).*|dal\ ?segno.*|to\ ?coda|segno|coda|fine)
    | (?P<ornament>trill[()]?|(?:lower|upper)?mordent|pralltriller|(?:inverted)?turn|arpeggio)
    | (?P<roll>roll|(?:inverted)?turnx|slide|trem[1-4]|/{1,4}|[~-][()]|gliss.*|bend|shape)
    | (?P<fermata>(?:inverted)?fermata)
    | (?P<hairpin>(?:crescendo|diminuendo|[<>])[()]|cresc\.?|decresc\.?|dim\.?)
    | (?P<octave>(?:8v|15m)[ab][()]?)
    | (?P<drum>drum)""",
    re.VERBOSE | re.IGNORECASE,
)
_WARNINGS = {
    "jump": ("jumps such as D.C. and D.S. are not played", "give the order of parts in the header, as in P:ABA"),
    "ornament": (
        "ornaments such as trills are printed, but played as plain notes",
        "%%musikla ornaments=on plays them",
    ),
    "roll": ("ornaments such as rolls and slides are played and printed as plain notes", None),
    "fermata": ("fermatas are printed, but not held", "%%musikla fermata=2 holds them"),
    "hairpin": ("a crescendo or diminuendo is printed, but not played", "%%musikla hairpins=on plays a hairpin"),
    "octave": ("notes under an 8va sign are played in the octave of their letters", "[K:octave=1] moves them"),
    "drum": ("drum patterns are not played", "write the drums as a voice with clef=perc"),
}
_DEFINITION = re.compile(r'([~H-Wh-w])\s*=\s*(?:[!+]([^!]{1,40})[!+]|("[^"]{0,200}")|([\w.()<>-]{1,40}))')


class Decorations:
    """Applies dynamics, marks and words to a voice, and warns of decorations that are not played."""

    def __init__(self, warnings: TuneWarnings) -> None:
        self._warnings = warnings
        #: What the tune's `U:` fields make of a letter: a decoration's name, or words with their quotes.
        self.defined: dict[str, str] = {}
        #: What a remark says of the next words.
        self.meaning: Meaning | None = None
        #: The next marker is not played again on a repeat.
        self.is_once = False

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
            voice.change(velocity=_DYNAMICS[name], dynamic=name[:3])
        elif name in _PEDAL:
            voice.attachments.append(Attachment((SUSTAIN, _PEDAL[name]), place))
        elif name in SFORZANDI:
            voice.marks["sforzando"] = name
        elif mark := _MARKS.get(name):
            voice.marks[mark] = True
            is_played = voice.style.phrasing.played(mark) or (
                mark in ORNAMENTS and voice.style.phrasing.ornaments != "off"
            )
            if (mark in ORNAMENTS or mark in ("fermata", "strum")) and not is_played:
                self.warn("fermata" if mark == "fermata" else "ornament", place)
        elif name[-1:] in ("(", ")") and (mark := _HAIRPINS.get(name[:-1])):
            voice.spans.open_hairpin(mark) if name[-1] == "(" else voice.spans.close_hairpin()
            if voice.style.phrasing.hairpins == "off":
                self.warn("hairpin", place)
        elif name != "trill)" and (found := _UNPLAYED.fullmatch(name)):
            self.warn(found.lastgroup or "", place)
            if found.lastgroup in ("jump", "hairpin"):
                _print(Words, _WORDS.get(name, name), place, voice)

    def words(self, text: str, place: Place, voice: WrittenVoice) -> None:
        """A chord symbol or an annotation, without its quotes."""
        words = decoded(re.sub(r"^(?:[\^_<>]|@[-\d.]*+,?[-\d.]*+)", "", text))
        if meaning := self.meaning:
            self.meaning = None
            self._follow(meaning.kind, words if meaning.text is None else meaning.text, place, voice)
            return
        self.remark(text.lstrip("^_"), place)
        if text.startswith("^") and is_marker(words):
            self._follow("marker", words, place, voice)
        elif chord := chord_symbol(text):
            _print(ChordSymbol, chord, place, voice)
        elif words:
            _print(Words, words, place, voice)

    def _follow(self, kind: str, text: str, place: Place, voice: WrittenVoice) -> None:
        if kind == "marker":
            voice.attachments.append(Attachment(text, place, self.is_once))
            self.is_once = False
        elif kind == "sign":
            self.sign(text, place, voice)
        elif kind in ("words", "chord"):
            _print(Words if kind == "words" else ChordSymbol, text, place, voice)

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


def _print(kind: type[ChordSymbol | Words], text: str, place: Place, voice: WrittenVoice) -> None:
    voice.attachments.append(Attachment(Printed(kind, text), place))
