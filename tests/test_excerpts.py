"""A piece from one bar or marker to another, and with voices left out."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from keys_support import Rig
from support import compact, music, musikla, table, write

from musikla_core import Bend, Control, MusiklaError, Note, Score, Source
from musikla_core.engine.excerpt import Passage
from musikla_core.music.ticks import from_seconds


def excerpt(code, start=None, end=None, seconds=None, take=None, solo=(), mute=()):
    rig = Rig()
    rig.player.mutes.soloed, rig.player.mutes.muted = set(solo), set(mute)
    rig.play(code, take, seconds and from_seconds(seconds), Passage(start, end))
    assert not rig.errors
    return rig


def point(word):
    return None if word == "-" else int(word) if word.isdigit() else word


def asked(text):
    """`FROM TO: CODE`, with - for neither."""
    points, code = text.split(":", 1)
    return excerpt(code, *map(point, points.split()))


@table(r"""
    2 -: C4 D4 E4                                   ==> 62+4 64+4
    - 3: C4 D4 E4                                   ==> 60+4 62+4
    1 4: C4 D4 E4                                   ==> 60+4 62+4 64+4
    0 -: C4 D4                                      ==> 60+4 62+4
    2 3: C12                                        ==> 60+4
    2 -: C4 r4 D                                    ==> 62@4
    2 -: C2~C4 D | E4 F                             ==> 60+2 65@0 62@2
    3 -: S3/4 C3 T120 D3 S2/4 E2 F2                 ==> 64 65
    2 -: C2 T120 D2 E                               ==> 64+1/2
    2 -: C2 S3/4 D3 E3                              ==> 62+3 64+3
    0 1: S1/4 G S4/4 c4                             ==> 67
    2 -: S1/4 G S4/4 c4 d4                          ==> 74+4
    2 -: S6/8 C3 D3/2                               ==> 62
    2 -: staccato(C D E F2 G)                       ==> 67@1+1/2
    2 -: C3 swing(D/ E/ F/ G/)                      ==> 65+2/3 67+1/3
    B -: C marker("B") D E                          ==> 62 64
    B B: C marker("B") D marker("B") E              ==> 62
    A B: marker("B") C marker("A") D marker("B") E  ==> 62
    B 2: C marker("B") D E F G                      ==> 62 64 65
    - B: C2 | r marker("B")                         ==> 60
    500 501: (C D E) * true                         ==> 62 64 60 62
""")
def test_a_passage(code, expected):
    assert asked(code).heard == expected


@table(r"""
    3 -: C4 D4                                      ==> there is no bar 3: the piece ends at bar 2
    2 -: $x = 1                                     ==> there is no bar 2
    verse -: marker("Verse") C                      ==> did you mean Verse?
    Coda -: marker("Verse") C marker("End") D       ==> the markers are Verse, End
    - Coda: C                                       ==> write marker("Coda")
    B A: marker("A") C marker("B") D                ==> 'A' does not come after the marker 'B'
    B 2: C4 D marker("B") E                         ==> bar 2 is not after the marker 'B'
    B -: C marker("B")                              ==> nothing follows the marker 'B'
    3 -: C4 $oops D4 E4                             ==> $oops is not defined
    B C: C400 * true                                ==> does not come in the first
""")
def test_a_passage_that_is_not_there(code, expected):
    with pytest.raises(MusiklaError) as caught:
        asked(code)
    assert expected in f"{caught.value.message} {caught.value.hint}"


def test_an_error_after_the_passage_does_not_matter():
    assert asked("- 2: C4 D4 $oops").heard == "60+4"


def test_an_end_past_the_piece_is_pointed_out():
    rig = asked("- 9: C4 D")
    assert (rig.heard, rig.duration) == ("60+4 62", 5)
    assert [each.message for each in rig.warnings] == ["the piece ends at bar 2, before bar 9"]


def test_a_passage_lasts_to_its_end_and_a_duration_counts_from_its_start():
    assert asked("2 4: C4 D r7 E").duration == 8
    rig = excerpt("C4 D2 E2 F", 2, seconds=3)
    assert (rig.heard, rig.duration) == ("62+2 64", 3)


def test_the_controls_that_hold_come_first():
    code = "cc(7, 90) sustainon() bend(1) C2 cc(7, 50) cc(10, 3) C2 cc(10, 99) D | :cello cc(7, 20)"
    *before, note = (each for each in excerpt(code, 2).events if isinstance(each, Control | Bend | Note))
    settings = [(each.voice.name, getattr(each, "control", "bend"), each.time) for each in before]
    assert sorted(settings, key=str) == [("cello", 7, 0), *[("default", each, 0) for each in ("bend", 10, 64, 7)]]
    assert [each.value for each in before if isinstance(each, Control)] == [127, 20, 50, 99] and note.pitch == 62


def test_a_note_that_a_panic_ended_is_not_held_across():
    assert asked("2 -: C8 | r panic() r3 D").heard == "62"


def test_the_code_that_is_skipped_still_runs():
    assert asked("2 -: $n = 0; for $i in 0..6 { $n += 1; C + $n }").heard == "65 66"


def test_a_take_is_replayed_from_the_bar():
    code = "$n = 0; @keyboard hold extend { a: c }; @keyboard { s: { $n = 2 } }; for $i in 0..3 { C4 + $n }"
    assert excerpt(code, 2, 3, take="s@1000 +a@3000 -a@5000 +a@7000 -a@9000").heard == "72 62@0+4 72@3"


@pytest.mark.parametrize("passage", [(None, 3), (None, "End"), (0, None)])
def test_code_in_a_passage_waits_for_the_keys_before_it(passage):
    code = "$n = 0; @keyboard { s: { $n = 2 } }; for $i in 0..4 { C2 + $n }; marker('End')"
    assert excerpt(code, *passage, take="s@1500").heard == "60+2 62+2 62+2 62+2"


SETTINGS = ["S3/4", "S4/4", "S6/8", "S2/2", "S5/8", "T90", "T60", "T144"]
NOTES = ["C", "D/", "E2", "F3/2", "[GB]3", "r", "r/", "A5", "(c/3 d/3 e/3)", "(C2 | E/)"]
pieces = st.lists(st.sampled_from(SETTINGS + NOTES * 3), min_size=3, max_size=30).map(
    lambda each: " ".join(each) + " c"
)


def bar_lines(piece):
    """The number and the start in seconds of each bar of the score."""
    score, time, tempo = Score.from_events(piece.events(), piece.duration), 0, None
    for number, bar in enumerate(score.bars, 1 - score.bars[0].is_pickup):
        yield number, time
        marks = [*bar.tempos] if bar.tempos and bar.tempos[0].offset == 0 else [tempo._replace(offset=0), *bar.tempos]
        for tempo, end in zip(marks, [*(each.offset for each in marks[1:]), bar.length], strict=True):
            time += (end - tempo.offset) / tempo.beat * Fraction(60) / tempo.per_minute


@given(pieces, st.data())
def test_bars_are_those_of_the_score(code, data):
    piece = music(code)
    lines = [*bar_lines(piece), (None, piece.duration)]
    index = data.draw(st.integers(0, len(lines) - 2))
    (first, start), (last, end) = lines[index], lines[data.draw(st.integers(index + 1, len(lines) - 1))]
    notes = [each for each in piece.events() if isinstance(each, Note) and each.time < end and each.end > start]
    expected = [(max(each.time, start) - start, min(each.end, end) - start, each.pitch) for each in notes]
    rig = excerpt(code, first, last)
    assert sorted((each.time, each.end, each.pitch) for each in rig.events if isinstance(each, Note)) == sorted(
        expected
    )
    assert rig.duration == end - start


def test_an_upbeat_that_the_score_finds_is_bar_zero():
    code = "S3/4 G " + "c2 d e2 d c3 G2 G " * 4 + "c2"
    assert next(bar_lines(music(code))) == (0, 0)
    assert excerpt(code, 1, 2).heard == "72+2 74"


TRIO = ":flute cc(7, 9) c d | :cello C,3 | :drums C,,"


@pytest.mark.parametrize(
    ("solo", "mute", "expected"),
    [
        ("flute", "", {72, 74}),
        ("flute drums", "", {72, 74, 36}),
        ("", "cello", {72, 74, 36}),
        ("cello", "cello", set()),
    ],
)
def test_solo_and_mute_keep_the_length(solo, mute, expected):
    rig = excerpt(TRIO, solo=solo.split(), mute=mute.split())
    assert {each.pitch for each in rig.events if isinstance(each, Note)} == expected
    assert any(isinstance(each, Control) for each in rig.events) == (72 in expected)
    assert rig.duration == 3 and not rig.warnings


def test_what_keys_play_is_muted_too():
    assert excerpt("@keyboard { a: (:cello C,); s: E }", take="a@0 s@0", mute=["cello"]).heard == "64"


@pytest.mark.parametrize(("name", "hint"), [("celo", "did you mean cello?"), ("tuba", "cello, drums, flute")])
def test_a_voice_that_never_plays_is_pointed_out(name, hint):
    (warning,) = excerpt(TRIO, solo=[name]).warnings
    assert name in warning.message and hint in warning.hint


def test_the_flags_reach_every_output():
    code = "L/4 T600 (:flute c4 d4 e4 | :cello C12)"
    done = musikla("-c", code, "--from", "2", "--to=3", "--mute", ":cello", "-o", "part.mkl", "-o", "-")
    assert [(each["pitch"], each["time"]) for each in map(json.loads, done.stdout.splitlines())] == [(74, 0)]
    again = Rig()
    again.player.play(again.interpreter.load(Source("part.mkl", Path("part.mkl").read_text())))
    assert compact(each for each in again.events if isinstance(each, Note)) == "74+2/5i74"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--from 2.5", "a bar's number or a marker"),
        ("--to=-1", "a bar's number"),
        ("--from 3 --to 3", "--from 3 --to 4"),
    ],
)
def test_flags_that_name_no_passage(flags, said):
    done = musikla("-c", "C", *flags.split(), "-o", "-")
    assert done.returncode == 2 and said in done.stderr


def test_a_missing_bar_leaves_the_old_file():
    write("old.jsonl", "old")
    assert musikla("-c", "C", "--from", "5", "-o", "old.jsonl").returncode == 1
    assert Path("old.jsonl").read_text() == "old"


def test_an_output_keeps_its_own_option_of_the_same_name():
    plugin = """
from musikla_core import *

class Letter(Output):
    def send(self, event):
        print(self.target.options["from"], event.pitch)

@hook
def musikla_outputs():
    return [OutputFormat("letter", "", Letter, targets=("letter",), options=(Option("from", "", str),))]
"""
    done = musikla("-i", write("letter.py", plugin), "-c", "C D", "--from", "2", "-o", "letter", "--from", "me")
    assert done.stdout == "me 62\n"
