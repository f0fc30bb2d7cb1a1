from support import events, heard, notes, table

from musikla_core import INSTRUMENTS


@table("""
    $m = V50 C; $m D                                    ==> 60v50 62
    fun f($m) => $m D; f(V50 C) E                       ==> 60v50 62 64
    fun f() => V50 C; f() D                             ==> 60v50 62
    fun f() => C; V50 f()                               ==> 60v50
    { V50 }; C; for $i in 0..1 { V60; D }; E            ==> 60v50 62v60 64v60
    $n = 0; while $n < 1 { $n += 1; V50 }; C            ==> 60v50
    if true then V50 else V90; C                        ==> 60v50
    V50 C; D | V60 E | F; G                             ==> 60v50 62v50 64@1v60 65@1v50 67v50
    $m = { V50; C }; $m D                               ==> 60v50 62
    :violin C; D                                        ==> 60i41 62
    :violin V50 C; D                                    ==> 60v50i41 62v50
    :v = V90; :violin V50 C :v D; E                     ==> 60v50i41 62v90i41 64v50
    fun f() { C; D }; :violin f(); E                    ==> 60i41 62i41 64
    fun f() { :violin C; D }; f() E                     ==> 60i41 62 64
    (:violin C) D :cello E :default F                   ==> 60i41 62 64i43 65
    if true then :violin C D else E; F                  ==> 60i41 62i41 65
    :a = V90; T120 I5 :a C                              ==> 60+1/2v90i5
    :a = V90 I5; :b = :a; :c = :b V20; :b C :c D        ==> 60v90i5 62v20i5
    :a = V90; :b = :a(I5); :a = V10; :b C               ==> 60v90i5
    :a = S6/8 L/8 O3 KD; :a C                           ==> 49+1/3
    :piano = I3; :piano C                               ==> 60i3
    :piano C :guitar C :bass C :flute C :gunshot C      ==> 60 60i25 60i33 60i74 60i128
    :acoustic_guitar_steel C :honky_tonk_piano C        ==> 60i26 60i4
    :kit = :drums(I9); :kit C,, :violin C               ==> 36i9d 60i41
    $bass = C, G,; :bass $bass C                        ==> 48 55 60i33
    fun on($v) => :v C; on($cello) on($flute)           ==> 60i43 60i74
    $m = :violin C; :cello $m                           ==> 60i41
    $m = V50 C; revoice($m, $cello) $m::revoice($drums) ==> 60v50i43 60v50d
    :v = T120 O5 V9 KD; revoice(C !C D; $v) E           ==> 73+1/2v9 72+1/2v9 74+1/2v9 64
    fun f() { C; setinstrument(5) }; f() D; E           ==> 60 62i5 64i5
    fun f() => setinstrument(5); fun g() { f(); C }; g(); D ==> 60i5 62i5
    fun f() { V50; setvoice($cello) }; f(); C           ==> 60i43
    fun f() { setinstrument(5); 1 }; $n = f(); C        ==> 60i5
    fun f() { setinstrument(5); C }; $m = f(); D $m     ==> 62 60i5
    setinstrument(5) C | D                              ==> 60i5 62@0
    :violin C setinstrument(5) D; E                     ==> 60i41 62i5 64i5
""")
def test_voices(code, expected):
    assert heard(code) == expected


def test_events_carry_their_voices_name():
    found = events(":lead = :violin(V9); C :lead D cc(1, 2) setvoice('solo') E")
    assert [event.voice.name for event in found] == ["default", "lead", "lead", "solo"]


def test_a_voice_can_name_a_bank():
    (note,) = notes(":v = setinstrument(5, 8); I9 :v C")
    assert (note.instrument, note.voice.bank) == (5, 8)


def test_every_general_midi_instrument_is_a_voice():
    assert [note.instrument for note in notes(" ".join(f":{name} C" for name in INSTRUMENTS))] == list(range(1, 129))


def test_a_voice_with_nothing_after_it_is_pointed_out():
    warnings = []
    assert heard(":violin; C", warnings=warnings) == "60"
    assert ["setvoice($violin)" in warning.hint for warning in warnings] == [True]
