import io
import subprocess
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import mido
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from musikla_midi.writing import encoding
from musikla_midi.writing.file import FileOutput
from plugin_fixtures import examples

from musikla_core import Control, Key, Note, Rest, Voice
from musikla_core.testing import run

seeded = settings(
    derandomize=True, suppress_health_check=list(HealthCheck), database=None, deadline=None, max_examples=examples(60)
)


def parsed(data):
    return mido.MidiFile(file=io.BytesIO(data), charset="utf-8")


def beats_of(data, kind, track=None):
    """The quarter note on which each message of a kind falls."""
    file, found = parsed(data), []
    for each in file.tracks if track is None else [file.tracks[track]]:
        tick = 0
        for message in each:
            tick += message.time
            if message.type == kind:
                found.append((Fraction(tick, file.ticks_per_beat), message))
    return found


def tempos(data):
    return [(beat, round(mido.tempo2bpm(message.tempo), 2)) for beat, message in beats_of(data, "set_tempo")]


def quarters(tempo, count, start=0, **settings):
    voice, beat = Voice(tempo=tempo, **settings), 60 / Fraction(tempo)
    return [Note(60, time=start + index * beat, duration=beat, voice=voice) for index in range(count)]


def test_midicsv_reads_what_was_meant(musikla, program):
    musikla("run", "-c", "T120 S3/4 KBm L/4 (:violin V90 F G r | :drums C,,3)", "-o", "x.mid")
    rows = subprocess.run([program("midicsv"), "x.mid"], capture_output=True, text=True, check=True).stdout
    assert rows.splitlines() == [
        "0, 0, Header, 1, 3, 960",
        "1, 0, Start_track",
        "1, 0, Time_signature, 3, 2, 24, 8",
        '1, 0, Key_signature, 2, "minor"',
        "1, 0, Tempo, 500000",
        "1, 2880, End_track",
        "2, 0, Start_track",
        '2, 0, Title_t, "violin"',
        "2, 0, Program_c, 0, 40",
        "2, 0, Note_on_c, 0, 66, 90",
        "2, 960, Note_off_c, 0, 66, 64",
        "2, 960, Note_on_c, 0, 67, 90",
        "2, 1920, Note_off_c, 0, 67, 64",
        "2, 2880, End_track",
        "3, 0, Start_track",
        '3, 0, Title_t, "drums"',
        "3, 0, Program_c, 9, 0",
        "3, 0, Note_on_c, 9, 37, 127",
        "3, 2880, Note_off_c, 9, 37, 64",
        "3, 2880, End_track",
        "0, 0, End_of_file",
    ]


def test_music21_finds_the_notes_in_their_bars(musikla, module):
    musikla("run", "-c", "S6/8 T70 K_B L/8 (:flute B c d f3 B6 | :cello B,,6 F,6)", "-o", "x.mid")
    flute, cello = module("music21").converter.parse("x.mid", forceSource=True).parts
    notes = [(note.measureNumber, note.pitch.midi, note.quarterLength) for note in flute.recurse().notes]
    assert notes == [(1, 70, 0.5), (1, 72, 0.5), (1, 74, 0.5), (1, 77, 1.5), (2, 70, 3)]
    assert flute.partName == "flute"
    assert 42 in [each.midiProgram for each in cello["Instrument"]]
    assert flute["TimeSignature"].first().ratioString == "6/8"
    assert flute["KeySignature"].first().sharps == -2
    assert flute["MetronomeMark"].first().getQuarterBPM() == 105


def test_changes_fall_on_their_beats_and_rests_carry_them(musikla):
    musikla("run", "-c", "L/4 T100 C D T140 S3/4 r3 T77 KA E/3 F/3 G/3 A T50 r2", "-o", "x.mid")
    data = Path("x.mid").read_bytes()
    assert tempos(data) == [(0, 100), (2, 140), (5, 77), (7, 50)]
    assert [beat * 3 for beat, _ in beats_of(data, "note_on")] == [0, 3, 15, 16, 17, 18]
    assert [(beat, each.numerator) for beat, each in beats_of(data, "time_signature")] == [(0, 4), (2, 3)]
    assert [(beat, each.key) for beat, each in beats_of(data, "key_signature")] == [(0, "C"), (5, "A")]
    assert [beat for beat, _ in beats_of(data, "end_of_track")] == [9, 9]


@pytest.mark.parametrize("name", ["default", "other"])
def test_the_first_part_sets_the_grid_and_the_other_keeps_its_time(write, hear, name):
    first, second = quarters(60, 12), [note.replace(pitch=72) for note in quarters(97, 18, name=name)]
    data = write(first + second)
    assert tempos(data) == [(0, 60)]
    assert [note.start for note in hear(data) if note.pitch == 72] == pytest.approx([n.time for n in second], abs=5e-4)


def test_the_grid_passes_to_the_part_that_plays_on(write):
    assert tempos(write(quarters(60, 2) + quarters(90, 9, name="other"))) == [(0, 60), (2, 90)]


def test_the_tempo_changes_and_changes_back_under_a_held_note(write):
    drone = Note(36, duration=5, voice=Voice(name="drone"))
    data = write([drone, *quarters(60, 2), *quarters(120, 2, start=2), *quarters(60, 2, start=3)])
    assert tempos(data) == [(0, 60), (2, 120), (4, 60)]


@pytest.mark.slow
def test_a_ramp_of_thousands_of_tempos_stays_on_the_beat_and_on_time(write, hear):
    notes, time = [], 0
    for index in range(3000):
        beat = Fraction(10**9 - index * 210_007, 10**9)
        notes += quarters(60 / beat, 1, start=time)
        time += beat
    data = write([Note(30, duration=notes[8].time, voice=Voice(tempo=Fraction(60_051, 1000))), *notes])
    assert [beat for beat, each in beats_of(data, "note_on") if each.note == 60] == list(range(3000))
    assert [note.start for note in hear(data)[1:]] == pytest.approx([note.time for note in notes], abs=5e-4)


def test_hours_at_a_tempo_that_is_no_whole_number_of_microseconds_do_not_drift(write, hear):
    last = quarters(140, 1, start=3 * 3600)
    data = write(quarters(140, 1) + last)
    assert beats_of(data, "note_on")[-1][0] == 140 * 180
    assert hear(data)[-1].start == pytest.approx(3 * 3600, abs=5e-4)


@pytest.mark.parametrize("tempo", [Fraction(1, 100), 1, 3, 20, 100_000, 10**400])
def test_extreme_tempos_keep_time(write, hear, tempo):
    voice = Voice(tempo=tempo)
    (note,) = hear(write([Note(60, time=Fraction(12_345, 10_000), duration=70, voice=voice)]))
    assert (note.start, note.end) == pytest.approx((1.2345, 71.2345), abs=5e-4)


def test_a_wait_too_long_for_four_bytes(write, hear):
    notes = hear(write(quarters(6000, 1) + quarters(6000, 1, start=80_000)))
    assert [note.start for note in notes] == pytest.approx([0, 80_000], abs=5e-4)


def test_silence_is_a_file_too(write):
    assert parsed(write([])).length == 0
    assert parsed(write([Rest(duration=3)])).length == 3


def test_drums_do_not_set_the_key_and_a_remote_key_is_respelt(write):
    data = write([Note(36, duration=1, voice=Voice(name="drums", drums=True)), *quarters(60, 1, key=Key(8))])
    assert [each.key for _, each in beats_of(data, "key_signature")] == ["Ab"]


def test_a_metre_that_midi_lacks_is_left_out_with_a_warning(musikla):
    assert "leaves out the metre 300/4" in musikla("run", "-c", "S300/4 C", "-o", "x.mid").stderr
    assert mido.MidiFile("x.mid").length == pytest.approx(4 / 3, abs=1e-3)


def test_voice_option_chooses_voices_and_channels(musikla, hear):
    words = ["--voice", "flute", "--voice", "piano:1", "--voice", "oboe"]
    done = musikla("run", "-c", ":flute C | :piano D | :violin E", "-o", "x.mid", *words)
    assert [(note.pitch, note.channel) for note in hear(Path("x.mid").read_bytes())] == [(60, 2), (62, 1)]
    assert "--voice oboe: no voice of that name played" in done.stderr


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--voice", "piano:17"], 2, "a channel is a number from 1 to 16"),
        (["--clock"], 1, "--clock is for a port"),
    ],
)
def test_wrong_options(musikla, words, status, message):
    assert message in musikla("run", "-c", "C", "-o", "x.mid", *words, status=status).stderr
    assert not Path("x.mid").exists()


def test_writing_a_file_imports_nothing_heavy(musikla, monkeypatch):
    monkeypatch.setenv("PYTHONVERBOSE", "1")
    imports = musikla("run", "-c", "C", "-o", "x.mid").stderr
    assert "import 'musikla_midi.writing.file'" in imports
    assert not [name for name in ("mido", "rtmidi", "musikla_midi.reading") if f"import '{name}'" in imports]


byte = st.sampled_from([0, 1, 64, 127])
wait = st.sampled_from([0, 1, 127, 128, 16383, 16384, 2**21, 2**28 - 1])
message = st.tuples(wait, st.sampled_from([0x80, 0x90, 0x91, 0xB0, 0xC0, 0xCF, 0xE0]), byte, byte)


@seeded
@given(st.text(max_size=200), st.lists(message), wait)
def test_mido_reads_what_the_encoder_was_given(name, rows, closing):
    track, moments, now = [mido.MetaMessage("track_name", name=name)], {}, 0
    for delta, status, first, second in rows:
        data = [first] if status & 0xF0 == 0xC0 else [first, second]
        track.append(mido.Message.from_bytes([status, *data], time=delta))
        moments.setdefault(now := now + delta, []).append(status << 16 | first << 8 | second)
    track.append(mido.MetaMessage("end_of_track", time=closing))
    spellings = [encoding.together(messages) for messages in moments.values()]
    ours = encoding.track([(0, 3, name.encode())], list(moments), spellings, now + closing)
    assert parsed(encoding.header(1, 960) + ours).tracks == [track]


VOICES = [
    Voice(),
    Voice(velocity=50),
    Voice(instrument=9),
    Voice(name="fast", tempo=90),
    Voice(name="sharp", key=Key(2)),
    Voice(name="kick", drums=True),
    Voice(name="snare", drums=True),
]
timings = {"time": st.integers(0, 12), "voice": st.sampled_from(VOICES)}
busy_notes = st.builds(Note, st.integers(60, 63), st.sampled_from([0, 64, 99]), duration=st.integers(0, 3), **timings)
others = st.builds(Rest, duration=st.just(2), **timings) | st.builds(
    Control, st.sampled_from([0, 64, 123]), byte, **timings
)


@seeded
@given(st.lists(busy_notes, min_size=20, max_size=60), st.lists(others, max_size=8))
def test_the_fast_path_for_notes_changes_nothing(write, monkeypatch, notes, others):
    with monkeypatch.context() as patch:
        patch.setattr(FileOutput, "_open_fast_path", lambda self, voice: None)
        the_long_way = write(others + notes)
    assert write(others + notes) == the_long_way


@pytest.mark.parametrize("kind", [Note, type("Sung", (Note,), {})], ids=["fast path", "plain path"])
def test_notes_are_written_as_they_sound_with_one_warning_a_parameter(write, kind):
    played = run("L/8; swing(staccato(C D E F; 1/2)) humanize(G A; 20, 10) sound(B c; cutoff = 400) sound(d; pan = 1)")
    plain = [Note(note.pitch, note.velocity, time=note.time, duration=note.duration) for note in played.notes]
    detailed = [
        kind(bare.pitch, bare.velocity, time=bare.time, duration=bare.duration).replace(
            written=note.written, marks=note.marks, sound=note.sound
        )
        for bare, note in zip(plain, played.notes, strict=True)
    ]
    warnings = []
    target = SimpleNamespace(name="x.mid", file=io.BytesIO(), options={"voice": ()}, warn=warnings.append)
    output = FileOutput(target)
    output.send_all(detailed)
    output.finish(played.duration)
    assert target.file.getvalue() == write(plain, played.duration)
    assert warnings == [f"x.mid leaves out the sound parameter {name}" for name in ("cutoff", "pan")]


def test_a_voice_that_is_left_out_gets_no_warning_of_its_parameters():
    assert not run(":flute C | :cello sound(C; pan = 1)", outputs=[["x.mid", "--voice", "flute"]]).warnings
