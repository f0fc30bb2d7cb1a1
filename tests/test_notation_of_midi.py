"""Notes from a MIDI file take no more ties, rests and lines than they need."""

from fractions import Fraction

from support import table
from test_notation import page, read_back, score_of

from musikla_core import Control, Music, Note, Voice

#: Enough plain notes to show that the part is no performance.
OPENING = [(72, 120 * at, 120) for at in range(16)]


def notes_of(ticks, name="default"):
    """Each is a pitch, a start and a length, at 480 ticks to a quarter note of one second."""
    voice = Voice(name=name)
    return [Note(pitch, time=Fraction(at, 480), duration=Fraction(span, 480), voice=voice) for pitch, at, span in ticks]


def second_bar(code, gate=lambda ticks: ticks):
    """The code has `pitch@start+length` for each note."""
    ticks = [[int(number) for number in word.replace("@", "+").split("+")] for word in code.split()]
    ticks = [*OPENING, *((pitch, 1920 + at, span) for pitch, at, span in ticks)]
    return page(Music.from_events(notes_of((pitch, at, gate(span)) for pitch, at, span in ticks))).split(" | ")[1]


@table("""
    72@0+59 74@59+59 72@118+362                         ==> <C32 D32 C8.> r4 r2
    72@0+79 74@79+80 76@159+81 77@240+240               ==> (3:2 <C16 D16 E16) F8> r4 r2
    72@0+96 74@95+96 76@190+96 77@287+96 79@382+98      ==> (5:4 <C16 D16 E16 F16 G16>) r4 r2
""")
def test_onsets_that_are_out_by_a_tick_or_two(code, expected):
    assert second_bar(code) == expected


@table("""
    72@0+1920                       ==> C1
    72@0+1440                       ==> C2. r4
    72@120+120 74@1440+480          ==> r16 C16 r8 r4 r4 D4
    72@0+600                        ==> C4~ C16 r8. r2
    72@0+120 74@960+360             ==> C8 r8 r4 D4 r4
""")
def test_lengths_that_a_sequencer_shortened(code, expected):
    assert second_bar(code, lambda ticks: ticks - 1) == expected
    assert second_bar(code, lambda ticks: ticks * 95 // 100 - 1) == expected


def test_exact_lengths_are_kept():
    assert second_bar("72@0+120 74@960+360") == "C16 r8. r4 D8. r16 r4"


def test_the_notes_of_a_fast_trill_are_no_chord():
    voice = Voice(tempo=120)
    ticks = [*OPENING, *((72 + at % 2, 1920 + 37 * at, 36) for at in range(8))]
    notes = [
        Note(pitch, time=Fraction(at, 960), duration=Fraction(span, 960), voice=voice) for pitch, at, span in ticks
    ]
    assert len({start for _, start, _ in read_back(score_of(Music.from_events(notes)))}) == len(ticks)


def test_a_note_of_no_length_joins_the_chord():
    assert second_bar("74@0+0 71@0+960") == "BD2 r2"


def test_a_rest_that_two_lines_share_is_printed_once():
    assert second_bar("77@0+480 76@480+480 69@0+960") == "F4 E4 r2 & A2 x"
    assert page("f e r2 | A2 r2") == "F4 E4 r2 & A2 x"


@table("""
    r3/4 C/4 D/4 r3/4 r2            ==> r8. C16 D16 r8. r2
    r/8 C7/8 D/8 E/2 F3/8 r2        ==> r32 C8.. <D32 E8 F16.> r2
    S6/8 r3/4 C/4 D/2 r3/2          ==> r8 r16 <C16 D8> r4.
""")
def test_one_value_inside_a_beat(code, expected):
    assert page(code) == expected


def test_a_run_over_a_thick_chord_keeps_its_line():
    assert page("c'/ b/ a/ g/ f/ e/ d/ c/ | C4 | r E3 | r2 G2") == ("<C8 B8 A8 G8> <F8 E8 D8 C8> & C4~ CE4~ CEG2")


def test_a_track_that_changes_channel_is_one_part():
    one, two = (notes_of([(72, at, 480), (74, at + 960, 480)], name) for name, at in (("Piano", 0), ("Piano_2", 480)))
    assert page(Music.from_events(one + two)) == "C4 C4 D4 D4"
    pedal = Control(64, 127, time=1, voice=two[0].voice)
    assert len(score_of(Music.from_events([*one, *two, pedal])).parts) == 2


def test_hands_that_share_a_register_are_one_part():
    right = notes_of([(76, 0, 480), (60, 480, 480), (62, 960, 480)], "Piano")
    left = notes_of([(67, 0, 480), (67, 480, 480), (43, 960, 480)], "Piano_2")
    assert [len(part.staves) for part in score_of(Music.from_events(right + left)).parts] == [2]
