"""Staccato dots, and the `%%musikla` directive."""

from pathlib import Path

import pytest

from musikla_core import Marker, Music, Note, save

from .abc_tunes import music, notes, rhythm, table, tune


@table(r"""
    .C D .[EG] A          ==> 1 0 1 1 0
    !staccato!C +dot+D E  ==> 1 1 0
    ."Am"!f!C D           ==> 1 0
    .(3CDE                ==> 1 0 0
    .C-C D-.D             ==> 1 1
    .{g}C {.g}D           ==> 0 1 0 0
    .(CD) E.-E .z F.|G    ==> 0 0 0 0 0
""")
def test_a_dot_marks_its_note_and_changes_no_sound(text, expected):
    assert " ".join(str(int("staccato" in note.marks)) for note in notes(tune(text))) == expected
    assert "{" in text or not any(note.written for note in notes(tune(text)))
    assert rhythm(tune(text)) == rhythm(tune(text.replace(".", "").replace("!staccato!", "").replace("+dot+", "")))


def test_dots_are_written_back():
    save(music(tune(".C D .[EG] A")), "again.abc")
    assert Path("again.abc").read_text().endswith("%%MIDI chordattack 0\n.C2 D2 .[EG]2 A2 |]\n")


@table("""
    %%musikla staccato=1/4;.C D                       ==> C@0+1/4 D@1+1
    %%musikla legato=1/2;.C D                         ==> C@0+1 D@1+1/2
    %%musikla staccato=1/2;C3-|.C                     ==> C@0+2
    %%musikla swing=3/4;C/D/ (3E/F/G/                 ==> C@0+3/4 D@3/4+1/4 E@1+1/3 F@4/3+1/3 G@5/3+1/3
    %%musikla swing=2/3 staccato=1/2;.C/.D/           ==> C@0+1/3 D@2/3+1/6
    %%musikla swing=2/3;C/|D/E/                       ==> C@0+1/2 D@1/2+2/3 E@7/6+1/3
    |:C/D/[r:musikla swing=2/3]E/F/:|                 ==> C@0+1/2 D@1/2+1/2 E@1+2/3 F@5/3+1/3 C@2+1/2 D@5/2+1/2 E@3+2/3 F@11/3+1/3
    V:1;%%musikla legato=1/2;C;V:2;E                  ==> C@0+1/2 E@0+1
    [r:musikla wrote this]C                           ==> C@0+1
""")
def test_the_directive_is_played(text, expected):
    warnings = []
    music(tune(text), warnings)
    assert (rhythm(tune(text)), warnings) == (expected, [])


def test_in_the_header_it_holds_for_every_voice():
    assert rhythm(tune("V:1;C;V:2;E", "%%musikla legato=1/2")) == "C@0+1/2 E@0+1/2"


@pytest.mark.parametrize("setting", ["swing=1", "swing=0", "staccato=3/2", "legato=1/0", "swing", "groove=1/2"])
def test_a_bad_setting_is_skipped_with_a_warning(setting):
    warnings = []
    played = notes(tune(f"%%musikla {setting} staccato=1/2;.C"), warnings=warnings)
    assert played[0].duration == 0.5
    assert len(warnings) == 1 and f"`{setting}` is not understood" in warnings[0]


def test_the_word_swing_alone_is_a_marker():
    events = list(music(tune('"^Swing"C/D/')).events())
    assert [event.text for event in events if isinstance(event, Marker)] == ["Swing"]
    assert rhythm(tune('"^Swing"C/D/')) == "C@0+1/2 D@1/2+1/2"


def test_a_note_may_have_fields_of_its_own_with_the_names_of_details():
    class Exam(Note):
        marks: int = 7
        written: str = "yes"

    save(Music.from_events([Exam(60, duration=4)]), "exam.abc")
    assert Path("exam.abc").read_text().endswith("C8 |]\n")
