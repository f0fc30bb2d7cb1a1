"""The three languages, each as a table of programs and what they play or say."""

import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from musikla_dialects import common, plugin
from plugin_fixtures import examples

import musikla_core
from musikla_core import MusiklaError, Note, testing

EXAMPLES = [path for path in sorted(Path(__file__).parent.parent.glob("examples/*")) if path.suffix != ".auxiliar"]
AUXILIARY = """
    BPM = 60; instrument strings: 49; instrument fiddle: violin; kick = C2; thud = kick;
    instrument both: C2-B3 -> cello, C4-C6 -> piano, G3 -> 74;
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    Path("a.auxiliar").write_text(AUXILIARY)


def table(text):
    rows = [[part.strip() for part in line.split("==>")] for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("code", "expected"), rows, ids=[code[:50] for code, _ in rows])


def outcome(name, code):
    """PITCH[@START][+SECONDS][iINSTRUMENT], leaving out what follows from the note before; or LINE:COLUMN and the error."""
    Path(name).write_text(code.replace("\\n", "\n"), encoding="utf-8")
    try:
        notes = [event for event in musikla_core.read(name).events() if isinstance(event, Note)]
    except MusiklaError as error:
        return f"{error.place.line}:{error.place.column} {error.message}"
    words, usual = [], {"@": 0, "+": 1, "i": 1}
    for note in notes:
        now = {"@": note.time, "+": note.duration, "i": note.instrument}
        words.append(str(note.pitch) + "".join(f"{mark}{value}" for mark, value in now.items() if value != usual[mark]))
        usual = now | {"@": note.end}
    return " ".join(words)


def check(name, code, expected):
    found = outcome(name, code)
    assert found.startswith(expected) if ":" in expected else found == expected, found


@table(r"""
    <.^{12}._.  # ^^^           ==> 60 72 71
    <{2}.>{3}.*.                ==> 60+2 60+1/4 60@5/2
    <:~>:                       ==> 60+3/2 64@0 67@0
    < c g c ^{6} c f b          ==> 60 55 60 72 77 83
    A_B=[^^<.] UP = [^\A_B.] \UP_.  ==> 63 61+1/2 59
    .~^.                        ==> 1:2 a tie joins notes of the same pitch
    .~                          ==> 1:2 this tie has no note after it
    X=[.\X]                     ==> 1:5 the macro X calls itself
    X=[\Y] Y=[\X] \X            ==> 1:11 the macro X calls itself
    .\n \NONE                   ==> 2:2 there is no macro called NONE
    ^{99}.                      ==> 1:6 this makes pitch 159
    <{999999999}.               ==> 1:13 this note is far too long
    . h                         ==> 1:3 unexpected `h`
    <{16}.~.~.                  ==> 1:6 this music goes on for more than 24 hours
    X=[..                       ==> 1:6 the program ends too soon
""")
def test_mel(code, expected):
    check("a.mel", code, expected)


def test_mel_macros_that_double_and_double_are_refused():
    macros = "".join(f"M{n + 1}=[\\M{n} \\M{n}] " for n in range(60))
    check("a.mel", f"M0=[.] {macros}\n\\M60", "2:1 this takes more than 10,000,000 steps")


@table(r"""
    play [CC5B#Cb E#4Fb R D'' D{.5} D{3/2}] on piano;                   ==> 60 72 60 71 65 64 62@7+1/4 62+1/2 62+3/2
    sequence m = [C|E{2}]; number n = 3; play [m /* x */ G{n} thud m{.5}] on piano; ==> 60+2 64@0 67+3 36+1 60 64@6
    BPM = 120; play [C0 C8] on fiddle; at 2 play [C] on strings;        ==> 55+1/2i41 105 60i49
    play [C3 G3 C4] on both;                                            ==> 48i43 55i74 60i1
    performance p = [C D] on piano; play (p + 5) * 2; at |p| play p / 2 - 1; ==> 65+1/2 67 59@2+2 61
    performance bass = [C] on bass; play bass on cello; at 1 play [D] on bass; ==> 60i43 62i44
    sequence[] s = [[C], [E{2}]]; play s on piano 2 times;              ==> 60 64@0+2 60+1 64@2+2
    play [C] sequentially on piano and guitar;                          ==> 60 60i25
    play [C] on piano and guitar;                                       ==> 60 60@0i25
    performance[] p = [C] on piano and [D] on cello; p = p and p[0]; play p sequentially; ==> 60 62i43 60i1
    instrument[] one = [cello]; sequence m = [C]; sequence[] s = [m]; play s[0] on one[0]; ==> 60i43
    starts = 1->2; for number t in starts and 5 { at t play [C] + t on piano; } ==> 61@1 62 65@5
    number two-times = 2; if (two-times > 2) { } else if (|[C]| == 1) { play [C] on piano two-times - 1 + 1 times; } ==> 60 60
    performance a = [C] on piano; after a play [E] on piano; play a 2 times; ==> 60 60 64@1
    sequence a = [C]; play a on piano 2 times; after a always play [E] on piano; ==> 60 60 64@1 64
    performance[] a = [[C] on piano, [D] on piano]; play a sequentially; after a play [E] on piano; ==> 60 62 64
    at 1 loop [C{2}] on piano; play [R{4}] on piano; play [D] on piano 0 times; ==> 60@1+2 60+1
    play [C] on piano;\nnumber n = [C];                                 ==> 2:12 a number is needed here, not a sequence
    if (1 > 2) { play [C]; }                                            ==> 1:19 a performance is needed here, not a sequence
    sequence[] s = [[C], [D]]; play s on [piano, bass];                 ==> 1:33 an array of sequences cannot be played on
    play [C H] on piano;                                                ==> 1:9 H is not a note
    play [C7] on both;                                                  ==> 1:7 the instrument both has nothing
    number strings = 1;                                                 ==> 1:8 strings is defined in the .auxiliar file
    number BPM = 1; play [C] on harp;                                   ==> 1:8 BPM cannot be a variable
    number[] n = 0->1; at n[2] play [C] on piano;                       ==> 1:25 there is no item 2
    loop [C] on piano;                                                  ==> 1:1 a loop lasts until the piece ends
    play [C] on piano 99999999999999 times;                             ==> 1:1 this music goes on for more than 24 hours
    performance a = [C{99}] on piano; play a; after a always play a;    ==> 1:43 this always comes after its own end
    performance a = [C] on piano; performance b = [D] on piano; play a; after a always play b; after b play a; ==> 60 62 60 62
    sequence s = []; for number i in 0->2 { s = [s C|E{.5}] + i; } play [s{2}] on piano; ==> 63 67@0 63 67@1 62 66@2
    play [C D’ E] on piano;                                             ==> 1:10 unexpected character ’
    play [C D, E] on piano;                                             ==> 1:10 unexpected `,`
    play [C D on piano];                                                ==> 1:11 on is not a note
    number x = 1 / (2 - 2);                                             ==> 1:14 division by zero
    number x = 3; for number i in 0->99 { x = x * x; }                  ==> 1:45 this number has too many digits
    for number i in 0->4000000 { }                                      ==> 1:17 an array holds 500,000 items at most
    sequence s = [C]; for number i in 0->99 { s = [s s]; }              ==> 1:50 a sequence holds 500,000 notes at most
    play [R{9999}] on piano; loop [C{.01}] on piano;                    ==> 1:26 this music has more than 500,000 notes
    play [C] on piano                                                   ==> 1:18 the program ends too soon
""")
def test_principal(code, expected):
    check("a.principal", code, expected)


def test_principal_asks_only_once_the_types_are_right(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("2\n[C kick]\n"))
    code = 'number n = getInt("How \\"many\\"? "); play getSequence() on piano n times;'
    assert "a number is needed" in outcome("a.principal", code + "n = piano;") and capsys.readouterr().out == ""
    assert outcome("a.principal", code) == "60 36 60 36" and capsys.readouterr().out == 'How "many"? '
    assert "standard input has ended" in outcome("a.principal", code)


def test_principal_says_what_is_never_played_and_where_the_setup_is_wrong():
    with pytest.warns(UserWarning, match="a.principal:1:31: this is never played"):
        outcome("a.principal", "performance a = [C] on piano; after a play a;")
    Path("a.auxiliar").write_text("kick = C2;\nkick = D2;")
    assert outcome("a.principal", "") == "2:1 kick already names something else"


@table(r"""
    Voice | Do.n #Re2 | $$Mi4.c* Quiet.sc Fa.n |                    ==> 60 51 74+3/4 65@3+1
    Transport 2 Armor {#Fa3 $Si3} Voice | Fa.n Fa4 | #Fa ¬Fa | -Si ~Si | ==> 68 79 69 65 71 71
    Voice | Half Do.b Fall Raise Raise Twice Re.c | Mi Mi Mi.n |    ==> 60 63 64+1/2 64 64+1
    Voice | (Do, Mi).n~ (Do, Sol)~ | Do.n~ Re |                     ==> 60+3 64@0+1 67 62@3
    Voice | [Do.n (Re, Fa).c] [Mi Mi Mi~] | Mi.b |                  ==> 60+2/3 62+1/3 65@2/3 64 64 64+7/3
    Voice 2z||: 2z||: if (Time = 1) { Re.b } else { Do.b } :|| if (Time = 0) { Mi.b } :|| ==> 60+2 62 64 60 62
    Voice | Do.n Re | twicez||: Mi Fa.c Fa :|| Sol.b                ==> 60 62 64 65+1/2 65 64+1 65+1/2 65 67+2
    Voice | Do.c Re held | 2z||: Mi Fa :||                          ==> 60+1/2 62 71+1 64 65 64 65
    Voice | [[Do.n Do Do] Re] |                                     ==> 60+4/9 60 60 62+2/3
    Voice | held Do |                                               ==> 71 60
    Voice Saxo | Do.b | Chorus { Voice | Re.b | Re | Voice Shot | Mi.b | } Voice | Fa.b | ==> 60+2i66 62i1 64@2i128 62i1 65
    Voice | Do.b |; Beat 3:8 Speed c*:60 Voice | Re.n* |            ==> 60+2 62
    Voice | Do.b |; Beat 2:4 Speed n:60 Voice | Do.b |\nDo.b Re.c | ==> 2:1 bar 2 of score 2 is too long by 1/8
    Voice |\nDo |                                                   ==> 2:1 the first note of a score needs a length
    Voice\nBanjo | Do.b |                                           ==> 2:1 there is no instrument called Banjo
    \nChorus { Voice | Do.b | }                                     ==> 2:1 a chorus has from 2 to 16 voices
    Voice |\nDo9.b |                                                ==> 2:1 the octaves are 1 to 8
    Voice |\ntwice |                                                ==> 2:1 a note is needed here, not a number
    Voice\n99999999999z||: Do.b :||                                 ==> 2:1 this music goes on for more than 24 hours
""")
def test_asl_scores(code, expected):
    check("a.asl", f"func main() {{ twice = 2; held = Si.n; Beat 2:4 Speed n:60 {code} }}", expected)


@table(r"""
    Armor {#Fa2 #Fa3} Voice | Fa.n Si |                 ==> 1 6 5
    Transport 2 Armor {#Fa3} Voice | Fa.n ¬Fa |         ==> 3 8 -1
    Transport -1 Armor {$Si3 $Mi4} Voice | Si.n Do |    ==> 3 3 5
    Armor {#Do3} Voice | Do.n Fa |                      ==> 0 7 -1
""")
def test_asl_gives_a_score_its_key_and_spelling(code, expected):
    """The key's sharps, and then each note's place on the line of fifths."""
    Path("a.asl").write_text(f"func main() {{ Beat 2:4 Speed n:60 {code} }}", encoding="utf-8")
    first, second = musikla_core.read("a.asl").notes()
    assert f"{first.voice.key.sharps} {first.spelling} {second.spelling}" == expected


FUNCTIONS = """
    func swap(&a, &b) { c = a; a = b; b = c } // a comment
    func sum(n) { if (n = 0) { return 0 } return n + sum(n - 1); }
    func same(note; flag) { /* another */ if flag { return Raise note } else { return note } }
"""


@table(r"""
    x = 1; y = 2; swap(x, y); write x; write " "; write y       ==> 2 1
    write sum(5000)                                             ==> 12502500
    x = 7; x *= 3; x -= 1; x /= 3; --x; x++; write x            ==> 6
    write -7 / 2; write -7 % 2; write 2 + 3 * 4                 ==> -3-114
    write true or 1 / 0 = 1; write not true and false           ==> truefalse
    i = 0;; while i < 2 { write "a%n"; ++i } write i != 2       ==> a a false
    read x; read y; write x * y                                 ==> 42
    write "100%%n"; write 7 / -2; write -6 / -3; write 7 % -2   ==> 100%n-321
    write Fall Raise Half Do; write Raise Do = #Do              ==> Half Dotrue
    write same(Do.n, true); write same(Do, false) = Do3         ==> Raise Do.ntrue
""")
def test_asl_programs(code, expected, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("6\n\n7"))
    assert outcome("a.asl", f"{FUNCTIONS} func main() {{ {code} }}") == ""
    assert capsys.readouterr().out.replace("\n", " ") == expected


@table(r"""
    func other() {}                                 ==> 1:1 there is no function called main
    func main() { write 1 + true }                  ==> 1:25 a number is needed here, not true or false
    func main() { x = 1; f() } func f() { write x } ==> 1:45 x has no value here
    func main() { f(1) } func f(&x) { }             ==> 1:17 x is passed by reference
    func main() { x = f() } func f() { }            ==> 1:19 f returns no value
    func main() { main() }                          ==> 1:15 calls are nested too deeply
    func main() { x = 2; while true { x *= x } }    ==> 1:37 this number is too large
    func main() { if false { f(1, 2) } } func f(x) { } ==> 1:26 f takes 1 argument, but was given 2
    func main() { x = 1; x %= 0 }                   ==> 1:24 division by zero
    func main() { x = Do; while true { x = Half x } } ==> 1:40 this note is far too short
    func main() { write “hi” }                      ==> 1:21 unexpected character “
""")
def test_asl_mistakes(code, expected):
    check("a.asl", code, expected)


SCORE = "func main() { Beat 2:4 Speed n:60 Voice "


@pytest.mark.parametrize(
    ("name", "code", "hint"),
    [
        ("a.principal", "play [C D’] on piano;", "type ' instead"),
        ("a.principal", "play [C E♭] on piano;", "type b instead"),
        ("a.principal", "play [C, D] on piano;", "with no commas"),
        ("a.principal", "play [C{1,5}] on piano;", "as in C{1.5}"),
        ("a.principal", "play [C] on pianno;", "did you mean piano?"),
        ("a.principal", "/* open", "end this comment"),
        ("a.asl", SCORE + "| do.b | }", "the notes are Do Re Mi"),
        ("a.asl", SCORE + "| Do.n re | }", "the notes are Do Re Mi"),
        ("a.asl", SCORE + "| Fa#.b | }", "stands before its note"),
        ("a.asl", SCORE + "||: Do.b :|| }", "as in 2z||:"),
        ("a.asl", "func main() { x = 1.5 }", "numbers are whole"),
        ("a.mel", "C4 D4", "a letter has no octave"),
        ("a.mel", ".{3}", "a count can follow only"),
    ],
)
def test_a_common_slip_gets_a_hint_in_its_own_language(name, code, hint):
    Path(name).write_text(code, encoding="utf-8")
    with pytest.raises(MusiklaError) as caught:
        musikla_core.read(name)
    assert hint in caught.value.hint


def test_mel_warns_that_a_sharp_sign_starts_a_comment():
    with pytest.warns(UserWarning, match="a.mel:1:4: the # after this note"):
        assert outcome("a.mel", "<e f# g") == "64 65"


@table(r"""
    func main() { while true { } }                                      ==> 1:15 this takes more than
    func main() { f(60) } func f(n) {\nif n > 0 { f(n - 1); f(n - 1) } } ==> 2:12 this takes more than
    func main() { Beat 1:4 Speed n:99 Voice 99z||:\n999z||: Do.n :|| :|| } ==> 2:1 this takes more than
""")
def test_a_runaway_is_stopped(code, expected, monkeypatch):
    monkeypatch.setattr(common, "MOST_STEPS", 1000)
    check("a.asl", code, expected)


def test_a_step_is_a_word_of_code_and_not_a_turn_of_a_loop(monkeypatch):
    monkeypatch.setattr(common, "MOST_STEPS", 1000)
    for name, code in (
        ("a.asl", "func main() { for (i = 0; i < 20; ++i) { BODY } }"),
        ("a.principal", "for number i in 1->20 { BODY }"),
    ):
        assert outcome(name, code.replace("BODY", "x = i + 1;")) == ""
        assert "this takes more than" in outcome(name, code.replace("BODY", "x = i + 1;" * 20))


def test_endless_notes_are_refused():
    chord = f"({', '.join(['Do'] * 500)}).n"
    check(
        "a.asl", f"func main() {{ while true {{ Beat 1:4 Speed n:60 Voice |\n{chord} | }} }}", "2:1 this music has more"
    )


@pytest.mark.slow
def test_a_long_chain_of_operators_is_refused_at_its_place():
    check("a.asl", f"func main() {{ x =\n1{' + 1' * 5000} }}", "2:1 this is nested too deeply")
    check("a.asl", f"func main() {{ x = {'- ' * 1400}\nmain() }}", "2:1 this call is nested too deeply")
    check("a.principal", f"x =\n1{' + 1' * 5000};", "2:1 this is nested too deeply")
    assert outcome("a.principal", f"x = 1{' and 1' * 5000}; y = 1{' + 1' * 1000};") == ""


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("a.asl", "func main() { for (i = 0; i < 60000; ++i) { x = Raise Do.n; Beat 1:4 Speed n:99 Voice | x | } }"),
        ("a.principal", "sequence s = []; for number i in 1->60000 { s = [s C]; } play s on piano;"),
    ],
    ids=["asl", "principal"],
)
@pytest.mark.slow
def test_a_long_piece_may_be_computed_a_note_at_a_time(name, code):
    Path(name).write_text(code)
    assert sum(1 for _ in musikla_core.read(name).notes()) == 60_000


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_plays_and_its_reader_keeps_its_promises(example):
    (reader,) = [reader for reader in plugin.musikla_inputs() if example.suffix in reader.extensions]
    music = testing.check_reader(reader, example)
    assert (
        len(testing.run(f'read("{example.as_posix()}") + 1').notes)
        == sum(isinstance(each, Note) for each in music.events())
        > 15
    )


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_a_spoilt_program_gets_only_our_errors(example):
    Path("fuzz.auxiliar").write_bytes(example.with_name("round.auxiliar").read_bytes())
    text = example.read_text()
    spot = st.integers(0, len(text))

    @settings(max_examples=examples(80), derandomize=True, database=None, deadline=None)
    @given(
        spot,
        st.integers(0, 6),
        spot,
        st.integers(0, 9),
        st.sampled_from(["", "0", "-", "[", "]", "|", "~", "{}", " on ", "é"]),
    )
    def spoil(at, cut, source, size, extra):
        Path(f"fuzz{example.suffix}").write_text(
            text[:at] + text[source : source + size] + extra + text[at + cut :], encoding="utf-8"
        )
        try:
            musikla_core.read(f"fuzz{example.suffix}")
        except MusiklaError as error:
            assert error.place.source.name.startswith("fuzz") and not error.__cause__, error

    spoil()


def test_a_spoilt_auxiliary_file_gets_only_our_errors():
    words = ["BPM", "instrument", "x", "piano", "C4", "B#", "0", "1.5", "200", "=", ":", ";", ",", "-", "->", "é"]

    @settings(max_examples=examples(100), derandomize=True, database=None, deadline=None)
    @given(st.sampled_from(["", "instrument x:", "x ="]), st.lists(st.sampled_from(words), max_size=6))
    def spoil(opening, rest):
        Path("a.auxiliar").write_text(f"{opening} {' '.join(rest)};", encoding="utf-8")
        Path("a.principal").write_text("play [C] on piano;")
        try:
            musikla_core.read("a.principal")
        except MusiklaError as error:
            assert error.place and not error.__cause__, error

    spoil()
