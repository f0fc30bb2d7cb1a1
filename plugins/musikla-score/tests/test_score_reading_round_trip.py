"""What is read from MusicXML is written to it again, and what Musikla writes is read back."""

from collections import Counter
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given
from hypothesis import strategies as st
from musikla_score.musicxml.document import musicxml

from musikla_core import Score, evaluate, save

from . import musicxml_pieces as pieces
from .musicxml_pieces import BACKWARD, FORWARD, Reading, direction, dynamic, ending, lyric, note, part, score, wedge

_RHYTHMS = [(4,), (2, 2), (3, 1), (1, 1, 2), (1, 1, 1, 1), (Fraction(3, 2), Fraction(1, 2), 2)]
_PITCHES = ["C4", "D4", "Eb4", "E4", "F#4", "G4", "A4", "Bb4", "C5"]
_NOTATIONS = [
    *(f"<articulations><{name}/></articulations>" for name in ("staccato", "tenuto", "accent", "strong-accent")),
    *(f"<ornaments><{name}/></ornaments>" for name in ("trill-mark", "mordent", "inverted-mordent", "turn")),
    "<fermata/>",
]
_SYMBOL = "<harmony><root><root-step>{}</root-step></root><kind>{}</kind></harmony>"
_ABOVE = [pieces.words("dolce"), _SYMBOL.format("F", "minor"), _SYMBOL.format("G", "dominant")]
_ON_NOTES = (
    "staccato tenuto accent strong-accent trill-mark mordent inverted-mordent turn fermata arpeggiate slur grace"
)


def _maybe(choices):
    return st.sampled_from([""] * len(choices) + choices)


@st.composite
def _bar(draw, has_marks):
    lengths = draw(st.sampled_from(_RHYTHMS))
    span = draw(_maybe(["slur", "crescendo", "diminuendo"])) if len(lengths) > 1 and has_marks else ""
    text = dynamic(draw(st.sampled_from(["p", "mf", "ff"]))) if has_marks else ""
    text += wedge(span) if span not in ("", "slur") else ""
    for at, length in enumerate(lengths):
        pitch, length = draw(st.sampled_from(_PITCHES)), float(length)
        if not has_marks:
            text += note(draw(st.sampled_from([pitch, "r"])) if at else pitch, length)
            continue
        signs = draw(_maybe(_NOTATIONS))
        if span == "slur" and at in (0, len(lengths) - 1):
            signs += f'<slur type="{"stop" if at else "start"}"/>'
        syllables = "".join(lyric(word, verse) for verse in (1, 2) if (word := draw(_maybe(["la", "<b>&", "дa"]))))
        strum = draw(_maybe(["<arpeggiate/>"]))
        text += draw(_maybe(_ABOVE)) + draw(_maybe([note("B4", 0, before='<grace slash="yes"/>')]))
        text += note(pitch, length, syllables.replace("<b>&", "&lt;b>&amp;"), signs + strum)
        text += strum and note("E5", length, notations=strum, before="<chord/>")
    return text + (wedge("stop") if span not in ("", "slur") else "")


@st.composite
def _scores(draw):
    count = draw(st.integers(3, 5))
    tune, bass = ([draw(_bar(has_marks)) for _ in range(count)] for has_marks in (True, False))
    form = draw(st.sampled_from(["plain", "repeat", "endings"]))
    for bars in (tune, bass):
        if form == "repeat":
            bars[1:3] = FORWARD + bars[1], bars[2] + BACKWARD
        elif form == "endings":
            bars[1:3] = ending(1) + bars[1] + ending(1, "stop") + BACKWARD, ending(2) + bars[2] + ending(2, "stop")
    tune[0] = direction("<rehearsal>A</rehearsal>") + tune[0]
    clefs = [f"{pieces.metre(4)}<clef><sign>{sign}</sign></clef>" for sign in ("G", draw(st.sampled_from("CG")))]
    head = "<work><work-title>Air</work-title></work>"
    head += '<identification><creator type="composer">Anon</creator></identification>'
    return score(part(*tune, attributes=clefs[0]), part(*bass, attributes=clefs[1]), head=head)


def _on_the_page(text):
    """Each pitch and mark with its part, bar and beat. This reads the XML in its own plain way."""
    root = fromstring(text)
    found = Counter(each.text for tag in ("work-title", "creator") for each in root.iter(tag))
    for number, own in enumerate(root.iter("part")):
        divisions, level = int(own.findtext(".//divisions")), None
        for bar, measure in enumerate(own):
            now = onset = 0
            for element in measure:
                if element.find("chord") is None:
                    onset, now = now, now + Fraction(element.findtext("duration", "0")) / divisions
                at = onset + Fraction(element.findtext("offset", "0")) / divisions
                for each in element.iter():
                    if each.tag == "dynamics":  # one that changes nothing need not be printed again
                        level = each[0].tag
                    elif each.tag == "pitch" and element.find("tie[@type='stop']") is None:
                        found[
                            number, bar, at, "".join("".join(each.itertext()).split()), level if not number else ""
                        ] += 1
                    elif each.tag in ("repeat", "ending") and each.get("type", "start") == "start":
                        found[number, bar, each.tag, each.get("number")] += each.get("direction") != "forward"
                    elif each.tag == "lyric":
                        found[number, bar, at, each.get("number"), each.findtext("text")] += 1
                    elif each.tag in ("words", "rehearsal", "root-step", "kind", "sign"):
                        found[number, bar, at, each.text] += 1
                    elif each.tag in ("wedge", *_ON_NOTES.split()):
                        found[number, bar, at, each.tag, each.get("type") if each.tag != "fermata" else ""] += 1
    return +found


def _written(music):
    return musicxml(Score.from_events(music.events(), music.duration))


def _heard(notes):
    return sorted((each.time, each.pitch, each.duration, each.velocity, each.instrument) for each in notes)


@given(_scores())
def test_the_notes_and_marks_of_a_file_are_written_again(text):
    first = Reading(text)
    again = _written(first.music)
    before, after = _on_the_page(text), _on_the_page(again)
    assert (first.warnings, before - after, after - before) == ([], Counter(), Counter())


@pytest.mark.parametrize(
    "code",
    [
        "T120 volta(C4; D4; E4)",
        ":clarinet C D :flute E F",
        ":drums C,, D,, ^F,, D,,",
        'title("Air"); composer("Anon"); marker("A long name for a verse") words("Fine") C4',
        "V90 C accent(D) E accent(F)",
        "C accent(D) E F",
        "crescendo(C D E F; 40, 110)",
        'dynamics(C D; "pp") dynamics(accent(E) F; "ff")',
        "swing(L/2 C D E F G A B c; 2/3) L/2 C D E F G A B c",
        "tempo_ramp(C D E F G A B c; 120, 60)",
        "S1/4 G S3/4 fermata(c3) trill(d) mordent(c) turn(B) grace(d; c2) strum([C E G])",
        'lyrics(slur(C D) staccato(E F; 1/2); "Hel-lo _ you") | symbols(chords("Cma7 . F#m7b5/A NC"))',
        'staff(c2 d2 | E2 F2) | :viola clef("alto") C4',
    ],
)
def test_our_own_file_reads_back_as_it_was(code):
    music = evaluate(f"L/4; {code}")
    with TemporaryDirectory() as folder:
        save(music, file := Path(folder, "a.musicxml"))
        text = file.read_text(encoding="utf-8")
    found = Reading(text)
    assert found.warnings == []
    assert _on_the_page(_written(found.music)) == _on_the_page(text)
    for ours, original in zip(_heard(found.notes), _heard(music.notes()), strict=True):
        assert ours == pytest.approx(original, abs=1e-6)
