"""Overlays, ties and parts: what sounds together, and for how long."""

from .abc_tunes import pitches, rhythm, table, tune


def quietly(text):
    warnings = []
    pitches(text, warnings=warnings)
    assert warnings == []
    return rhythm(text)


@table("""
    C4|(& D4 & E4 &)|F                      ==> C@0+4 D@4+4 E@4+4 F@8+1
    C(&D2&E2&F2&)G|                         ==> C@0+1 D@1+2 E@1+2 F@1+2 G@3+1
    C3(&D|E4|F&G|A4|B&)C3|                  ==> C@0+3 D@3+1 G@3+1 E@4+4 A@4+4 F@8+1 B@8+1 C@9+3
    (&C&E&)D(&F&A-&)|G4&A4|                 ==> C@0+1 E@0+1 D@1+1 F@2+1 A@2+5 G@3+4
    (&C4|D4&E6F2&)|G                        ==> C@0+4 E@0+6 D@4+4 F@6+2 G@8+1
    (&C4|D4|&E4|F4|&)G                      ==> C@0+4 E@0+4 D@4+4 F@4+4 G@8+1
    (&C&E:|&)G                              ==> C@0+1 E@0+1 C@1+1 E@1+1 G@2+1
    |:C|1(&D&F&):|2(&E&G&)|]                ==> C@0+1 D@1+1 F@1+1 C@2+1 E@3+1 G@3+1
    (&C2-|C2&E2-|E2&G2-|G2&)                ==> C@0+4 E@0+4 G@0+4
    C-(&C&E&)                               ==> C@0+2 E@1+1
    (&(3CDE&G2&)A                           ==> C@0+2/3 G@0+2 D@2/3+2/3 E@4/3+2/3 A@2+1
    (3C(&DE&F2&)A                           ==> C@0+2/3 D@2/3+2/3 F@2/3+4/3 E@4/3+2/3 A@2+1
    ^F(&G&F&)F|F                            ==> F#@0+1 G@1+1 F#@1+1 F#@2+1 F@3+1
    (&^F&F&)F                               ==> F#@0+1 F@0+1 F#@1+1
    (&C|[K:G]C&F|F&)|F                      ==> C@0+1 F@0+1 C@1+1 F#@1+1 F#@2+1
    C[K:G]C&FF|F                            ==> C@0+1 F@0+1 C@1+1 F#@1+1 F#@2+1
    C|[K:G]C|&&F|F|F                        ==> C@0+1 F@0+1 C@1+1 F#@1+1 F#@2+1
    C&E[K:G]|F                              ==> C@0+1 E@0+1 F#@1+1
    C|D|;|&&E|F|G                           ==> C@0+1 E@0+1 D@1+1 F@1+1 G@2+1
    C:|D&&E:|F|G                            ==> C@0+1 E@0+1 C@1+1 E@1+1 D@2+1 F@2+1 G@3+1
    C&E|D|&&G-|G|A                          ==> C@0+1 E@0+1 G@0+2 D@1+1 A@2+1
    (3C3&E2|F                               ==> C@0+2 E@0+2 F@2+1
    [z2C]D                                  ==> C@0+1 D@2+1
""")
def test_overlays(text, expected):
    assert quietly(tune(text)) == expected


@table("""
    [_B_c]-|[Bc]-|[Bc]      ==> A#@0+3 B@0+3
    _c-|[Bc]2               ==> B@0+3 B@1+2
    [^E-F]|[FE]             ==> F@0+2 F@0+1 F@1+1
    [^EF-]|[EF]             ==> F@0+1 F@0+2 E@1+1
    [_E=E]-|[EE]            ==> D#@0+2 E@0+2
    [_E=E]-|[=E_E]          ==> D#@0+2 E@0+2
    [_E-=E]|[=EE]           ==> D#@0+2 E@0+1 E@1+1
    [CC]-|[CC]              ==> C@0+2 C@0+2
    ^C-|_D                  ==> C#@0+2
    ^C-|c                   ==> C#@0+1 C@1+1
    ^F-&=F-|F&F             ==> F#@0+2 F@0+2
    C-&C|C2&C2              ==> C@0+3 C@0+1 C@1+2
    [K:G]F-|[K:F]FF         ==> F#@0+2 F@2+1
    |:^F-|1F:|2F|]          ==> F#@0+2 F#@2+2
    ^F-|:F^F-:|F            ==> F#@0+2 F#@2+2 F#@4+2
    |:C-|1C:|2-C|]          ==> C@0+2 C@2+2
    ^C-|{D}C                ==> C#@0+1 D@1+1/4 C#@5/4+3/4
    {C-}C2                  ==> C@0+2
    [EC2-]F C               ==> E@0+1 C@0+3 F@1+1
    C-[K:octave=1]C         ==> C@0+1 C@1+1
    ^C[K:clef=bass]C        ==> C#@0+1 C#@1+1
""")
def test_ties(text, expected):
    assert quietly(tune(text)) == expected


@table("""
    V:1;P:A;C|;P:B;D|;V:2;E|F|                      ==> D@0+1 F@0+1 C@1+1 E@1+1
    V:1;C|D|;V:2;P:A;E|;P:B;F|                      ==> D@0+1 F@0+1 C@1+1 E@1+1
    V:1;C|D|;P:A;V:2;E|;P:B;F|                      ==> D@0+1 F@0+1 C@1+1 E@1+1
    P:A;C|;P:B;D|;V:2;E|F|                          ==> D@0+1 F@0+1 C@1+1 E@1+1
    P:A;V:1;C|;P:B;V:1;D|;V:2;E|F|                  ==> D@0+1 F@0+1 C@1+1 E@1+1
    V:1;P:A;C|D|;V:2;E|;P:B;F|                      ==> D@0+1 F@0+1 C@1+1 E@1+1
    P:A;V:1;C|;V:2;E|;P:B;D|;V:2;F|                 ==> D@0+1 F@0+1 C@1+1 E@1+1
    P:A;V:1;C|;V:2;E|;P:B;F|;V:1;D|                 ==> D@0+1 F@0+1 C@1+1 E@1+1
    [V:1][P:A]C|[P:B];[V:2]E|;[V:1]D|;[V:2]F|       ==> D@0+1 F@0+1 C@1+1 E@1+1
    [V:1][P:A]C|[P:B]D|;[V:2]E|F|;[V:1]G|;[V:2]A|   ==> D@0+1 F@0+1 G@1+1 A@1+1 C@2+1 E@2+1
    P:A;V:1;C|;P:B;V:1;D2|;V:2;F|                   ==> D@0+2 F@0+1 C@2+1
    V:1;P:A;C|;P:B;D|;V:2;E|                        ==> D@0+1 C@1+1 E@1+1
    V:1;G|;P:A;C|;P:B;D|;V:2;A|E|F|                 ==> G@0+1 A@0+1 D@1+1 F@1+1 C@2+1 E@2+1
    V:1;P:A;C:|;P:B;|:D:|;V:2;E::F:|                ==> D@0+1 F@0+1 D@1+1 F@1+1 C@2+1 E@2+1 C@3+1 E@3+1
    V:1;P:A;C:|;P:B;D|;V:2;P:A;E|E|;P:B;F|          ==> D@0+1 F@0+1 C@1+1 E@1+1 C@2+1 E@2+1
    V:1;P:A;C:|;P:B;D|;V:2;E|E|;P:B;F|              ==> D@0+1 F@0+1 C@1+1 E@1+1 C@2+1 E@2+1
    V:1;P:A;C|;P:B;D|;V:2;P:B;F|                    ==> D@0+1 F@0+1 C@1+1
    V:1;P:A;C3;P:B;D|;V:2;E4|                       ==> D@0+1 E@0+1 C@1+3 E@1+3
    V:1;P:A;C4|;P:B;D4|E|;V:2;Z2|F|                 ==> D@0+4 E@4+1 F@4+1 C@5+4
""")
def test_a_label_holds_for_every_voice(text, expected):
    assert quietly(tune(text, "P:BA")) == expected


@table("""
    V:1;C|D|;%%score 1 2;V:1;E|;V:2;F|                          ==> C@0+1 D@1+1 E@2+1 F@2+1
    V:1;|:C:|;%%staves 1 2;V:1;E|;V:2;F|                        ==> C@0+1 C@1+1 E@2+1 F@2+1
    V:1;C|;V:2;E|;%%score 2;V:2;F|;%%score 1 2;V:1;D|;V:2;G|    ==> C@0+1 E@0+1 F@1+1 D@2+1 G@2+1
    V:1;[Q:1/4=120]C2|;%%score 1 2;V:1;E2|;V:2;F2|              ==> C@0+1 E@1+1 F@1+1
    V:1;C4|D4|;V:2;Z2|;%%score 1 2;V:1;E|;V:2;F|                ==> C@0+4 D@4+4 E@8+1 F@8+1
""")
def test_a_voice_that_a_new_layout_brings_in_begins_there(text, expected):
    assert quietly(tune(text)) == expected


def test_a_note_across_two_parts_is_whole_where_they_follow_each_other():
    text = tune("V:1;P:A;C;P:B;D|;V:2;E2|", "P:(AB)2")
    assert quietly(text) == "C@0+1 E@0+2 D@1+1 C@2+1 E@2+2 D@3+1"
