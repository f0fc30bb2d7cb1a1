"""Reads the measures of one part."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from ..standard import NOTE_VALUES
from .attributes import LETTERS, MOST_STAVES, Attributes, within
from .barlines import read_barline
from .directions import DirectionReader
from .document import Document, Exact, number_in, text_of
from .instruments import drum_at
from .lyrics import read_lyric
from .model import Bar, Chord, Head, Instrument, Part, Sheet, divided
from .notations import read_notations
from .values import velocity_of

Children = dict[str, Element]


class Cursor:
    """The place in a bar. Many files round the notes of a tuplet, so it keeps the file's count beside the true one."""

    def __init__(self) -> None:
        self.offset: Exact = 0
        self._counted: Exact = 0
        self._known: dict[Exact, Exact] = {0: 0}

    def advance(self, counted: Exact, length: Exact) -> None:
        self._counted += counted
        self.offset += length
        self._known[self._counted] = self.offset

    def move(self, steps: Exact) -> None:
        counted = max(self._counted + steps, 0)
        if self.offset + steps == 0:
            counted = 0
        self.offset = self._known.get(counted, counted)
        self._counted = counted


class PartReader:
    """Fills a part with chords and directions, and the sheet's bars with what all parts share."""

    def __init__(self, document: Document, sheet: Sheet, part: Part) -> None:
        self._document, self._sheet, self._part = document, sheet, part
        self._attributes = Attributes(document, sheet.quarter)
        self._directions = DirectionReader(document, sheet, part, self._attributes)
        self._instrument = next(iter(part.instruments))
        self._verses: dict[str, int] = {}
        #: The latest staff of each voice, for a note that names none.
        self._staves: dict[str, int] = {}
        self._pitches: dict[object, tuple[int, int, Exact]] = {}
        self._cursor = Cursor()
        self._chord: Chord | None = None
        self._backups = 0

    def read(self, at: int, measure: Element) -> None:
        bar, attributes, directions = self._sheet.bars[at], self._attributes, self._directions
        self._cursor, self._chord, self._backups = Cursor(), None, 0
        cursor, metre = self._cursor, attributes.metre
        bar.size += len(measure)
        for element in measure:
            tag = element.tag
            if tag == "note":
                self._note(element, at, bar)
            elif tag == "backup":
                cursor.move(-attributes.steps(self._document.child(element, "duration")))
                self._backups += 1
            elif tag == "forward":
                cursor.move(attributes.steps(self._document.child(element, "duration")))
                bar.padded = max(bar.padded, cursor.offset)
            elif tag == "attributes":
                for clef, staff, name in attributes.read(element):
                    directions.add(clef, at, cursor.offset, staff, "clef", name)
                metre = metre if cursor.offset and metre else attributes.metre
            elif tag in ("direction", "sound", "harmony"):
                directions.read(element, at, cursor.offset)
                self._instrument = directions.instrument or self._instrument
            elif tag == "barline":
                read_barline(self._document, self._sheet.bars, at, element)
            elif tag == "figured-bass":
                self._document.leave_out(element, "the figures of a figured bass")
            elif tag not in ("print", "grouping", "link", "bookmark", "listening"):
                self._document.warn(element, f"<{tag[:30]}> is no part of a measure, and is left out", "unknown")
        if bar.metre and metre and bar.metre != metre:
            self._document.warn(measure, "the parts differ in metre; all get the bars of the top one")
        bar.metre = bar.metre or metre

    def _note(self, note: Element, at: int, bar: Bar) -> None:
        document, cursor = self._document, self._cursor
        children = {child.tag: child for child in note}
        voice = text_of(children.get("voice")) or str(self._backups + 1)
        if "staff" in children:
            self._staves[voice] = document.whole(children["staff"], 0, MOST_STAVES) or 1
        staff = self._staves.get(voice, 1)
        grace = children.get("grace")
        counted, length = (0, 0) if grace is not None else self._lengths(note, children)
        chord = self._chord
        if chord is None or "chord" not in children or bool(chord.grace) != (grace is not None):
            chord = self._chord = Chord(note, at, cursor.offset, length, voice, staff, self._attributes.key(staff))
            if grace is not None:
                chord.grace = True if grace.get("slash") == "yes" else "appoggiatura"
                if grace.attrib.keys() & {"steal-time-previous", "steal-time-following", "make-time"}:
                    document.warn(grace, "grace notes are played in the usual way, not with the times given here")
            self._part.chords.append(chord)
            cursor.advance(counted, length)
            if "rest" in children and not chord.offset and _fills_bar(children):
                bar.padded = max(bar.padded, cursor.offset)
            elif cursor.offset > bar.filled:
                bar.filled = cursor.offset
        elif length != chord.length and "type" in children and _looks(note) == _looks(chord.element):
            length = chord.length  # old programs give the later notes of a chord a wrong <duration>
        head = None
        if "cue" in children:
            document.leave_out(note, "cue notes, which are silent,")
            return
        if "rest" not in children and (length or grace is not None):
            head = self._head(note, children, length, staff)
        elif "rest" not in children:
            document.leave_out(note, "notes of no length")
        if head:
            chord.heads.append(head)
        if "notations" in children:
            for notations in note.findall("notations"):
                for dynamics in read_notations(document, notations, chord, head):
                    self._directions.dynamics(dynamics, at, chord.offset, staff)
        if "lyric" in children:
            for lyric in note.findall("lyric"):
                read_lyric(lyric, chord, self._verses)

    def _lengths(self, note: Element, children: Children) -> tuple[Exact, Exact]:
        """As the file counts it, and as it is meant."""
        if "duration" not in children:
            if (length := self._value(note, children)) is None:
                raise self._document.error(note, "this <note> has no <duration>")
            return length, length
        counted = self._attributes.steps(children["duration"])
        if (length := self._value(note, children)) and length != counted:
            error, division = max(length - counted, counted - length), self._attributes.division
            is_close, is_tuplet = error * 8 < length, "time-modification" in children
            # The last note of a tuplet may make up for the rounding of all the others.
            if (is_close or is_tuplet) and error < division * (8 if is_close and is_tuplet else 1):
                return counted, length
        return counted, counted

    def _value(self, note: Element, children: Children) -> Exact | None:
        """The length that its looks give it."""
        if not (value := NOTE_VALUES.get(text_of(children.get("type")))):
            return None
        halves = 1 << min(len(note.findall("dot")), 8)
        upper, lower = 4 * self._sheet.quarter * value.numerator * (2 * halves - 1), value.denominator * halves
        if (ratio := children.get("time-modification")) is not None:
            upper *= self._document.whole(self._document.child(ratio, "normal-notes"), 0, 10_000)
            lower *= self._document.whole(self._document.child(ratio, "actual-notes"), 0, 10_000)
        return divided(upper, lower) if lower else None

    def _head(self, note: Element, children: Children, length: Exact, staff: int) -> Head | None:
        document, instruments = self._document, self._part.instruments
        named = children["instrument"].get("id", "") if "instrument" in children else None
        instrument = instruments[named if named in instruments else self._instrument]
        cents: Exact = 0
        if "pitch" in children:
            written = (self._attributes.transposition(staff), *[(each.tag, each.text) for each in children["pitch"]])
            if written not in self._pitches:
                self._pitches[written] = self._pitch(children["pitch"], staff)
            pitch, spelling, cents = self._pitches[written]
            program, drums = instrument.program, instrument.drums
            if drums and instrument.drum is not None and named:
                pitch = instrument.drum
        elif "unpitched" in children:
            pitch, spelling = self._drum(children, instrument, bool(named) or len(instruments) == 1), 0
            program, drums = instrument.program if instrument.drums else 1, True
        else:
            raise document.error(note, "this <note> has no <pitch>, <unpitched> or <rest>")
        if not 0 <= pitch <= 127:
            document.leave_out(note, "notes beyond the range of MIDI")
            return None
        head = Head(note, pitch, spelling, cents, length, staff, program, drums)
        if note.get("dynamics"):
            head.velocity = velocity_of(document, note)
        head.printed = note.get("print-object") != "no"
        if "tie" in children:
            ties = [tie.get("type") for tie in note.findall("tie")]
            head.starts_tie, head.stops_tie = "start" in ties, "stop" in ties
        if "notehead" in children and not drums and text_of(children["notehead"]) != "normal":
            document.leave_out(children["notehead"], "the shapes of note heads")
        if note.get("pizzicato") == "yes":
            document.warn(note, "pizzicato notes are played as the others are")
        return head

    def _pitch(self, pitch: Element, staff: int) -> tuple[int, int, Exact]:
        """The sounding pitch, its spelling and its cents."""
        document = self._document
        step = document.child(pitch, "step")
        if not (letter := LETTERS.get(text_of(step).upper())):
            raise document.error(step, f'<step> must be a letter from A to G, not "{text_of(step)[:30]}"')
        alter = 0 if (element := pitch.find("alter")) is None else document.number(element, -12, 12)
        semitones, fifths = self._attributes.transposition(staff)
        octave = document.whole(document.child(pitch, "octave"), -1, 10)
        # A quarter tone counts from the note that is nearer to the natural one.
        sharps = (
            alter if isinstance(alter, int) else int(alter * Fraction(999, 1000) + Fraction(1 if alter > 0 else -1, 2))
        )
        cents = divided(100 * (alter - sharps + semitones - int(semitones)), 1)
        number = 12 * (octave + 1) + letter[1] + sharps + int(semitones)
        return number, within(letter[0] + 7 * sharps + fifths, -15, 19), cents

    def _drum(self, children: Children, instrument: Instrument, is_certain: bool) -> int:
        if instrument.drum is not None and is_certain:
            return instrument.drum
        unpitched = children["unpitched"]
        self._document.warn(unpitched, "the file does not say which drum this is, so its place on the staff decides")
        octave = number_in(text_of(unpitched.find("display-octave")))
        return drum_at(f"{text_of(unpitched.find('display-step'))}{octave}", text_of(children.get("notehead")))


def _looks(note: Element) -> tuple[str, int]:
    return text_of(note.find("type")), len(note.findall("dot"))


def _fills_bar(children: Children) -> bool:
    return children["rest"].get("measure") == "yes" or text_of(children.get("type")) in ("", "whole")
