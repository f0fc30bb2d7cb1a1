"""Lyrics, fermatas and signs in MIDI files."""

import io
from fractions import Fraction
from itertools import accumulate

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st
from musikla_midi.ports.clock import MidiClock

from musikla_core import Note, Voice


@pytest.fixture
def written(musikla, tmp_path):
    """The file that some code makes, with no warning."""

    def run(code):
        assert not musikla("run", "-c", f"L/4; {code}", "-o", tmp_path / "x.mid").stderr
        return mido.MidiFile(tmp_path / "x.mid", charset="utf-8")

    return run


def found(file, track, kind, field):
    """Each with its place in quarter notes."""
    ticks = accumulate(message.time for message in file.tracks[track])
    pairs = zip(ticks, file.tracks[track], strict=True)
    return [(tick / file.ticks_per_beat, getattr(each, field)) for tick, each in pairs if each.type == kind]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('lyrics(C2 D2; "can-ção")', [(0, "can"), (2, "ção ")]),
        ('lyrics(strum([CEG]) D trill(E) r grace(G; F); "a _ b c")', [(0, "a "), (2, "b "), (4.125, "c ")]),
        ('volta(C2 D2)::lyrics("a b")::lyrics("c d")', [(0, "a "), (2, "b "), (4, "c "), (6, "d ")]),
    ],
)
def test_each_sung_syllable_is_written_once_in_its_track(written, code, expected):
    file = written(f":cello C,8 | :flute {code}")
    assert [found(file, track, "lyrics", "text") for track in range(3)] == [[], [], expected]


SYLLABLES = st.tuples(
    st.sampled_from(["la", "ção", "мир", "さ", "a\xa0e", "well\u2010", "/x", "@T", "%", "{#a}", "<3"]),
    st.sampled_from(["", "-"]),
).map("".join)


@given(st.lists(SYLLABLES, min_size=1, max_size=8))
def test_syllables_read_back(write, read, syllables):
    notes = [Note(60, time=Fraction(at, 8), duration=0.125, marks={"lyric": text}) for at, text in enumerate(syllables)]
    music = read(write([*notes, Note(72, duration=1, voice=Voice(name="other"))]))
    assert [note.marks["lyric"] for note in music.notes if note.marks] == syllables and not music.warnings


def tune(pitch, count=4, ticks=480, channel=0):
    on, off = (mido.Message(kind, note=pitch, channel=channel) for kind in ("note_on", "note_off"))
    return [on, off.copy(time=ticks)] * count


def words(text, kind="lyrics", first=0):
    return [mido.MetaMessage(kind, text=each, time=480 if at else first) for at, each in enumerate(text.split("|"))]


def song(*tracks, charset="utf-8"):
    data = io.BytesIO()
    mido.MidiFile(tracks=[mido.MidiTrack(track) for track in tracks], charset=charset).save(file=data)
    return data.getvalue()


def sung(music, mark="lyric"):
    return " ".join(note.marks[mark] for note in music.notes if mark in note.marks)


@pytest.mark.parametrize(
    "text",
    ["Hel|lo |my |dear", "Hel|lo| my| dear", "Hel-|lo|my|dear", "Hel|-lo|my|dear", "Hel- |lo\r|my |dear\n",
     "\\Hel|lo|/my| dear", "{@LATIN}Hel|lo |my |dear\0"],
)  # fmt: skip
def test_the_ways_to_end_a_word(read, text):
    assert sung(read(song(words(text), tune(60)))) == "Hel- lo my dear"


def test_text_events_are_lyrics_only_in_a_karaoke_file(read):
    texts = words("\\Hel|lo|/my| dear", "text")
    assert sung(read(song(words("@KMIDI KARAOKE FILE", "text") + texts, tune(60)))) == "Hel- lo my dear"
    assert sung(read(song(texts, tune(60)))) == ""


@pytest.mark.parametrize(
    ("text", "charset"),
    [
        ("Во|по-|ле|бе-|рё-|за|сто-|я-|ла", "cp1251"),
        ("さ|く|ら|や|よ|い|の|そ|ら", "shift_jis"),
        ("can-|ção|do|mar", "cp1252"),
    ],
)
def test_lyrics_in_older_encodings(read, text, charset):
    music = read(song(words(text), tune(60, 9), charset=charset))
    assert sung(music) == text.replace("|", " ") and not music.warnings


@pytest.mark.parametrize("together", [False, True])
def test_lyrics_find_the_melody(read, together):
    tracks = [words("a|b|c|d", first=20), tune(48, 16, 120, 1), tune(36, channel=9), tune(72, channel=2)]
    music = read(song(*([mido.merge_tracks(tracks)] if together else tracks)))
    assert [note.pitch for note in music.notes if note.marks] == [72] * 4 and not music.warnings


def test_a_second_track_of_words_is_verse_two(read):
    music = read(song(words("a|b"), words("a|b"), words("c|d"), tune(60)))
    assert [note.marks for note in music.notes[:2]] == [{"lyric": "a", "lyric2": "c"}, {"lyric": "b", "lyric2": "d"}]


def test_syllables_with_no_note_get_one_warning(read):
    data = song(words("a|b|c|d"), tune(60, 2))
    (warning,) = read(data).warnings
    assert warning.endswith("track 1, at 1 s: 2 syllables have no note and are left out, from 'c'")
    assert sung(read(data)) == "a b" and len(read(song(words("a"))).warnings) == 1
    assert sung(read(data, ignored=frozenset([5]))) == ""


@pytest.mark.parametrize("held", ["fermata(F)", "fermata(staccato(F))", "fermata(trill(F))", "fermata(r)"])
@pytest.mark.parametrize("other", ["C3 r", "r4", "C3 fermata(C/ D/)"])
def test_a_fermata_is_a_change_of_tempo(written, held, other):
    file = written(f":cello {other} | :flute C D E {held} G4")
    assert found(file, 0, "set_tempo", "tempo") == [(0, 1_000_000), (3, 2_000_000), (4, 1_000_000)]
    assert found(file, -1, "note_on", "note")[-1] == (4, 67)


def test_the_clock_waits_with_a_fermata():
    sent = []
    clock, now = MidiClock(sent.append), 0.0
    clock.add(Note(60, duration=2, voice=Voice().replace(hold=2)))
    while now < 2.99:
        now = clock.pulse(now)
    assert sent.count(0xF8) == 48


def test_signs_and_accents_add_nothing(written):
    signs = ':oboe composer("X") words("dolce") clef("alto") | :viola symbols(chords("C G7"))'
    file = written(f"{signs} | :flute volta(accent(C trill(D)) V115 accent(E2))")
    assert [track.name for track in file.tracks] == ["", "flute"]
    assert {message.channel for message in file.tracks[1] if not message.is_meta} == {0}


def test_a_gain_that_was_asked_for_is_still_missed(musikla, tmp_path):
    assert "gain" in str(musikla("run", "-c", "accent(sound(C; gain = 6))", "-o", tmp_path / "x.mid").stderr)
