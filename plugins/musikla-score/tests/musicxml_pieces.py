"""Small MusicXML scores for the tests of reading. There are 12 divisions to a quarter note, which lasts a second."""

import re
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from musikla_score.reading.file import read_file

from musikla_core import Note, Written

FORWARD = '<barline location="left"><repeat direction="forward"/></barline>'
BACKWARD = '<barline location="right"><repeat direction="backward"/></barline>'


def note(name, quarters=1, more="", notations="", before="", attributes=""):
    """The name is such as C4, Bb3 or r."""
    if name == "r":
        sound = "<rest/>"
    else:
        step, signs, octave = re.fullmatch(r"([A-G])([#b]*)(\d)", name).groups()
        alter = f"<alter>{signs.count('#') - signs.count('b')}</alter>" if signs else ""
        sound = f"<pitch><step>{step}</step>{alter}<octave>{octave}</octave></pitch>"
    duration = f"<duration>{quarters * 12}</duration>" if quarters else ""
    notations = notations and f"<notations>{notations}</notations>"
    lyrics = "".join(re.findall("<lyric.*</lyric>", more))
    return f"<note {attributes}>{before}{sound}{duration}{more.replace(lyrics, '')}{notations}{lyrics}</note>\n"


def direction(sign, sound="", more=""):
    return f"<direction><direction-type>{sign}</direction-type>{more}{sound and f'<sound {sound}/>'}</direction>\n"


def words(text, sound=""):
    return direction(f"<words>{text}</words>", sound)


def dynamic(name, more=""):
    return direction(f"<dynamics><{name}/></dynamics>", more=more)


def wedge(kind):
    return direction(f'<wedge type="{kind}"/>')


def lyric(text, verse=1, syllabic="single", more=""):
    return f'<lyric number="{verse}"><syllabic>{syllabic}</syllabic><text>{text}</text>{more}</lyric>'


def backup(quarters):
    return f"<backup><duration>{quarters * 12}</duration></backup>"


def metre(beats, unit=4):
    return f"<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>"


def ending(numbers, kind="start"):
    side = "left" if kind == "start" else "right"
    return f'<barline location="{side}"><ending number="{numbers}" type="{kind}"/></barline>'


def part(*bars, attributes=None, tempo=60):
    opening = f"<attributes><divisions>12</divisions>{metre(4) if attributes is None else attributes}</attributes>"
    opening += f'<sound tempo="{tempo}"/>' if tempo else ""
    return "".join(
        f'<measure number="{at + 1}">{"" if at else opening}\n{bar}</measure>\n' for at, bar in enumerate(bars)
    )


def score(*parts, entries=(), head=""):
    entries = entries or [f"<part-name>Part {number}</part-name>" for number in range(len(parts))]
    listing = "".join(f'<score-part id="P{number}">{entry}</score-part>' for number, entry in enumerate(entries))
    body = "".join(f'<part id="P{number}">{each}</part>' for number, each in enumerate(parts))
    return f'<score-partwise version="4.0">{head}<part-list>{listing}</part-list>\n{body}</score-partwise>'


class Reading:
    """What came of reading a file's text or bytes."""

    def __init__(self, content, name="score.musicxml"):
        self.warnings = []
        with TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else content)
            self.music = read_file(
                Path(folder, name), lambda message, place: self.warnings.append((place.line, message))
            )
        self.events = list(self.music.events())
        self.notes = self.of(Note)
        self.printed = [each for each in self.notes if (each.written or Written()).printed]
        self.pitches = [each.pitch for each in self.notes]
        self.timed = [(each.time, each.pitch, each.duration) for each in self.notes]

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def marks(self, name):
        return [each.marks.get(name) for each in self.printed]


def heard(*bars, **options):
    return Reading(score(part(*bars, **options)))


HALF = Fraction(1, 2)
