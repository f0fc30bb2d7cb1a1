import io
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import mido
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from musikla_midi.reading.choices import Choices
from plugin_fixtures import examples

from musikla_core import Bend, Control, Key, Marker, MusiklaError, Note, Title, Voice

seeded = settings(
    derandomize=True, suppress_health_check=list(HealthCheck), database=None, deadline=None, max_examples=examples(300)
)

# Tracks are written in hex, each message after its wait. A quarter note is 60 (96 ticks), and half a second.
C, D, END = "00 903c40 60 803c40", "00 903e40 60 803e40", "00 ff2f00"


def chunk(name, body, size=None):
    return name + (len(body) if size is None else size).to_bytes(4) + body


def header(format=1, tracks=1, division=96):
    return chunk(b"MThd", b"".join(number.to_bytes(2) for number in (format, tracks, division)))


def track(text, size=None):
    return chunk(b"MTrk", bytes.fromhex(text), size)


def song(*tracks, format=1, division=96):
    return header(format, len(tracks), division) + b"".join(track(f"{each} {END}") for each in tracks)


def meta(kind, data, wait=0):
    return bytes([wait, 0xFF, kind, len(data), *data]).hex()


def tempo(microseconds, wait=0):
    return meta(0x51, microseconds.to_bytes(3), wait)


def timed(notes):
    return [(note.pitch, note.time, note.duration) for note in notes]


def moves(music):
    return [(event.voice.name, *event.fields().values()) for event in music.events if isinstance(event, Control | Bend)]


TWO_NOTES = [(60, 0, 0.5), (62, 0.5, 0.5)]


@pytest.mark.parametrize(
    ("data", "notes"),
    [
        (song(f"{C} {D}", format=0), TWO_NOTES),
        (song(C, D), [(60, 0, 0.5), (62, 0, 0.5)]),
        (song(f"{tempo(250_000)} {C}", D, format=2), [(60, 0, 0.25), (62, 0.25, 0.5)]),
        (song(tempo(1_000_000, wait=48), f"{C} {D}"), [(60, 0, 0.75), (62, 0.75, 1)]),
        (song(f"{tempo(123_456)} {C}", division=0xE728), [(60, 0, Fraction(96, 1000))]),
        (song(C, division=0xE360), [(60, 0, Fraction(1001, 30000))]),
        (song("00 903c40 60 3c00 00 f0027ef7 00 3e40 00 ff0100 60 3e00"), TWO_NOTES),
        (header() + chunk(b"Junk", b"MTrk") + track(f"{C} {D} {END}") + b"\0" * 20, TWO_NOTES),
        (b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + song(f"{C} {D}") + b"LIST\4\0\0\0INFO", TWO_NOTES),
        (song("00 903c40 30 903c40 30 803c40 30 803c40"), [(60, 0, 0.5), (60, 0.25, 0.5)]),
        (song("00 903c40", "60 803c40"), [(60, 0, 0.5)]),
        (song("00 903c40 00 913e40 30 b07b00 30 813e40"), [(60, 0, 0.25), (62, 0, 0.5)]),
        (song("00 992440 30 992440 30 a92401 00 d901"), [(36, 0, 0.25), (36, 0.25, 0.25)]),
    ],
    ids="type-0 type-1 type-2 tempo-map smpte drop-frame running-status other-chunk riff overlap released-elsewhere all-notes-off unreleased-drums".split(),  # noqa: SIM905
)
def test_sound_files_are_read_without_a_word(read, data, notes):
    music = read(data)
    assert (timed(music.notes), music.warnings, moves(music)) == (notes, [], [])


@pytest.mark.parametrize(
    ("data", "repair"),
    [
        (song(f"{C} {D}")[:-1], "cut short"),
        (header() + track(f"{C} {D}"), "no end mark"),
        (header() + track(f"{C} {D} 00 90"), "breaks off"),
        (header() + track(f"{C} {D} ffffffffff 903c40"), "breaks off"),
        (header(tracks=65535) + track(f"{C} {D} {END}"), "counts 65535 tracks, but it has 1"),
        (header(tracks=2) + track(f"{C} {END}", size=5) + track(f"60 903e40 60 803e40 {END}"), "length was wrong"),
        (header(tracks=2) + track(f"{C} {END}", size=15) + track(f"60 903e40 60 803e40 {END}"), "length was wrong"),
        (header() + b"\0\0\0" + track(f"{C} {D} {END}"), "stray bytes"),
        (song(f"{C} 00 f4 00 f20102 {D}"), "the message F4"),
        (song(f"00 3c {C} {D}"), "no status byte"),
        (song(f"00 903cff 60 803c40 {D}"), "above 127"),
        (song(f"{C} 00 903e40 60 ff0100"), "never released"),
        (song(f"{tempo(0)} {C} {D}"), "impossible tempo"),
        (song(f"00 ff590209ff {C} {D}"), "impossible key"),
        (song(f"00 ff580400020000 {C} {D}"), "impossible metre"),
        (song(f"{C} {D}", format=7), "its type is 7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_files_are_repaired_with_one_warning(read, data, repair):
    music = read(data)
    assert timed(music.notes) == TWO_NOTES
    (warning,) = music.warnings
    assert repair in warning


def test_one_missing_release_does_not_put_later_notes_out_of_step(read):
    music = read(song("00 903c40 60 903c40 30 803c40 30 903c40 30 803c40 7f ff0100"))
    assert timed(music.notes) == [(60, 0, 0.5), (60, 0.5, 0.25), (60, 1, 0.25)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"C D E F", "not a MIDI file"),
        (header()[:11], "ends inside its header"),
        (header(), "no tracks"),
        (song(C, division=0), "no timing"),
        (song(C, division=0xE700), "no timing"),
        (b"MThd\xff\xff\xff\xff" + song(C)[8:], "header claims to be 4,294,967,295 bytes"),
        (header() + track(C, size=3 * 10**9), "track claims to be 3,000,000,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_rest_is_refused_with_the_cause(read, data, cause):
    with pytest.raises(MusiklaError, match=f"cannot read .*x.mid: .*{cause}"):
        read(data)


def test_a_huge_file_is_refused(musikla):
    with Path("huge.mid").open("wb") as file:
        file.truncate(5 * 10**9)
    assert "larger than 64 MB" in musikla("run", "huge.mid", "-o", "-", status=1).stderr


@pytest.mark.slow
def test_a_file_of_too_many_messages_is_refused(read):
    with pytest.raises(MusiklaError, match="more than 2,000,000 messages"):
        read(header() + chunk(b"MTrk", b"\0\xc0\0" + b"\0\0" * 2_000_000), ignored=frozenset([0xC0]))


def test_voices_have_the_files_names_and_settings(read):
    conductor = f"{meta(3, b'Air')} {tempo(666_667)} 00 ff580406032408 00 ff5902fd01 {meta(6, b'Coda', wait=96)}"
    lead = f"{meta(3, b'Lead  ' + bytes(3))} 00 ff59020100 00 c028 00 903f50 60 803f40"
    music = read(song(conductor, lead, "00 c149 00 914040 60 814040", "00 c249 00 924040 60 824040"))
    assert music.notes[0].voice == Voice(name="Lead", instrument=41, tempo=60, beats=6, beat_unit=8, key=Key(-3, True))
    assert [note.voice.name for note in music.notes] == ["Lead", "flute", "flute_2"]
    labels = [(event.type, event.text, event.time) for event in music.events if isinstance(event, Title | Marker)]
    assert labels == [("title", "Air", 0), ("marker", "Coda", Fraction(2, 3))]


def test_a_karaoke_file_gives_its_own_title(read):
    music = read(song(meta(3, b"Soft Karaoke"), f"{meta(1, b'@TSong')} {meta(1, b'@TSinger')}", C))
    assert [event.text for event in music.events if isinstance(event, Title)] == ["Song"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Flûte à bec ♪", "utf-8"),
        ("Flûte", "utf-16"),
        ("Violão – canção ©", "cp1252"),
        ("Größe", "latin-1"),
        ("Скрипка соло", "cp1251"),
        ("БАС", "cp1251"),
        ("ピアノ", "shift_jis"),
        ("主旋律", "shift_jis"),
        ("ピアノ", "euc_jp"),
        ("钢琴", "gbk"),
        ("鋼琴", "big5"),
        ("피아노", "euc_kr"),
    ],
)
def test_names_in_common_encodings(read, name, encoding):
    assert read(song("", f"{meta(3, name.encode(encoding))} {C}")).notes[0].voice.name == name


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift_jis", "弦,笛,左手,鈴,鉄琴,桜,独奏,東京,通奏低音,Aメロ,ﾍﾞｰｽ"),
        ("gbk", "鼓,吉他,二胡,人声,未命名,音轨1"),
        ("big5", "鼓,吉他,二胡,長笛,望春風"),
        ("euc_kr", "기타,드럼,노래,아리랑,트랙 1"),
        ("cp1251", "Бас,СОЛО,Альт,Пісня,Piano лев"),
        ("koi8_r", "Гитара,Бас"),
        ("cp1252", "à,Ça,Öl,Été,Šárka,CANÇÃO,Süße,Ääni,It’s,“Solo”,©1998,1º,Bass ½,¿Qué?,Contrebasse à cordes"),
    ],
)
def test_a_lone_short_name_is_read_rightly_without_a_word(read, encoding, names):
    for name in names.split(","):
        music = read(song("", f"{meta(3, name.encode(encoding))} {C}"))
        assert (music.notes[0].voice.name, music.warnings) == (name, [])


def test_a_name_that_could_be_several_is_warned_of_unless_other_text_settles_it(read):
    name = f"{meta(3, '북'.encode('euc_kr'))} {C}"
    (warning,) = read(song("", name, name)).warnings
    assert all(words in warning for words in ("track 2", "'북' in cp949", "'合' in gbk", "encoding ="))
    music = read(song(meta(5, "아리랑".encode("euc_kr")), name))
    assert (music.notes[0].voice.name, music.warnings) == ("북", [])
    assert read(song("", name), encoding="euc_kr").warnings == []


def test_an_encoding_can_be_named(read):
    assert read(song("", f"{meta(3, 'Λύρα'.encode('cp1253'))} {C}"), encoding="cp1253").notes[0].voice.name == "Λύρα"


@pytest.mark.parametrize(
    ("setup", "channel", "sound"),
    [
        ("", 9, (1, 0, True)),
        ("00 c919", 9, (26, 0, True)),
        ("00 b00008 00 c004", 0, (5, 8, False)),
        ("00 c004 00 b00008", 0, (5, 0, False)),
        ("00 b00079 00 b02001 00 c004", 0, (5, 121 * 128 + 1, False)),
        ("00 b00078 00 c000", 0, (1, 0, True)),
        ("00 b90079 00 c900", 9, (1, 0, False)),
        ("00 f00843104c00007e00f7 00 b0007f 00 c000", 0, (1, 0, True)),
        ("00 f00a41104212401a15020ff7", 10, (1, 0, True)),
    ],
)
def test_banks_and_drums(read, setup, channel, sound):
    voice = read(song(f"{setup} 00 9{channel:x}2440 60 8{channel:x}2440")).notes[0].voice
    assert (voice.instrument, voice.bank, voice.drums) == sound


def test_an_xg_variation_survives_the_round_trip(read, write, hear):
    (note,) = hear(write(read(song(f"00 b02003 00 c004 {C}")).events))
    assert (note.instrument, note.bank) == (5, (0, 3))


def test_a_second_port_has_channels_of_its_own(read):
    music = read(song(f"00 c028 {C}", f"00 ff210101 00 c049 {D}"))
    assert [note.instrument for note in music.notes] == [41, 74]


def test_bends_are_read_in_semitones_and_other_parameters_are_kept(read):
    wide, vibrato = "00 b06500 00 b06400 00 b0060c", "00 b06405 00 b00601"
    music = read(song("", f"{meta(3, b'a')} 00 e00060 {wide} 00 e07f7f {vibrato} 00 b0407f {C}"))
    assert [move[1:] for move in moves(music)] == [(1,), (6,), (12,), (101, 0), (100, 5), (6, 1), (64, 127)]


def test_a_control_reaches_every_track_on_its_channel(read):
    music = read(song("00 b0407f 7f b04000", f"{meta(3, b'left')} {C}", f"{meta(3, b'right')} {D}"))
    assert moves(music) == [("left", 64, 127), ("right", 64, 127), ("left", 64, 0), ("right", 64, 0)]


def test_a_closing_silence_counts_and_keeps_its_tempo(read, write):
    music = read(song(f"{C} {tempo(1_000_000, wait=96)} 60 ff0100"))
    assert music.duration == 2
    again = mido.MidiFile(file=io.BytesIO(write(music.events, music.duration)))
    assert [each.tempo for each in again.tracks[0] if each.type == "set_tempo"] == [500_000, 1_000_000]


def test_titles_and_markers_go_to_the_file_and_come_back(read, write):
    labels = [Title("Canção ♪"), Marker("Refrão", time=1)]
    events = read(write([*labels, Note(60, duration=2)])).events
    assert [event for event in map(repr, events) if "text" in event] == list(map(repr, labels))


@pytest.mark.parametrize("microseconds", [428_571, 666_666, 666_667, 497_925, 333_338])
@pytest.mark.parametrize("quarters", [100, 700, 20_000])
def test_round_tempos_never_cost_a_millisecond(read, write, hear, microseconds, quarters):
    notes = [mido.Message("note_on", time=quarters * 100 + 37), mido.Message("note_off", time=11)]
    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=100, tracks=[[mido.MetaMessage("set_tempo", tempo=microseconds), *notes]]).save(
        file=file
    )
    (before,), (after,) = hear(file.getvalue()), hear(write(read(file.getvalue()).events))
    assert (after.start, after.end) == pytest.approx((before.start, before.end), abs=1e-3)


def test_a_file_becomes_source_that_is_readable_and_plays_the_same(musikla, log):
    code = "S3/4 T140 KD L/4 V90 (:violin F G A T70 d3 | :cello D,3 T70 r A,,2)"
    musikla("run", "-c", code, "-o", "Canção 1.MID")
    musikla("run", "Canção 1.MID", "-o", "x.mkl")
    source = " ".join(Path("x.mkl").read_text().split())
    assert ":violin I41 S3/4 T140 KD L/4 O4 V90 F G A T70 d3" in source
    assert ":cello I43 S3/4 T140 KD L/4 O4 V90 D,3 T70 r A,,2" in source
    assert log("x.mkl") == log("-c", code)


def test_readmidi_and_read_take_voices_and_ignore_messages(log):
    Path("x.mid").write_bytes(song(f"00 b00710 {tempo(250_000)} {C} 00 c128 00 913e40 60 813e40"))
    options = 'voices = @[$flute], ignore_message_types = @["control_change", "set_tempo", "clock"]'
    events = log("-c", f'readmidi("x.mid", {options}) read("x.mid", {options}) + 12')
    assert [(each["time"], each["pitch"], each["voice"], each["instrument"]) for each in events] == [
        (0, 60, "flute", 74),
        (0.5, 62, "violin", 41),
        (1, 72, "flute", 74),
        (1.5, 74, "violin", 41),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "needs either a file or a port"),
        ('"none.mid"', "cannot read none.mid: no such file"),
        ('"x.mid", voices = @[3]', "3 is not a voice"),
        ('"x.mid", ignore_message_types = @["pedal"]', "'pedal' is not a type of MIDI message"),
        ('"x.mid", encoding = "rot13"', "'rot13' is not a text encoding"),
        ("port = true, cutoff_sequence = C * true", "a cutoff sequence needs from 1 to 1,000"),
    ],
)
def test_wrong_calls(musikla, arguments, message):
    stderr = musikla("run", "-c", f"readmidi({arguments})", "-o", "-", status=1).stderr
    assert stderr.startswith("<code>:1:1: error: ")
    assert message in stderr


@pytest.mark.slow
def test_the_corpus_check_passes_good_files_and_fails_on_a_refusal():
    def check():
        script = Path(__file__).with_name("check_corpus.py")
        return subprocess.run([sys.executable, script, "."], capture_output=True, text=True)

    Path("good.mid").write_bytes(song(f"{C} {D}"))
    Path("text.mid").write_text("not music")
    assert check().returncode == 0
    Path("good.mid").write_bytes(song(C, division=0))
    assert check().returncode == 1


RICH = song(
    f"{meta(3, b'Air')} {tempo(666_667)} 00 ff580406032408 00 ff5902fd01 {meta(6, b'Coda', wait=96)} {tempo(400_000)}",
    f"{meta(3, b'Lead')} 00 f00843104c00007e00f7 00 b00008 00 c028 {C} 00 b06500 00 6400 00 060c 00 e00060 {D}",
    f"00 ff210100 00 992440 10 2640 10 2400 00 b0407f {C} 00 b07900 00 b07b00",
)
edits = st.lists(st.tuples(st.integers(0, len(RICH)), st.integers(0, 3), st.binary(max_size=3)), max_size=6)
small = st.sampled_from([0, 1, 6, 32, 38, 60, 64, 98, 100, 101, 120, 121, 127])
statuses = st.sampled_from([0x80, 0x90, 0x99, 0xB0, 0xB9, 0xE0])
messages = st.tuples(small, statuses, small, small).map(lambda message: bytes(message).hex())
metas = st.builds(meta, st.sampled_from([1, 3, 6, 0x21, 0x51, 0x58, 0x59]), st.binary(max_size=5), small)
tracks = st.lists(st.lists(messages | metas, max_size=20).map(" ".join), max_size=3)


def damaged(edits):
    data = bytearray(RICH)
    for at, length, new in edits:
        data[at : at + length] = new
    return bytes(data)


@seeded
@given(
    edits.map(damaged)
    | st.binary().map(lambda body: header() + chunk(b"MTrk", body))
    | st.builds(lambda each, f, d: song(*each, format=f, division=d), tracks, st.integers(0, 2), st.integers(0, 65535))
)
def test_any_bytes_give_music_or_our_own_error(read, write, data):
    with suppress(MusiklaError):
        music = read(data)
        assert all(event.end <= music.duration for event in music.events)
        assert len(read(write(music.events, music.duration)).notes) == len(music.notes)


def sysex(text, wait=0, status=0xF0):
    data = bytes.fromhex(text)
    return bytes([wait, status, len(data), *data]).hex()


def gs(text, wait=0, device=0x10):
    return sysex(f"41 {device:02x} 42 12 {text} {-sum(bytes.fromhex(text)) % 128:02x} f7", wait)


def xg(text, wait=0, device=0x10):
    return sysex(f"43 {device:02x} 4c {text} f7", wait)


def on(channel):
    return f"00 9{channel - 1:x}3c40 60 8{channel - 1:x}3c40"


def rpn(number, coarse, channel=1):
    return f"00 b{channel - 1:x}6500 00 64{number:02x} 00 06{coarse:02x}"


GM, GM2, GS, XG = sysex("7e7f0901f7"), sysex("7e100903f7"), gs("40007f 00"), xg("00007e 00")
RESETS = [GM, GM2, GS, XG, gs("00007f 00", device=0x7F), xg("00007f 00", device=0x1F)]
VIOLIN = "00 c028"


@pytest.mark.parametrize(
    ("tracks", "heard"),
    [
        ([f"{VIOLIN} {C} {gs('401115 02')} {C} {gs('401115 00', device=0x1F)} {C}"], "60i41 60d1 60i1"),
        ([f"{on(10)} {gs('401015 00')} 00 c928 {on(10)} {GS} {on(10)}"], "60d1 60i41 60d1"),
        ([f"{C} {C}", gs("401115 01", wait=96)], "60i1 60d1"),
        ([f"{VIOLIN} {C}", gs("401116 42"), GS], "62i41"),
        ([f"{VIOLIN} {GS} {C}"], "60i1"),
        ([f"{sysex('41104212')} {C} {sysex('401115', status=0xF7)} {sysex('0119f7', status=0xF7)} {C}"], "60i1 60d1"),
        ([f"{sysex('f04110421240111501 19f7', status=0xF7)} {C}"], "60d1"),
        ([f"{sysex('43104c08000701')} {C}"], "60d1"),
        ([f"{gs('401114 00 01')} {C}"], "60d1"),
        ([f"{sysex('43004c0002 080007 0043 2c f7')} {C}"], "63i1"),
        ([f"{XG} 00 c928 {xg('080907 00')} {on(10)}"], "60i41"),
        ([f"{XG} {xg('080907 00')} 00 c928 {on(10)}"], "60i41"),
        ([f"{XG} 00 c919 {on(10)} 00 b90000 00 c928 {on(10)} 00 b9007f 00 c900 {on(10)}"], "60d26 60i41 60d1"),
        ([f"{XG} {xg('080007 03')} 00 c008 {C}"], "60d9"),
        ([f"{XG} {xg('080001 7e 00 00')} {C}"], "60d1"),
        ([f"00 b0007f 00 c000 {C} {XG} 00 b0007f 00 c000 {C} {GS} 00 b0007f 00 c000 {C}"], "60i1 60d1 60i1"),
        ([f"{GS} 00 b90000 00 c900 {on(10)}"], "60d1"),
        ([f"{GM2} 00 b00078 00 c000 {C} 00 b00079 {C} 00 c000 {C}"], "60d1 60d1 60i1"),
        ([f"{gs('401115 01')} {C}", f"00 ff210101 {C}"], "60d1 60i1"),
        ([f"{gs('501115 01')} {C}", f"00 ff210101 {C}"], "60i1 60d1"),
        ([XG, f"00 ff210101 00 b0007f 00 c000 {C}"], "60d1"),
        ([f"{VIOLIN} {C} {C}", f"00 ff210101 {gs('40007f 00', wait=96)}"], "60i41 60i41"),
        ([f"{C} {gs('400005 42')} {gs('401116 34')} {C} {on(2)} {on(10)}"], "60i1 50i1 62i1 60d1"),
        ([f"{xg('000006 3f')} {xg('080108 4c')} {C} {on(2)} {on(10)}"], "59i1 71i1 60d1"),
        ([f"{sysex('7f7f04040043f7')} {rpn(2, 66)} {C} 00 b06000 {C}"], "65i1 66i1"),
        ([f"{rpn(2, 66, channel=10)} {on(10)}"], "60d1"),
        ([f"{gs('401202 00')} {gs('401200 00 28')} {gs('40121d 3e')} {C} {D}"], "60i1 62i1 62i41"),
        ([f"{xg('080004 7f')} {C} {XG} {D}"], "62i1"),
        ([f"{GM} {GS} {gs('400004 7f')} {gs('400130 04')} {gs('401140' + '40' * 12)} {gs('401240 00')} {C}"], "60i1"),
        ([f"{XG} {xg('020100 0100')} {xg('080009 0800')} {sysex('7d0102f7')} {sysex('')} {C}"], "60i1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_system_messages_choose_drums_and_pitch_from_their_time(read, tracks, heard):
    music = read(song(*tracks))
    notes = [f"{note.pitch}{'d' if note.voice.drums else 'i'}{note.instrument}" for note in music.notes]
    assert (" ".join(notes), music.warnings, moves(music)) == (heard, [], [])


def timed_moves(music, voice=None):
    found = [event for event in music.events if isinstance(event, Control | Bend) and voice in (None, event.voice.name)]
    return [(event.time, *event.fields().values()) for event in found]


@pytest.mark.parametrize("reset", RESETS)
def test_a_reset_in_mid_file_resets(read, reset):
    setup = f"{gs('400005 42')} 00 b00008 {VIOLIN} 00 b00720 00 b0407f {rpn(0, 12)} 00 e00060 00 b10720"
    music = read(song(f"{setup} 00 903c40 60 ff0100 {C} 00 e00060", f"60 ff0100 {reset}"))
    assert [(note.pitch, note.duration, note.instrument, note.voice.bank) for note in music.notes] == [
        (62, 0.5, 41, 8),
        (60, 0.5, 1, 0),
    ]
    assert timed_moves(music)[3:] == [(0.5, 7, 100), (0.5, 64, 0), (0.5, 0), (1, 1)]


@pytest.mark.parametrize(
    ("setup", "expected"),
    [
        (rpn(1, 96), [(0.5,)]),
        (sysex("7f7f04030020f7"), [(-0.5,)]),
        (gs("400000 00040c08"), [(0.2,)]),
        (f"{xg('000000 00040c08')} 00 e00060", [(1.2,)]),
        (f"{gs('402110 4c')} 00 e00060", [(6,)]),
        (f"{xg('080023 44')} 00 e00060", [(2,)]),
        (f"{rpn(1, 96)} 00 b07900", [(0.5,), (121, 0), (0.5,)]),
        (f"{sysex('7f7f04010040f7')}", [(7, 50)]),
        (f"{gs('400004 40')} 00 b0077f", [(7, 64)]),
        (f"{gs('401119 20')} {xg('08000e 10')}", [(7, 32), (10, 16)]),
    ],
)
def test_tuning_and_mixing_become_bends_and_controls(read, setup, expected):
    music = read(song(f"{setup} {C}"))
    assert ([move[1:] for move in moves(music)], music.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("message", "kind"),
    [
        (gs("401140 30"), "a scale tuning"),
        (xg("080041 30"), "a scale tuning"),
        (sysex("7e7f0808037f7f" + "40" * 11 + "30f7"), "a scale tuning"),
        (sysex("7f7f080200013c3d0000f7"), "a scale tuning"),
        (gs("401117 0900"), "a part's detuning in hertz"),
        (xg("08000c 20"), "a part's velocity sensitivity or limit"),
        (gs("401103 00"), "a switch that makes a part ignore messages"),
        (sysex("7f7f0901000042f7"), "a change of pitch by pressure or a controller"),
        (xg("080023 3e"), "an upside-down pitch wheel"),
    ],
)
def test_what_is_not_played_gets_one_warning_with_its_place(read, message, kind):
    (warning,) = read(song(f"{C} {C}", f"60 ff0100 {message} 60 ff0100 {message}")).warnings
    assert warning.endswith(f"x.mid, track 2, at 0.5 s: {kind} is not played")


@pytest.mark.parametrize(("pressure", "name"), [("d0", "aftertouch"), ("a03c", "polytouch")])
def test_aftertouch_gets_a_warning_if_it_would_be_heard(read, pressure, name):
    pressed = song(f"00 903c40 60 {pressure}40 10 {pressure}50 10 803c00")
    (warning,) = read(pressed).warnings
    assert warning.endswith("at 0.5 s: aftertouch is not played")
    assert read(pressed, ignored=Choices.checked(None, [name]).ignored).warnings == []
    assert read(song(f"00 {pressure}40 00 903c40 60 {pressure}00 10 803c00")).warnings == []


@pytest.mark.parametrize(
    ("setup", "pitch", "repair"),
    [(sysex("411042124011164200f7"), 62, "wrong checksum"), (f"{rpn(2, 127)} {gs('400005 58')}", 123, "by octaves")],
)
def test_system_messages_that_need_repair(read, setup, pitch, repair):
    music = read(song(f"{setup} {C}"))
    assert (music.notes[0].pitch, repair in music.warnings[0]) == (pitch, True)


@pytest.mark.parametrize("pedal", [64, 66])
@pytest.mark.parametrize("control", [120, 123, 124, 125, 126, 127])
def test_only_all_sound_off_ends_what_a_pedal_holds(read, control, pedal):
    music = read(song(f"00 903c40 00 b0{pedal:x}7f 60 b0{control:x}00 60 b0{pedal:x}00"))
    damped = [(0.5, pedal, 0), (0.5, pedal, 127)] if control == 120 else []
    assert (timed(music.notes), timed_moves(music)) == ([(60, 0, 0.5)], [(0, pedal, 127), *damped, (1, pedal, 0)])


def test_in_mono_mode_a_note_ends_the_one_before(read):
    overlap = "00 903c40 60 903e40 60 803c40 00 803e40"
    music = read(song(f"00 b07e01 {overlap} 00 b07f00 {overlap}"))
    assert [note.duration for note in music.notes] == [0.5, 0.5, 1, 0.5]


@pytest.mark.parametrize(("lift", "last"), [("b04000", (64, 0)), ("b07900", (121, 0)), ("b07800", (64, 0))])
def test_a_pedalled_note_follows_another_tracks_controls_until_it_is_damped(read, lift, last):
    other = f"{meta(3, b'b')} {D} 60 b00b20 00 e00060 60 e00040 60 {lift} 60 b00b7f 00 b04000 {D}"
    music = read(song("", f"{meta(3, b'a')} 00 b0407f {C}", other))
    rung = [(0, 64, 127), (1, 11, 32), (1, 1), (1.5, 0), (2, *last)]
    assert timed_moves(music, "a") == rung


addresses = st.sampled_from(["4000", "4011", "4010", "4021", "5011", "0000", "0800", "0809", "087f"])
system = st.builds(
    lambda make, at, data: make(at + bytes(data).hex()),
    st.sampled_from([gs, xg]),
    addresses,
    st.lists(st.integers(0, 127), max_size=20),
)
universal = st.builds(
    lambda kind, data: sysex(f"{kind}{bytes(data).hex()}f7"),
    st.sampled_from(["7e7f", "7f7f"]),
    st.lists(st.integers(0, 9), max_size=7),
)
packets = st.builds(
    sysex, st.sampled_from(["", "f7", "f0", "7e7f", "0901f7f07e"]), small, st.sampled_from([0xF0, 0xF7])
)


@seeded
@given(st.lists(st.lists(messages | system | universal | packets, max_size=15).map(" ".join), max_size=3))
def test_any_system_messages_give_music(read, tracks):
    music = read(song(*tracks))
    assert all(event.duration >= 0 and event.end <= music.duration for event in music.events)


def test_a_note_off_just_before_its_note_on(read):
    grace, to_be_safe = f"00 803e00 00 903e40 {C} {D}", f"00 803c00 {C} 00 803e00 {D}"
    assert timed(read(song(grace)).notes) == [(62, 0, 0), *TWO_NOTES]
    assert timed(read(song(to_be_safe)).notes) == TWO_NOTES
