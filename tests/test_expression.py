"""dynamics, legato, automate, and the values that change from note to note."""

from fractions import Fraction
from itertools import pairwise

import pytest
from keys_support import played
from support import compact, events, failure, heard, music, notes, table
from test_details import printed

import musikla_core as mk
from musikla_core import Control, Event, Music


@table(r"""
    dynamics(C D E; @[100, 50])                         ==> 60v100 62v50 64v100
    dynamics([CE] r D; @[100, 50])                      ==> 60v100 64@0v100 62@2v50
    dynamics(C D E; fun($note, $i) => 40 + $i * 10)     ==> 60v40 62v50 64v60
    dynamics(C D E; @["pp", none, 80.4])                ==> 60v33 62 64v80
    dynamics(C D; "p")::dynamics(90)                    ==> 60v90 62v90
    dynamics(C * 5; ramp(30, 90, 3))                    ==> 60v30 60v50 60v70 60v90 60v90
    dynamics(C * 3; wave(0, 100, 4, "triangle"))        ==> 60v0 60v50 60v100
    dynamics(C * 3; wave(100, 20, 4, "square"))         ==> 60v100 60v100 60v20
    dynamics(C T120 C C C; ramp(30, 90, 3))             ==> 60v30 60+1/2v50 60+1/2v70 60+1/2v90
    dynamics(C C; ramp(30, 90, 2)) / 2 * 2              ==> 60+1/2v30 60+1/2v60 60+1/2v30 60+1/2v60
    dynamics(C C; ramp(30, 90, 0))                      ==> 60v90 60v90
    dynamics(C C; $n => ramp(30, 90, 2))                ==> 60v30 60v60
""")
def test_dynamics(code, expected):
    assert heard(code) == expected


def test_a_wave_over_endless_music_does_not_drift():
    velocities = [note.velocity for note in notes("T97 dynamics(C/3 * true; wave(10, 110, 4/3))", seconds=200)]
    assert velocities[:960] == [10, 60, 110, 60] * 240


def test_an_effect_s_signal_follows_stretching_and_cutting():
    def timing(change):
        def through(context: mk.Context, music: Music, value: object) -> Music:
            return mk.apply_effect(context, music, "x", {"value": value}, lambda name, value: value)

        piece = mk.evaluate(f"L/4; through(C T120 D E; wave(0, 1, 4)){change}", through=through)
        return [(note.effects[0].position * 4, note.effects[0].speed) for note in piece.notes()]

    assert timing("") == [(0, 1), (1, 1), (2, 1)]
    assert timing(" / 2") == [(0, 2), (1, 2), (2, 2)]
    assert timing("::slice(1000)") == [(1, 1), (2, 1)]


def test_what_is_no_note_has_the_velocity_of_its_voice():
    class Hit(Event):
        pass

    piece = mk.evaluate('dynamics($m * 2; @[50, "f"])', m=Music.from_events([Hit(duration=1)]))
    assert [event.voice.velocity for event in piece.events()] == [50, 96]


@table(r"""
    dynamics(C D E F; "fff")                                  ==> C4fff D4 E4 F4
    dynamics(C D E F; @["p", "p", "mp", "p"])                 ==> C4p D4 E4mp F4p
    V80 C dynamics(D; "f") E F                                ==> C4mf D4f E4mf F4
    dynamics(C2 D2; "p") dynamics(E4; "p")                    ==> C2p D2 E1
    humanize(dynamics(C2 D2; "pp"))                           ==> C2pp D2
    dynamics(C2 D2; "pp")::crescendo(80, 80)                  ==> C2 D2
    legato(C D E F; 3) legato(G4; 1/2)                        ==> C4 D4 E4 F4 G1
""")
def test_what_a_score_shows(code, expected):
    assert printed(code) == expected


@table(r"""
    legato(C D; 1/2) E                            ==> 60+1/2 62@1+1/2 64@2
    legato(C D; @[2, none]) E                     ==> 60+2 62@1 64
    legato(C; 2) * 2 E                            ==> 60+2 60@1+2 64@2
    (legato(C D; 2) ** 1) E                       ==> 60+4 62@2+4 64@4
    (legato(C D; 2) | G) E                        ==> 60+2 67@0 62+2 64@2
    reverse(legato(C D2; 2)) E                    ==> 62+4 60@2+2 64@3
    legato(C D; 2)::filter($n => $n::pitch == 60) E ==> 60+2 64
    steps(legato(C; 3); "x.x") E                  ==> 60+3 60@2+3 64@3
    under(G; legato(C D; 2)) E                    ==> 67 60@0+2 67@1 62@1+2 64@2
""")
def test_legato(code, expected):
    assert heard(code) == expected


@pytest.mark.parametrize(
    "code",
    [
        "$m * 20 / 20", "$m::sound(pan = 1)", "humanize($m)", "swing($m)", "invert($m)", "revoice($m; $flute)",
        "$m::map($n => $n | $n + 4)", "for $n in $m { $n }", "eval(to_mkl($m))", "slice($m; 0)", "[CEG] * $m",
        "Grid(1/8)::align($m)", "crescendo($m; 1, 9)", "tempo_ramp($m; 60, 60)", "arp($m)", "legato($m; 3/2)",
        'tuning($m; "just")', "automate($m; 1, wave(0, 9, 1))",
        "$b = keyboard\\Buffer(start = false); $b::from_music($m); $b::to_music()",
    ],
)  # fmt: skip
def test_ringing_never_makes_music_longer(code):
    piece = music(f"$m = legato(C D; 5/2); {code}")
    assert piece.duration == 2 and max(note.end for note in piece.notes()) > 2


def test_a_key_repeats_a_ringing_note_on_its_beat():
    assert played("@keyboard hold repeat { a: legato(C; 3/2) }", "+a@0 -a@2200") == "60+3/2 60@1+6/5 60@2+1/5"
    assert compact(notes("legato(C * true; 2)", seconds=3)) == "60+2 60@1+2 60@2"


def moves(code, **options):
    return [event for event in events(code, **options) if isinstance(event, Control)]


@table(r"""
    automate(C D; 74, @[10, 90])                         ==> default:10@0 default:90@1
    automate([CE] D r E; 74, 5)                          ==> default:5@0
    automate(C cc(74, 9) D; 74, 5)                       ==> default:5@0 default:9@1 default:5@1
    automate(C2 | :flute r G; 74, fun($n) => $n::pitch)  ==> default:60@0 flute:67@1
    automate(C4; 74, wave(0, 100, 2, "square"))          ==> default:0@0 default:100@1 default:0@2 default:100@3
    r automate(C T120 D3; 74, wave(0, 9, 4, "square"))   ==> default:0@1 default:9@5/2
    automate(C2 | :flute G; 74, wave(0, 9, 2, "square")) ==> default:0@0 flute:0@0 default:9@1 flute:9@1
""")
def test_automate(code, expected):
    assert " ".join(f"{move.voice.name}:{move.value}@{move.time}" for move in moves(code)) == expected


def test_a_signal_moves_the_controller_through_a_long_note():
    found = moves("automate(C4000; 11, ramp(0, 127, 4))")
    assert [move.value for move in found] == list(range(128))
    assert all(abs(move.time - Fraction(4 * move.value, 127)) < 0.03 for move in found)
    quick = moves("automate(C * true; 11, wave(0, 127, 1/4))", seconds=3)
    assert all(one.value != two.value and two.time - one.time > 0.01 for one, two in pairwise(quick))
    assert quick[-1].time > 2.9


@table(r"""
    dynamics(C; 128)                  ==> 1:1: error: a dynamic must be a velocity from 0 to 127 or a name
    dynamics(C; "loud")               ==> the names are ppp pp
    C dynamics(C; $n => -1)           ==> 1:3: error: a dynamic must be
    dynamics(C; wave(0, 200, 1))      ==> not the number 200
    legato(C; 0)                      ==> legato must be a share of a note's length
    automate(C; 121, 0)               ==> the controller must be from 0 to 119
    C automate(C; 1, $n => "x")       ==> 1:3: error: the value must be a number from 0 to 127
    wave(0, 1, 0)                     ==> above zero
    wave(0, 1, 1, "sin")              ==> did you mean sine?
""")
def test_impossible_values(code, expected):
    assert expected in failure(code)
