"""Voices that have a patch."""

from types import ModuleType

import pytest
from support import table

import musikla_core as mk
from musikla_core import NamedVoice, Patch, Score, Settings, Source
from musikla_core.interpreter import load_plugins
from musikla_core.plugins.registry import Plugin
from musikla_core.review.rehearsal import review
from musikla_core.testing import run


def voice(name, instrument, drums=False):
    changes = {"instrument": instrument, "bank": 0, "soundfont": None, "drums": drums, "patch": Patch(name)}
    return NamedVoice(name, changes)


def wobble(context: mk.Context, music: mk.Music, depth: object = 1) -> mk.Music:
    return mk.apply_effect(context, music, "wobble", {"depth": depth}, lambda name, value: value)


SYNTHS = ModuleType("synths")
SYNTHS.musikla_functions = mk.hook(
    lambda: {"buzz": voice("buzz", 82), "beat_box": voice("beat_box", 1, True), "wobble": wobble}
)


@table(r"""
    :buzz C I41 C :buzz C :violin C                  ==> buzz - buzz -
    :buzz C I82 C                                    ==> buzz -
    :buzz C; setinstrument(3); C                     ==> buzz -
    :buzz C; setinstrument("flute"); C               ==> buzz -
    :buzz C drum("kick") C~C V50 T90 [CM]            ==> buzz - buzz buzz buzz buzz
    :beat_box drum("kick") :drums drum("kick")       ==> beat_box -
    :lead = :buzz V90; :lead C                       ==> buzz
    :lead = :buzz I41; :lead C                       ==> -
    :lead = :buzz V90; :soft = :lead I41; :soft C    ==> -
    :lead = I41; :buzz C :lead C                     ==> buzz -
    :soft = V50; :buzz :soft C                       ==> buzz
    revoice(C drum("kick"); $buzz)                   ==> buzz -
    revoice(drum("kick"); $beat_box)                 ==> beat_box
    revoice(:buzz C; $flute)                         ==> -
    :buzz slice(Metronome(); 0, 10)                  ==> -
    fun f() { setvoice($buzz); setinstrument(41) }; f(); C    ==> -
    fun f() { setinstrument(41); setvoice($buzz) }; f(); C    ==> buzz
    eval(to_mkl(:buzz C setvoice("buzz") I82 C :buzz C))      ==> buzz - buzz
    eval(to_mkl(:beat_box drum("kick")))             ==> beat_box
""")
def test_a_new_instrument_takes_the_place_of_a_patch(code, expected):
    notes = run(code, plugins=[SYNTHS]).notes
    assert " ".join(note.voice.patch.name if note.voice.patch else "-" for note in notes) == expected


def test_it_does_so_in_key_actions_too():
    code = "@keyboard { a: C; b: setvoice($buzz); c: setinstrument(41) }"
    keys = [(at + up / 2, mk.KeyEvent("KeyStroke", key, not up)) for at, key in enumerate("baca") for up in (0, 1)]
    assert [note.voice.patch for note in run(code, keys=keys, plugins=[SYNTHS]).notes] == [Patch("buzz"), None]


@table(r"""
    :buzz C | :beat_box drum("kick")         ==> Buzz, Beat box
    I82 sound\patch("fm") C                  ==> FM
    :lead = :buzz V90; :lead C               ==> Lead
""")
def test_part_names(code, expected):
    parts = Score.from_events(run(code, plugins=[SYNTHS]).events).parts
    assert ", ".join(part.name for part in parts) == expected


@pytest.mark.parametrize(
    "code",
    [
        'T124 L/16; $bass = (:buzz C,, C,, _E,, C,,) * 8; $bass::sound(cutoff = wave(300, 3000, 64))'
        '::dynamics(@[120, 70])::wobble(3) | steps(drum("kick"); "x...") * 8 | (:buzz [Cm]32)::wobble()',
        "$m = C D; L/8 dynamics($m; ramp(10, 90, 4))",
        "$m = C D; L/8 wobble($m; 3)",
        '$m = C D; O3 tuning($m; "just", tonic = D)',
        '$m = :buzz C D; :buzz legato($m; 2) detune($m; 5)',
        '$beat = drum("kick"); revoice($beat, $beat_box) | :beat_box drum("snare")',
        '$beat = :beat_box drum("kick"); :beat_box $beat',
        ':buzz automate(C; 7, 10) | :flute automate(E; 7, 90)',
        ':lead = :buzz V90; :lead C sound\\patch("x") D',
        "sound(C; cutoff = knob(74, 200, 4000))",
    ],
)  # fmt: skip
def test_a_check_gives_no_false_alarm(code):
    registry = load_plugins(pytest.fail)
    registry.add(Plugin("synths"), lambda: SYNTHS)
    found = review(Source("main.mkl", code), registry, Settings())
    assert not found.errors and not found.warnings
