"""Reading tunes. They were all made up for these tests."""

import json
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from musikla_abc.plugin import musikla_inputs
from plugin_fixtures import examples

from musikla_core import Control, Key, Marker, MusiklaError, Note, Score, Title
from musikla_core.testing import check_reader, run

from .abc_tunes import music, notes, pitches, rhythm, table, tune

BOOK = """%abc-2.1
L:1/4

This is a book.

X:1
T:The First Reel
K:G
GABc|

X:7
T:Caf\\'e Reel % a comment
T:Second Name
K:D
DEFG|

Some words about it: a|b.
X:8
T:Broken
K:G
GA[Bc|d4|

X:9
T:Last
K:C
c4|
"""


@table("""
    G                   ==> C D E F# G A B
    F#m                 ==> C# D E F# G# A B
    Bb major            ==> C D D# F G A A#
    Ador                ==> C D E F# G A B
    D Mixolydian        ==> C D E F# G A B
    EPhr                ==> C D E F G A B
    F lyd               ==> C D E F G A B
    Bloc                ==> C D E F G A B
    Cb                  ==> B3 C# D# E F# G# A#
    D =c ^g             ==> C D E F# G# A B
    Dphr ^f             ==> C D D# F# G A A#
    Dmix=c              ==> C D E F# G A B
    Dmix=c^g            ==> C D E F# G# A B
    Bn                  ==> C# D# E F# G# A# B
    D exp _b _e         ==> C D D# F G A A#
    HP                  ==> C# D E F# G A B
    none                ==> C D E F G A B
    bass                ==> C D E F G A B
    G clef=bass         ==> C D E F# G A B
    Gm bass middle=d    ==> C D D# F G A A#
    G treble-8          ==> C3 D3 E3 F#3 G3 A3 B3
    C octave=1          ==> C5 D5 E5 F5 G5 A5 B5
    C transpose=2       ==> D E F# G A B C#5
    C transpose = 2     ==> D E F# G A B C#5
    C treble -8         ==> C3 D3 E3 F3 G3 A3 B3
    clef=G-8            ==> C3 D3 E3 F3 G3 A3 B3
    C clef=treble^8     ==> C D E F G A B
""")
def test_keys(text, expected):
    assert pitches(tune("CDEFGAB", key=text)) == expected


@table("""
    C, c c' C,, c,'                                  ==> C3 C5 C6 C2 C5
    ^F F f =F F | ^^F __B | F                        ==> F# F# F#5 F F G A F
    %%propagate-accidentals octave;^F F f            ==> F# F# F5
    I:propagate-accidentals not;^F F                 ==> F# F
    F [K:D] F;K:F;F B [K:clef=bass] B                ==> F F# F A# A#
    "Am"!trill!~C .D +fermata+HE "^a|b:|%" TuF y2 G  ==> C D E F G
    C D % E;w:la la;W:a verse;+:more;r:remark;F [r:G] ==> C D F
    C\\;D $ E! F `G #*?@ A                           ==> C D E F G A
    %%begintext;A B;;C;%%endtext;D                   ==> D
    %%score () {|} 1;C                               ==> C
    C;;D                                             ==> C
    +CEG+ +f+ +ff+ A                                 ==> C E G A
    %%MIDI transpose 2;C;%%MIDI rtranspose 2;C       ==> D E
    C|["Coda" D E|["Am"FA]                           ==> C D E F A
    [CE;G] A                                         ==> C E G A
""")
def test_pitches_and_what_is_not_played(text, expected):
    assert pitches(tune(text)) == expected


@table("""
    C2 D/ E// F3/2 G/4 z A          ==> C@0+2 D@2+1/2 E@5/2+1/4 F@11/4+3/2 G@17/4+1/4 A@11/2+1
    C>D E<F G>>A                    ==> C@0+3/2 D@3/2+1/2 E@2+1/2 F@5/2+3/2 G@4+7/4 A@23/4+1/4
    [CE]>z (D>.E)                   ==> C@0+3/2 E@0+3/2 D@2+3/2 E@7/2+1/2
    (3CDE F                         ==> C@0+2/3 D@2/3+2/3 E@4/3+2/3 F@2+1
    (3:2:2C2D (3::2Ez2 F            ==> C@0+4/3 D@4/3+2/3 E@2+2/3 F@4+1
    (2CD [M:6/8] (5EzzzF            ==> C@0+3/2 D@3/2+3/2 E@3+3/5 F@27/5+3/5
    (3:2:4C(3D/E/z/ F               ==> C@0+2/3 D@2/3+2/9 E@8/9+2/9 F@4/3+1
    C-C2-|C D -D E-F                ==> C@0+4 D@4+2 E@6+1 F@7+1
    ^F4-|F F                        ==> F#@0+5 F@5+1
    ^F-=F C-zC                      ==> F#@0+1 F@1+1 C@2+1 C@4+1
    [C-E][CF]-[CF]                  ==> C@0+3 E@0+1 F@1+2
    [C2E]/ [CE2] G                  ==> C@0+1 E@0+1/2 C@1+1 E@1+2 G@2+1
    {DE}C {/A}G                     ==> D@0+1/4 E@1/4+1/4 C@1/2+1/2 A@1+1/4 G@5/4+3/4
    {D2E2}C                         ==> D@0+1/4 E@1/4+1/4 C@1/2+1/2
    (3{D}CEF                        ==> D@0+1/6 C@1/6+1/2 E@2/3+2/3 F@4/3+2/3
    {D}(3CEF                        ==> D@0+1/4 C@1/4+5/12 E@2/3+2/3 F@4/3+2/3
    (3(3CDE                         ==> C@0+2/3 D@2/3+2/3 E@4/3+2/3
    {[CE]D}G                        ==> C@0+1/4 E@0+1/4 D@1/4+1/4 G@1/2+1/2
    (C4{DE})|F                      ==> C@0+4 F@4+1
    %%MIDI gracedivider 8;{D}C      ==> D@0+1/8 C@1/8+7/8
    %%MIDI grace 1/2;{DE}C2         ==> D@0+1/2 E@1/2+1/2 C@1+1
    %%MIDI ratio 2 1;C>D            ==> C@0+4/3 D@4/3+2/3
    [Q:Allegro 1/4=ca. 120] C       ==> C@0+1/2
    Z2|C x|X|D                      ==> C@8+1 D@14+1
    C [L:1/8] D;L:1/2;E             ==> C@0+1 D@1+1/2 E@3/2+2
    C [Q:1/4=120] D [Q:"Slow" 1/8 1/8=30] E [Q:"Fast"] F ==> C@0+1 D@1+1/2 E@3/2+2 F@7/2+2
    [L:1/8][Q:120] C [Q:C2=120] D   ==> C@0+1/2 D@1/2+1/4
    C2 D2 & E4- | F4 & E4 |         ==> C@0+2 E@0+8 D@2+2 F@4+4
    C4 | D4 | && E4 | F4 | G4       ==> C@0+4 E@0+4 D@4+4 F@4+4 G@8+4
    R:hornpipe;C/D/ E G>A           ==> C@0+2/3 D@2/3+1/3 E@1+1 G@2+4/3 A@10/3+2/3
    V:1;C4|D4|;V:2;E2 [Q:1/4=120] F2|G4| ==> C@0+3 E@0+2 F@2+1 D@3+2 G@3+2
    |:C [Q:1/4=120] D:|             ==> C@0+1 D@1+1/2 C@3/2+1 D@5/2+1/2
    |:C D-|1 D:|2 D2|]              ==> C@0+1 D@1+2 C@3+1 D@4+3
""")
def test_rhythm(text, expected):
    assert rhythm(tune(text)) == expected


@table("""
    C|:D:|E                         ==> C D D E
    C|D:|E:|                        ==> C D C D E E
    C||D:|E||F:|                    ==> C D C D E F F
    |:C::D:|:E:||:F:|]              ==> C C D D E E F F
    |:C||D:|                        ==> C D C D
    C|: || |:D:|                    ==> C D D
    |:C|:D:|E|:F|                   ==> C C D D E F
    |::C::|D                        ==> C C C D
    |:C|1D:|2E||F                   ==> C D C E F
    |:C|[1D:|;[2E|:F:|              ==> C D C E F F
    |:C[1D:|[2E|]                   ==> C D C E
    |:C|1,3D:|2E:|4F|]              ==> C D C E C D C F
    |:C|1-3D:|4E|]                  ==> C D C D C D C E
    C[|]:|D                         ==> C C D
    |:C|["1."D:|["2."E|]            ==> C D C E
    |:C|["1st time"D:|["2nd"E|]     ==> C D C E
    |:C|["1., 2."D:|["3."E|]        ==> C D C D C E
    |:C|1D:|E                       ==> C D C E
    C|1D:|2E||F|1G:|2A|]            ==> C D C E F G F A
    C|1D:|2E|F|G|A:|                ==> C D C E F G A F G A
    |:C;D:|;A:|                     ==> C D C D A A
    P:A;C|;P:B;D:|                  ==> C D C D
    |:C|1D::2E|F:|                  ==> C D C E F E F
    |:C|1D:|:[2E|F:|                ==> C D C E F E F
    |:C|1D:||:2E|1F:|2G|]           ==> C D C E F E G
    |:C|1,2D::3E:|                  ==> C D C D C E E
    |:C|1D::2E::3F|]                ==> C D C E C F
    |:C|1D:|2|:E:|                  ==> C D C E E
    |:C:: |D:|                      ==> C C D D
    |:C:][:D:]                      ==> C C D D
""")
def test_repeats(text, expected):
    assert pitches(tune(text)) == expected


@table("""
    BA              ==> G D D C
    A2.(BA)2        ==> G C C D D C D D C
    ((AB)2A)        ==> G C D D C D D C
    A-B-A           ==> G C D D C
    Play it twice   ==> G C D G C D
""")
def test_parts(text, expected):
    assert pitches(tune("G|;P:A;C|;[P:B]D:|", f"P:{text}")) == expected


def test_parts_with_endings_and_with_voices():
    assert pitches(tune("P:A1;C|;P:B.;D|;P:D.S.;E|", "P:BA")) == "D E C"
    assert pitches(tune("P:A;C|[1D||[2E||", "P:AA")) == "C D C E"
    assert rhythm(tune("P:A;V:1;C2|;V:2;E|;P:B;V:1;D|;V:2;F|", "P:BA")) == "D@0+1 F@0+1 C@1+2 E@1+1"


@pytest.mark.parametrize(
    ("metre", "unit"), [("M:2/4\n", 16), ("M:3/4\n", 8), ("M:C|\n", 8), ("M:(2+3)/8\n", 16), ("M:none\n", 8), ("", 8)]
)
def test_the_unit_follows_the_metre(metre, unit):
    assert notes(f"X:1\n{metre}K:C\nC")[0].duration == Fraction(2, unit)


def test_voices_have_their_settings():
    header = 'T:Trio;V:S name="First violin";%%MIDI program 40;V:2 nm=Cello clef=bass;V:3;%%score S {2 | L} 3'
    body = "[V:S] !p!F [V:2] [K:Bb][M:6/8] B;V:3;%%MIDI channel 10;%%MIDI drummap c 38;c;V:L;C"
    found = [(note.pitch, note.velocity, note.voice) for note in notes(tune(body, header, "Em"))]
    assert [
        (pitch, velocity, voice.name, voice.instrument, voice.drums, voice.key, voice.beats, voice.tempo)
        for pitch, velocity, voice in found
    ] == [
        (66, 49, "first_violin", 41, False, Key(1, True), 4, 60),
        (70, 96, "cello", 43, False, Key(-2), 6, 40),
        (38, 96, "voice_3", 1, True, Key(1, True), 4, 60),
        (60, 96, "cello", 43, False, Key(1, True), 4, 60),
    ]


def test_notes_keep_their_spelling_and_place():
    found = notes(tune("F _G2 G [Ac]", key="D"))
    assert [(note.spelling, note.follows_key, note.place.text) for note in found] == [
        (6, True, "F"),
        (-6, False, "_G2"),
        (-6, False, "G"),
        (3, True, "[Ac]"),
        (7, True, "[Ac]"),
    ]
    assert (found[1].place.line, found[1].place.column, found[0].voice.name) == (6, 3, "default")


@table("""
    G|c4|d3|]                   ==> 1/4* 1 3/4
    G/A/|:c4|d3:|e|f4|          ==> 1/4* 1 3/4 1/4 1
    G-|G4|c4|                   ==> 1/4* 1 1
    |:c4|d3 z:|G|c4|            ==> 1 1 1/4 1
    c4|d5|e4|                   ==> 1 5/4 1
    [M:6/8]G/|c3|Z2|c3|         ==> 1/8* 3/4 3/4 3/4 3/4
""")
def test_bar_lines_stay_where_they_were_written(text, expected):
    piece = music(tune(text))
    bars = Score.from_events(piece.events(), piece.duration).bars
    assert " ".join(f"{bar.length}{'*' * bar.is_pickup}" for bar in bars) == expected
    assert {event.voice.whole_note for event in piece.events()} == {4}


@pytest.mark.parametrize(
    ("wanted", "first"),
    [
        (7, "D"),
        ("7", "D"),
        ("café reel", "D"),
        ("Cafe", "D"),
        ("second name", "D"),
        ("First Reel, The", "G"),
        (9, "C5"),
    ],
)
def test_a_tune_is_chosen_by_number_or_title(wanted, first):
    warnings = []
    assert pitches(BOOK, tune=wanted, warnings=warnings).split()[0] == first and not warnings


@pytest.mark.parametrize(
    ("wanted", "message", "hint"),
    [
        (2, "no tune with that number", "from 1 to 9"),
        ("reel", "2 tunes", '"Café Reel" (7)'),
        ("Lost", "no tune called", '"Last"'),
        (8, "tune.abc:21:3: this chord", "]"),
    ],
)
def test_a_tune_that_cannot_be_had(wanted, message, hint):
    with pytest.raises(MusiklaError, match=message) as caught:
        music(BOOK, tune=wanted)
    assert hint in caught.value.hint


def test_the_command_plays_the_first_tune_and_says_that_there_are_more(musikla):
    Path("My Book.ABC").write_text(BOOK)
    done = musikla("run", "My Book.ABC", "-o", "-")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert [event.get("text") or (event["pitch"], event["time"]) for event in events] == [
        "The First Reel",
        (67, 0),
        (69, 0.5),
        (71, 1),
        (72, 1.5),
    ]
    assert "has 4 tunes" in done.stderr and "tune = 9" in done.stderr
    assert (
        "My Book.ABC:21:3: error:" in musikla("run", "-c", 'read("My Book.ABC", tune = 8)', "-o", "-", status=1).stderr
    )


def test_words_above_the_staff_are_markers():
    events = music(tune('|:"^Verse"C "^4""^rit.""_low""Am"D:|')).events()
    assert [(event.text, event.time) for event in events if isinstance(event, Marker)] == [("Verse", 0), ("Verse", 2)]


def test_markers_and_the_pedal_are_read_back():
    def cues(events):
        return [(event.code(), event.time) for event in events if isinstance(event, Marker | Control)]

    written = run('L/4 C marker("Été") D sustainon() E sustainoff() F marker("B") G', outputs=["out.abc"]).events
    assert cues(run('read("out.abc")').events) == cues(written) and len(cues(written)) == 4


def test_a_pedal_that_is_held_to_the_end_comes_up_there():
    run("L/4 sustainon() C4 sustainoff()", outputs=["out.abc"])
    events = run('read("out.abc") D').events
    assert [(event.value, event.time) for event in events if isinstance(event, Control)] == [(127, 0), (0, 4)]


def test_a_hornpipe_can_be_read_as_written():
    Path("tune.abc").write_text(tune("C/D/", "R:Hornpipe"))
    assert [note.time for note in run('read("tune.abc", swing = false)').notes] == [0, Fraction(1, 2)]


@table(r"""
    \"Uber \'et\'e \ss \/o \cc      ==> Über été ß ø ç
    &eacute; \u00e9 100\% R&B \\    ==> é é 100% R&B \
""")
def test_titles(text, expected):
    assert [event.text for event in music(f"T:{text}\nK:C\nC").events() if isinstance(event, Title)] == [expected]


@table("""
    C [DE F|            ==> 6:3: this chord is not closed
    C {DE               ==> 6:3: these grace notes are not closed
    C "Am D             ==> 6:3: this text is not closed
    C “Am”D             ==> 6:3: `“` (left double quotation mark) has no meaning
    V:1 name=“Alto”;C   ==> 6:10: `“` (left double quotation mark) has no meaning
    K:G treble–8;C      ==> 6:11: `–` (en dash) has no meaning
    C D/0               ==> 6:3: this number cannot be 0
    C c''''''           ==> 6:3: this note has pitch 144
    C [K:H]             ==> 6:6: this is not a key
    K:Gfoo              ==> 6:3: there is no mode called foo
    M:3/0               ==> 6:3: this is not a metre
    L:x                 ==> 6:3: this is not a note length
    Q:1/4=0             ==> 6:3: this is not a tempo
    %%MIDI program 300  ==> 6:3: a program must be
    C (& D & E          ==> 6:3: this overlay is not closed
    (& C & (& D & E &)  ==> 6:8: an overlay cannot begin inside another
    K:C sound=_B        ==> 6:3: sound takes two notes
    m:~C=C/0;D ~C       ==> 7:3: this number cannot be 0
    "Am"|               ==> 1:1: this tune has no notes
""")
def test_errors_have_their_place(text, expected):
    with pytest.raises(MusiklaError) as caught:
        music(tune(text))
    assert str(caught.value).startswith(f"tune.abc:{expected}")


@pytest.mark.parametrize(
    ("text", "message"), [("", "no ABC tune"), ("Dear John,\n", "no ABC tune"), ("X:1\nT:x\nCDE\n", "no key")]
)
def test_files_that_hold_no_tune(text, message):
    with pytest.raises(MusiklaError, match=message):
        music(text)


def test_each_kind_of_slip_is_said_once_in_the_order_of_the_text():
    warnings = []
    assert pitches(tune("P:A;C 2 D ] E 3 ]", "P:AB"), warnings=warnings) == "C D E"
    assert warnings == [
        "tune.abc:5:3: no part is called B, so it is left out",
        "tune.abc:8:3: `2` belongs to no note, and is skipped",
        "tune.abc:8:7: `]` belongs to no note, and is skipped",
    ]


@table("""
    C|D|;;E|F|                  ==> 8:1: this music is left out, since the blank line before it ends the tune
    C|D|;;V:2;EF|               ==> 9:1: this music is left out
    K:E flat;E                  ==> 6:3: `flat` is skipped: a key is written like K:Eb
    K:B b;E                     ==> 6:3: `b` is skipped
    K:G Mnor;E                  ==> 6:3: `Mnor` is skipped
    C F# G                      ==> 6:3: the # after this note is skipped
    C|;Happy day                ==> 7:3: this looks like words
    V:1;C4|D4|E4|;V:2;C4|D3|E4| ==> 9:3: this bar lasts 3/4 of a whole note in voice 2, but 1 in voice 1
""")
def test_a_slip_that_changes_the_tune_is_pointed_out(text, expected):
    warnings = []
    music(tune(text), warnings)
    assert len(warnings) == 1 and warnings[0].startswith(f"tune.abc:{expected}")


def test_a_line_of_the_header_that_is_no_field_is_pointed_out():
    warnings = []
    assert pitches(tune("C", "DEF|"), warnings=warnings) == "C"
    assert warnings == ["tune.abc:5:1: this line is skipped: it is no field, and music begins only after K:"]


@pytest.mark.parametrize(
    "body", ["K:D exp ^f =c treble-8 middle=d;uvC", 'V:1 name="“Al”";C4|D|;V:2;C4|D4|', "C|;;W:a verse;Words."]
)
def test_what_is_right_gets_no_warning(body):
    warnings = []
    music(tune(body), warnings)
    assert warnings == []


HOSTILE = {
    "endings": tune("|:C|1-999999999 D:|"),
    "empty endings": tune("C|:|1-999999999 :|"),
    "colons": tune("|" + ":" * 100_000 + "C4" + ":" * 100_000 + "|"),
    "part count": tune("P:A;C", "P:A99999999999999"),
    "parts in parts": tune("P:A;C", "P:" + "(" * 50 + "A" + ")9" * 50),
    "parts and repeats": tune("P:A;|:C/64|1-3000D/64:|", "P:A3000"),
    "part brackets": tune("P:A;C", "P:" + "(" * 200_000 + "A" + ")" * 200_000),
    "chord brackets": tune("[" * 200_000),
    "grace brackets": tune("{" * 200_000),
    "tuplets": tune("(3(5" * 100_000 + "C"),
    "notes": tune("|:CDEFG|1-50000 A:|", "L:1/512"),
    "fractions": tune("".join(f"C/{number}" for number in range(9000, 9100))),
    "length": tune("C" + "9" * 100_000),
    "slashes": tune("C" + "/" * 100_000),
    "bars of rest": tune("Z9999 Z9999 Z9999 C"),
    "tempo": tune("[Q:1/999999=1] C"),
    "layers": tune("C&" * 200),
    "macros": tune("".join(f"m:~C{number}=C;" for number in range(300))),
    "voices": tune("".join(f"[V:{number}]C" for number in range(2000))),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_hostile_sizes_are_refused(name):
    with pytest.raises(MusiklaError, match=r"more (ways )?than|too (large|short|deeply)|not closed|at most"):
        music(HOSTILE[name])


@table("""
    CDEF|GA [           ==> 6:7: this tune has more than 5 notes
    C| | | | | | [      ==> 6:12: this tune has more than 5 signs like `|`
""")
def test_a_tune_that_is_too_long_is_not_read_to_its_end(text, expected, monkeypatch):
    monkeypatch.setattr("musikla_abc.reading.body.MOST_EVENTS", 5)
    with pytest.raises(MusiklaError) as caught:
        music(tune(text))
    assert str(caught.value) == f"tune.abc:{expected}"


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").rstrip().encode(),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.replace(" ", "\t").replace("\n", " \n  ").encode(),
    ],
)
def test_files_as_people_save_them(saved):
    Path("tune.abc").write_bytes(
        saved("X: 1\nT:Été doux\nM: 3/4\nQ:1/4 = 90\nK:A dor\n%%MIDI program 73\nF2 G2 [A c]2 |\n")
    )
    title, *found = run('read("tune.abc")').events
    assert title.text == "Été doux"
    assert [(note.pitch, note.time * 3, note.instrument) for note in found] == [
        (66, 0, 74),
        (67, 2, 74),
        (69, 4, 74),
        (72, 4, 74),
    ]


def test_it_keeps_the_promises_of_a_reader():
    Path("book.abc").write_text(BOOK)
    assert check_reader(*musikla_inputs(), "book.abc").duration == 2


SIGNS = [
    *"CFgzxZ^_=,'/0123[]{}()|:&-<>!+\"\\%. \n",
    "|:",
    ":|",
    "[1",
    "|2",
    "(3",
    "::",
    "&&",
    "(&",
    "&)",
    "[K:G]",
    "^/",
    "[V:1]",
    "[V:2]",
    "[P:A]",
    "[P:B]",
    "C4",
    "٣",
    "²",
]
VALUES = st.lists(
    st.sampled_from(
        [
            *'ABGb#m013/=+-() "^',
            "1/4",
            "clef=",
            "octave=",
            "sound=",
            "instrument=",
            "perc",
            "percmap ",
            "n",
            "t=",
            "name=",
            "treble-8",
            "exp",
            "none",
            "hornpipe",
            "MIDI ",
            "program ",
            "channel 10",
            "drummap ",
            "beat ",
            "score ",
            "²",
        ]
    ),
    max_size=5,
).map("".join)
FIELDS = st.builds("\n{}:{}\n".format, st.sampled_from("KLMQPVIRTXUm+"), VALUES)


@settings(
    max_examples=examples(500),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.lists(FIELDS | st.just("\nP:A2B\n"), max_size=2),
    st.lists(st.sampled_from(SIGNS) | st.sampled_from(["C", "D2|", "[CE]", "|1", ":|2", "E-"]) | FIELDS, max_size=25),
)
def test_only_our_own_errors_come_out(header, body):
    with suppress(MusiklaError):
        piece = music(f"X:1{''.join(header)}\nK:C\n{''.join(body)}")
        assert all(
            event.duration > 0 and event.end <= piece.duration for event in piece.events() if isinstance(event, Note)
        )


def test_the_corpus_check_agrees_with_abc2midi_and_fails_when_it_should(program, module):
    program("abc2midi"), module("mido")

    def check():
        return subprocess.run(
            [sys.executable, Path(__file__).with_name("check_abc_corpus.py"), "."], capture_output=True, text=True
        )

    Path("book.abc").write_text(tune("P:A;G|:{a}c>d (3efg|^f2-f[FA]|1c4:|2C4||;P:B;f4:|", "P:ABA", "Gm"))
    assert "1 of 1 tunes" in (done := check()).stdout and done.returncode == 0
    Path("trill.abc").write_text(tune("TC4|"))
    assert "1 of 2 tunes" in (done := check()).stdout and done.returncode == 1
