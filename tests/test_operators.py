import pytest
from support import events, heard, table


@table("""
    C | D E | F                         ==> 60 62@0 65@0 64
    (C2 | D) E                          ==> 60+2 62@0 64@2
    (C | r3) E                          ==> 60 64@3
    C + 2 * 2 D                         ==> 64 62
    C * 2 + 2                           ==> 62 62
    (C D) * 2 / 2                       ==> 60+1/2 62+1/2 60+1/2 62+1/2
    2 * C 7 + D                         ==> 60 60 69
    C * false D * (4/2)                 ==> 60 62 62
    C + -2 C - -2 C + +2                ==> 58 62 62
    (C + 100) - 100                     ==> 60
    (:drums C | :piano E) + 2           ==> 60d 66@0
    :drums C + 2                        ==> 62d
    [GEC] * (C D E)                     ==> 67 64 60
    [CM] * (^C _D C, d)                 ==> 61 63 48 76
    [CM] * (F G A B c')                 ==> 72 76 79 84 84
    [CM] * ([CE] r V50 I5 D/2)          ==> 60 67@0 64@2+1/2v50i5
    KD [DM] * (C D E F)                 ==> 62 66 69 74
    $p = C D; O3 [CM] * $p              ==> 48 52
    (C | E | G) * (E C)                 ==> 67 60
    [CM] * :violin C D                  ==> 60i41 64i41
    (C D) ** 1                          ==> 60+2 62+2
    (C D) ** 0.25                       ==> 60+1/2 62+1/2
    (C r) ** (T120 C8) D                ==> 60+2 62@4
    r ** (C D) E                        ==> 64@2
    C ** 0 D                            ==> 62
    fun f() { C; D }; f() ** 1 E        ==> 60+2 62+2 64
    (C D) / (1/2) (E) / 1.5             ==> 60+2 62+2 64+2/3
    $m = none; $m &= C; $m |= E; $m     ==> 60 64@0
    $m = C; $m *= 2; $m += 2; $m /= 2; $m ==> 62+1/2 62+1/2
    $l = @[C]; $l::[0] &= D; $l::[0]    ==> 60 62
    $ok = true; $ok and C; $ok or D     ==> 60
    () C (V50) D                        ==> 60 62
""")
def test_music(code, expected):
    assert heard(code) == expected


@table("""
    1 + 2 * 3, (1 + 2) * 3, 2 * 3 ** 2, 2 ** 3 ** 2, -2 ** 2  ==> 7 9 36 64 4
    12 / 3 / 2, 7 / 2, 2 ** -1, 1.5 + 1, 1 / 0.5              ==> 2 7/2 1/2 2.5 2.0
    true or false and false, not 1 == 2, not (1 == 2)         ==> False False True
    0 or 5, 3 and 4, false and $undefined                     ==> 5 4 False
    1 < 2, 2 <= 2, 1 > 2, 1 >= 2, 1 != 1, 1/2 == 0.5          ==> True True False False False True
    none is none, 1 isnot none, 1 is not none                 ==> True True True
    1 in @[1], 1 notin @[1], 2 not in @[1], "a" in "cat"      ==> True False True True
    "a" + 'b', "ab" * 2, @[1] + @[2], list(1..2 + 2)          ==> ab abab [1, 2] [1, 2, 3]
    (C D) == (C D), (C + 2) == D , (C r) == C ; C != C2       ==> True True False True
    len(C D E), len(C | D2), len(T200 C4), len((C D) / 3)     ==> 3/4 1/2 1 1/6
    len(C * 99999999999999), len(())                          ==> 99999999999999/4 0
    1 + if false then 1 else 2, if true { 1 } else { 2 } + 10 ==> 3 11
""")
def test_values(code, expected, capsys):
    events(f"print({code})")
    assert capsys.readouterr().out.strip() == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("[CM] * (C D)*true", "60 64 60 64+1/2"),
        ("((C*true) + 2) / (1/2)", "62+2 62+3/2"),
        ("C*true | r/2 E4", "60 64@1/2+3 60@1 60 60+1/2"),
    ],
)
def test_endless_music_is_cut(code, expected):
    assert heard(code, seconds=3.5) == expected
