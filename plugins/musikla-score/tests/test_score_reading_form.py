"""Repeats, endings and jumps in MusicXML."""

import pytest

from musikla_core import Clef, Repeat, Words, sung

from .musicxml_pieces import BACKWARD, FORWARD, direction, dynamic, ending, heard, lyric, metre, note, words

_SIGNS = {
    "|:": FORWARD,
    ":|": BACKWARD,
    ":|3": BACKWARD.replace("/>", ' times="3"/>'),
    "]": ending(1, "stop"),
    "segno": direction("<segno/>"),
    "coda": direction("<coda/>"),
}


def _written(token):
    if token.startswith("["):
        return ending(token[1:])
    if "=" in token:
        return '<sound {}="{}"/>'.format(*token.split("="))
    return _SIGNS.get(token) or (note(f"{token}4", 4) if len(token) == 1 else words(token.replace("_", " ")))


def played(form):
    """Bars are set apart by slashes, and each has one note."""
    return heard(*("".join(map(_written, bar.split())) for bar in form.split("/")))


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("A / B :| / C", "ABABC"),
        ("A / |: B :|3 / C", "ABBBC"),
        ("A / |: B 3x :| / C", "ABBBC"),
        ("A :| / B :|", "AABB"),
        ("|: A / |: B :| / C :|", "ABBCABBC"),
        ("A / [1 B ] :| / [2 C ] / D", "ABACD"),
        ("A / [1,2 B ] :| / [3 C ]", "ABABAC"),
        ("A / [1,3 B ] :| / [2 C ] :| / [4 D ]", "ABACABAD"),
        ("A / [1 B ] :| / C", "ABAC"),
        ("A / [1 B ] :|3 / [2 C ]", "ABABAC"),
        ("A / [ B ] :| / [ C ]", "ABAC"),
        ("A / B ] :| / [2 C ]", "ABAC"),
        ("A / [1 B ] / [1 C ] :| / [2 D ]", "ABCAD"),
        ("A / [1 B ] / C :| / [2 D ] / E", "ABCADE"),
        ("A / [1 B ] :| / [2 C ] / D / E :|", "ABACDEDE"),
        ("A / [1 B ] :| / [2 |: C ] / D :| / E", "ABACDCDE"),
        ("A / [1 B ] :| / [2 C ] / |: D / [1 E ] :| / [2 F ]", "ABACDEDF"),
        ("A fine=yes / B dacapo=yes", "ABA"),
        ("A :| / B Fine / C :| D.C._al_Fine", "AABCBCAB"),
        ("A / [1 B ] :| / [2 C ] Fine / D Da_Capo", "ABACDAC"),
        ("A / [1 B ] D.C. / [2 C ]", "ABAC"),
        ("A / segno B To_Coda / C D.S._al_Coda / coda |: D :|", "ABCBDD"),
        ("A / segno B coda / C D.S._al_Coda / coda D", "ABCBD"),
        ("A / segno=s B tocoda=c / C dalsegno=s / coda=c D", "ABCBD"),
        ("segno=x A / segno=y B / C dalsegno=x", "ABCABC"),
        ("A / B D.C. / C", "ABABC"),
        ("A :| / B Menuetto_da_capo / C :|", "AABCBCABC"),
    ],
)
def test_the_order_of_the_bars(form, order):
    found = played(form)
    assert "".join("C D EF G A B"[pitch - 60] for pitch in found.pitches) == order
    assert (found.warnings, found.of(Words)) == ([], [])


@pytest.mark.parametrize(
    ("form", "warning"),
    [
        ("A / |: B", "never closed"),
        ("A / B D.S.", "no segno"),
        ("A / segno B", "nothing leads"),
        ("[1 A ] / [2 B ]", "no repeat sign"),
    ],
)
def test_a_form_that_cannot_be_followed_is_played_straight(form, warning):
    found = played(form)
    assert found.pitches == [69, 71]
    assert warning in found.warnings[0][1]


def test_words_that_lead_nowhere_stay_words():
    assert [each.text for each in played("A Coda / B Fine").of(Words)] == ["Coda", "Fine"]


def test_the_passes_are_marked_for_a_score():
    signs = [(each.time, each.sign, each.number) for each in played("C / |: A / [1 B ] :| / [2 C ] / D").of(Repeat)]
    assert signs == [(4, "body", 1), (8, "ending", 1), (12, "body", 2), (16, "ending", 2), (20, "end", 0)]


def test_each_pass_has_the_written_tempo_dynamic_and_clef():
    bass = "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>"
    found = heard(
        dynamic("p") + note("C4", 4),
        '<sound tempo="120"/>' + bass + dynamic("f") + note("D4", 4) + BACKWARD,
        attributes=metre(4) + "<clef><sign>G</sign></clef>",
    )
    assert [(each.duration, each.velocity) for each in found.notes] == [(4, 49), (2, 96)] * 2
    assert [each.name for each in found.of(Clef)] == ["treble", "bass"] * 2


def test_a_tie_goes_into_each_ending_that_takes_it():
    start, stop = '<tie type="start"/>', '<tie type="stop"/>'
    first = ending(1) + note("C4", 4, stop) + BACKWARD
    assert heard(note("C4", 4, start), first, ending(2) + note("C4", 4, stop)).timed == [(0, 60, 8), (8, 60, 8)]
    assert heard(note("C4", 4, start), first, ending(2) + note("C4", 4)).timed == [(0, 60, 8), (8, 60, 4), (12, 60, 4)]


def test_each_pass_sings_its_verse_and_then_the_refrain():
    found = heard(note("C4", 4, lyric("one") + lyric("two", 2)), note("D4", 4, lyric("all")) + BACKWARD)
    assert list(map(sung, found.notes)) == ["one", "all", "two", "all"]
