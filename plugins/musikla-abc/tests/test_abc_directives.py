"""Transposition, drums, macros and symbols; and the warnings for what is not played."""

from musikla_core import Control, Marker

from .abc_tunes import music, notes, pitches, rhythm, table, tune


def sounds(text):
    """A drum has a d."""
    warnings = []
    found = " ".join(f"{note.pitch}{'d' * note.voice.drums}" for note in notes(text, warnings=warnings))
    assert warnings == []
    return found


def whole(text):
    """A tune with its own K:. What stands before X: is the header of the file."""
    return (text if "X:" in text else f"X:1;{text}").replace(";", "\n")


@table("""
    K:C sound=c_B;C[K:G]C[K:sound=cc]C              ==> 58 58 60
    K:C shift=CG;C                                  ==> 67
    K:C shift=c'C,;C                                ==> 24
    K:C sound=c_B shift=CG octave=-1;C              ==> 53
    K:C transpose=3;C[K:sound=c_B]C                 ==> 63 58
    K:C score=_Bc middle=d;C                        ==> 60
    V:1 instrument=_B;K:C;C                         ==> 58
    V:1 instrument=_B/c;K:C;C                       ==> 60
    V:1 instrument=c/_E;K:C;C                       ==> 51
    V:1 sound=cF;V:2;K:C;V:1;C;V:2;C[V:2 shift=CD]C ==> 53 60 62
    V:1;V:2;V:* shift=CD;K:C;V:1;C;V:2;C            ==> 62 62
    V:1;V:2;I:sound CD;K:C;V:1;C;V:2;C              ==> 62 62
    I:shift CG;;X:1;K:C;C                           ==> 67
    K:C;I:octave=-1;C[I:octave 0]C                  ==> 48 60
    K:C;%%clef treble-8;C                           ==> 48
    K:C;%%MIDI transpose 2;V:1;C;V:2;C              ==> 62 62
    K:C;V:1;%%MIDI transpose 2;C;V:2;C              ==> 62 60
    K:C;[I:MIDI=program 3 MIDI=transpose 2]C        ==> 62
    K:C;%%MIDI C 48;C                               ==> 48
    K:C;%%MIDI nobarlines;^CC;%%MIDI barlines;^CC   ==> 61 60 61 61
    V:1;V:2;%%propagate-accidentals not;K:C;V:1;^CC ==> 61 60
    %%MIDI voice 2 mute;K:C;V:1;C;V:2;E             ==> 60
""")
def test_transposition(text, expected):
    assert sounds(whole(text)) == expected


@table("""
    K:C perc;%%MIDI drummap F 36;%%MIDI drummap c 38;Fc                 ==> 36d 38d
    %%MIDI drummap F 36;V:1;V:2 clef=perc;K:D;V:1;F;V:2;F               ==> 66 36d
    V:1 perc;V:2;%%percmap F bass-drum-1;K:C;V:1;F;V:2;F                ==> 36d 65
    K:perc;%%percmap ^g c-h-h x;I:percmap g 46;%%percmap c D,,;^ggc     ==> 42d 46d 38d
    K:perc;%%percmap ^E 37;%%percmap F 36;^EF                           ==> 37d 36d
    K:C;%%MIDI drummap F 36;F[K:clef=perc]F[K:clef=treble]F             ==> 65 36d 65
    K:G;%%MIDI channel 10;%%MIDI drummap F 36;%%MIDI drummap ^g 42;F^gg ==> 36d 42d 42d
    K:C octave=-2 transpose=1;%%MIDI channel 10;C                       ==> 36d
    K:C;%%MIDI channel 10;V:Kit;C,,                                     ==> 36d
    K:C perc;%%MIDI program 115;B                                       ==> 71
    K:C;V:1 perc;%%percmap c 38;c;V:2 perc;%%percmap c 40;c;V:1;c       ==> 38d 40d 38d
""")
def test_drums(text, expected):
    assert sounds(whole(text)) == expected


@table("""
    K:C;%%MIDI program 1 40;C;%%MIDI program 1 73;C             ==> 41 74
    %%MIDI channel 3;%%MIDI program 3 40;K:C;C                  ==> 41
    V:A;V:B;%%MIDI voice A instrument=41;K:C;V:A;C;V:B;C        ==> 41 1
""")
def test_instruments(text, expected):
    assert " ".join(str(note.instrument) for note in notes(whole(text))) == expected


def test_controllers_and_loudness():
    text = tune("C;%%MIDI beatmod -20;[I:MIDI=control 10 0]!ped!D!ped-end!E", "%%MIDI control 7 50")
    controls = [(event.control, event.value, event.time) for event in music(text).events() if type(event) is Control]
    assert controls == [(7, 50, 0), (10, 0, 1), (64, 127, 1), (64, 0, 2)]
    assert [note.velocity for note in notes(text)] == [96, 76, 76]


@table("""
    m:~G2 = GA;K:C;~G2 G2                   ==> 67 69 67
    m:~n2 = o/n/m;K:C;~c2 u~B,2             ==> 74 72 71 60 59 57
    m:Tn = no;m:TC = G;;X:1;K:D;TC TE       ==> 67 64 66
    m:LC = LC D;K:C;LC LC2                  ==> 60 62 60
    K:C;m:W = [CE]{G}[DF]+CE+;W             ==> 60 64 67 62 65 60 64
""")
def test_macros(text, expected):
    assert sounds(whole(text)) == expected


def test_a_note_from_a_macro_has_the_place_where_it_is_used():
    assert [note.place.text for note in notes(tune("C ~G2", "m:~n2=no"))] == ["C", "~G2", "~G2"]


def test_symbols_mean_what_the_tune_says():
    text = tune("TC hhD ~E", 'U:T=!pp!;U:h = "^Verse";U:~=!nil!')
    assert sounds(text) == "60 62 64" and notes(text)[0].velocity == 33
    assert {(event.text, event.time) for event in music(text).events() if type(event) is Marker} == {("Verse", 1)}


def test_a_tempo_in_words_does_not_undo_one_in_numbers():
    assert rhythm(tune("C", 'Q:"Slow"')) == "C@0+1"


def test_a_microtone_has_the_nearest_pitch_and_cents():
    text = tune("^/c _/B ^3/4D _3/2A ^/F", key="G")
    assert pitches(text) == "C5 B D# G# F#"
    assert [note.cents for note in notes(text)] == [50, -50, -25, -50, -50]


@table("""
    ^/C C c =C | C                  ==> 60.5 60.5 72.5 60 60
    K:C _/B;B ^/B =B | B            ==> 70.5 71.5 71 70.5
    ^F ^/F- | ^/F ^/G- | G G        ==> 66 65.5 67.5 67
    ^/F- =F                         ==> 65.5 65
""")
def test_a_microtone_holds_as_any_accidental_does(text, expected):
    assert " ".join(f"{note.pitch + note.cents / 100:g}" for note in notes(tune(text))) == expected


@table("""
    C !trill!D ME TF                ==> 6:3: ornaments such as trills
    C ~D !slide!E                   ==> 6:3: ornaments such as rolls
    U:W=!trill!;C WD                ==> 7:3: ornaments
    C HD !fermata!E                 ==> 6:3: fermatas
    C !<(!D !<)!E                   ==> 6:3: a crescendo
    C !8va(!D                       ==> 6:3: notes under an 8va
    C !D.C.!D !fine!E               ==> 6:3: jumps
    C !D.S. al coda!D               ==> 6:3: jumps
    C "_Da Capo"D                   ==> 6:3: jumps
    C;P:D.S.;D                      ==> 7:3: jumps
    %%MIDI gchord fzcz;"C"C         ==> 6:3: %%MIDI gchord asks for an accompaniment
    %%MIDI drum d 35;%%MIDI drumon;C ==> 6:3: %%MIDI drum asks for a drum pattern
    C[I:MIDI=droneon]D              ==> 6:5: %%MIDI droneon asks for a drone
    %%MIDI trim 1/4;C               ==> 6:3: %%MIDI trim asks for a gap
    %%MIDI progam 4;C               ==> 6:3: this %%MIDI progam is not understood
    %%MIDI program;C                ==> 6:3: this %%MIDI program is not understood
    %%MIDI control 0 8;C            ==> 6:3: this bank is not chosen
    %%transpose 2;C                 ==> 6:3: %%transpose moves only the printed music
    I:abc-include my.abh;C          ==> 6:3: the included file is not read
    V:1 instrument=flute;C          ==> 6:3: instrument=flute is skipped
    V:1;+:transpose=2;C             ==> 7:3: this is skipped
    K:perc;z F c                    ==> 7:3: no drum is mapped to this note
    %%MIDI drummap F 36;F           ==> 6:3: this drum is not played
    %%percmap F gong;F              ==> 6:3: this maps no note to a drum
    m:~G=[K:D]G;C                   ==> 6:3: this macro is not used
    U:A=!p!;C                       ==> 6:3: this defines no symbol
    C;s:!p!                         ==> 7:3: the signs of an s: line
    C[Q:"Presto"]D                  ==> 6:5: words alone do not set the tempo
    C|:D|                           ==> 6:2: this repeat is never closed
    V:1;C:|D|;V:2;E|F|              ==> 9:1: voice 2 does not repeat as voice 1 does
    C(&D&E2&)F                      ==> 6:2: this overlay is longer than the music under it
    C4&E8|D4|                       ==> 6:4: this overlay is longer than its bar
    C&)D                            ==> 6:2: this `&)` closes no overlay
""")
def test_what_is_not_played_is_said_once(text, expected):
    warnings = []
    music(tune(text), warnings)
    assert len(warnings) == 1 and warnings[0].startswith(f"tune.abc:{expected}")


@table("""
    P:B, then A;K:C;P:A;C|;P:B;D|   ==> 2:3: this is no order of parts
    P:AAB;K:C;C||D|                 ==> 2:3: no part has a label
    P:AA;K:C;P:A;C|;P:B;D|          ==> 6:3: part B is not in the header's P:
""")
def test_an_order_that_does_not_fit_the_parts_is_pointed_out(text, expected):
    warnings = []
    music(whole(text), warnings)
    assert len(warnings) == 1 and warnings[0].startswith(f"tune.abc:{expected}")


def test_what_is_only_printed_is_silent():
    header = "%%scale 0.8;%%MIDI gchordoff;%%MIDI chordattack 0;%%MIDI nobeataccents;I:linebreak $;N:a;+:b;P:Slowly"
    assert sounds(tune('"D"(.C "D C"uD) !1!!accent!LE y/ "^Coda"F::;w:a b c d', header)) == "60 62 64 65 60 62 64 65"
