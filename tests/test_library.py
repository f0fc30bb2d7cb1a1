import json
from pathlib import Path

import pytest
from support import events, failure, heard, table, write

from musikla_core import Control


@table("""
    transpose(C; 2) C::transpose(octave = 1) transpose(C; semitones = -1, octaves = -1) ==> 62 72 47
    C + interval(semitone = 2, octave = 1) C - interval(3)          ==> 74 57
    C + $scale::white_keys::[-1] C + $scale::black_keys::[5] C + $scale::black_keys::[-1] ==> 59 73 58
    $s = scale(@[0, 3, 7]); for $i in -1..4 { C + $s::[$i] }        ==> 55 60 63 67 72
    for $i in scale(@[2, 1, 2, 7]) { C + $i }                       ==> 60 62 63 65
    chord(C E2) chord(D; F) chord(C; "m3")                          ==> 60 64@0+2 62 65@2 60 63@3
    stretch(C D; 1) C::stretch(C3)                                  ==> 60+2 62+2 60+3
    repeat(C; 2) D::repeat(1)                                       ==> 60 60 62
    arp([CM]) arp([CM]; E C) [CM]::arp(D)                           ==> 60 64 67 67 60 64
    slice(C2 D E2; 1000, 4000) F                                    ==> 62@1 64 65
    (C * true)::slice(500, 2500) D                                  ==> 60@1/2 60+1/2 62
    slice(C D; 1000) slice(C; 0, 9000) slice(C; 5000, 6000) E       ==> 62 60 64
    first_note(r (D E) * true) last_note(C D2 r) (C G)::last_note() ==> 62 62+2 67
    (C r D)::map(fun($e, $i, $start) => $e + $i + div($start, 1000)) ==> 60 65@2
    (C D)::map($e => $e / 2 ($e + 1) / 2) E                         ==> 60+1/2 61+1/2 62+1/2 63+1/2 64
    (C D)::map($e => $e * 2) E                                      ==> 60 60 62@1 62 64
    (C D)::map(fun() => none) E                                     ==> 64@2
    map(C D; $e => $e + 1) map($e => $e + 2; C)                     ==> 61 63 62
    (C D E)::filter(fun($e, $i) => $i != 2) F                       ==> 60 62 65@3
    (C2 D)::filter($e => $e::duration == 1000 and $e::timestamp == 2000) ==> 62@2
    (C cc(1, 2) D)::map($e => $e + 1)                               ==> 61 63
    S3/4 slice(Metronome(); 0, 4000)                                ==> 76d 77d 77d 76d
    S6/8 slice(Metronome(); 0, 3000)                                ==> 76d 77d 76d
    eval("C D") eval(parse("$x = 2; E + $x")) C + $x                ==> 60 62 66 62
    $c = ast(C + $x); $x = 1; eval($c); $x = 2; eval($c)            ==> 61 62
    fun f() { V50; $x = 2; getctx() }; withctx(f(), C + $x) eval("D + $x", f()) E ==> 62v50 64v50 64
    T200 V3 KD O2 L2; $m = (T60 V127 KC O4 L/4 C); eval(to_mkl($m)) ==> 60
""")
def test_music(code, expected):
    assert heard(code) == expected


@table("""
    print(1, 2, sep = "-", end = "!"); print(); print(true, none, 3/4)      ==> 1-2! True None 3/4
    $x = 2; debug($x + 1)                                                   ==> $x + 1 = 3
    print(len("abc"), len(@[1]), list(range(3)), list(range(5, 0, -2)))     ==> 3 1 [0, 1, 2] [5, 3, 1]
    print(list(enumerate("ab", 1)), pack(1, 2), list("ab"), len(list(C r D))) ==> [(1, 'a'), (2, 'b')] [1, 2] ['a', 'b'] 2
    print(map(@[1, 2], $n => $n * 2), filter(0..5, $n => $n > 2), map(@["1"], int)) ==> [2, 4] [3, 4] [1]
    print(int("12") + 1, int(7/2), float(1/4), str(1/2) + "!", bool(@[]), bool(C)) ==> 13 3 0.25 1/2! False True
    print(dict(a = 1)::has("a"), dict(@[@[1, 2]]), mod(-1, 12), div(-1, 12), mod(5/2, 1)) ==> True {1: 2} 11 -1 1/2
    print(ord("a"), chr(98))                                                ==> 97 b
    $o = @{}; setattr($o, "a", 1); print(hasattr($o, "a"), hasattr($o, "b"), getattr($o, "a"), getattr($o, "b", 2)) ==> True False 1 2
    setvar($a, 1); setvar("b", 2); print($a, $b)                            ==> 1 2
    $e = first_note(:violin V9 r ^C); print($e::pitch, $e::velocity, $e::instrument, $e::voice::name, $e::type) ==> 61 9 41 violin note
    print(C::pitch, (C D)::len(), first_note(r), interval(octaves = 1), $violin) ==> 60 1/2 None 12 :violin
    print($__main__, $__file__ == getcwd() + "/main.mkl", $__dir__ == getcwd(), $sys\\args) ==> True True True []
    $n = 0; $m = (C D)::map(fun($e) using $n { $n += 1; $e }); print($n); $m $m; print($n) ==> 0 2
""")
def test_printing(code, expected, capsys):
    events(code)
    assert " ".join(capsys.readouterr().out.split()) == expected


@table("""
    sustainon() C sustainoff()                  ==> 64=127@0 64=0@1
    sustain() sustain(false) sustain(40)        ==> 64=127@0 64=0@0 64=40@0
    (C cc(7, 1)) * 2 / 2 + 5                    ==> 7=1@1/2 7=1@1
    panic()                                     ==> 64=0@0 123=0@0 120=0@0
""")
def test_controls(code, expected):
    assert " ".join(f"{e.control}={e.value}@{e.time}" for e in events(code) if isinstance(e, Control)) == expected


def pitches(name):
    return [json.loads(line)["pitch"] for line in Path(name).read_text().splitlines()]


def test_save_writes_every_target_and_plays_nothing():
    assert heard('save(C D; @["a.jsonl", make_sequencer("b.txt", "jsonl")]); E::save("c.mkl"); read("c.mkl")') == "64"
    assert pitches("a.jsonl") == pitches("b.txt") == [60, 62]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ('save(C * true; "old.jsonl")', "never ends"),
        ('save(C (D + 99); "old.jsonl")', "pitch 161"),
        ('save(C; "no/x.jsonl")', "the folder no does not exist"),
        ('save(C; "main.mkl")', "also an input"),
        ('save(C; "x.mid")', "install musikla-midi"),
    ],
)
def test_a_failed_save_changes_no_file(code, said):
    write("old.jsonl", "old"), write("main.mkl", "old")
    message = failure(code)
    assert said in message and message.startswith("main.mkl:1:")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.jsonl": "old", "main.mkl": "old"}
