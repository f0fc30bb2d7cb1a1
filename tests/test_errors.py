"""Each mistake gets its place and a message in the writer's words."""

import re

import pytest
from support import failure, table


def check(code, expected):
    place, *words = [part.strip() for part in expected.split("|")]
    message = failure(code)
    assert message.startswith(f"main.mkl:{place}: error: "), message
    said = "\n".join(line for line in message.split("\n") if not line.startswith("    "))
    assert all(word in said for word in words), message
    assert not re.search(r"[A-Z]{4,}|_[A-Z]|Error", said), message


@table(r"""
    C (D E                      ==> 1:3 | never closed
    fun f() {\n C;\n            ==> 1:9 | never closed | }
    C [CE                       ==> 1:3 | chord is never closed
    [Cmaj]                      ==> 1:1 | not a chord | M7
    [1, 2]                      ==> 1:1 | @[
    (C D]                       ==> 1:5 | column 1 is still open
    C D)                        ==> 1:4 | no open bracket
    (C; D)                      ==> 1:3 | { }
    C +                         ==> 1:4 | ends too soon
    C | | D                     ==> 1:5 | a note or a value
    print("abc)                 ==> 1:7 | string is never closed
    $a = C D\n$b = E            ==> 2:4 | ;
    C D\n$b = E                 ==> 2:1 | ; is missing
    :a = I1\n:b = I2            ==> 2:1 | ;
    if $a = 1 { C }             ==> 1:7 | ==
    if true then $a = 1         ==> 1:17 | { and }
    tune = C                    ==> 1:6 | $
    c, d                        ==> 1:2 | upper-case
    f(key = D, scale = "dorian") ==> 1:18 | comma | octave
    f(CD, by = 2)               ==> 1:10 | comma | octave
    f(C _B,, by = 2)            ==> 1:13 | comma | octave
    ^ C                         ==> 1:1 | sharp
    C/2H                        ==> 1:4 | `H`
    C // comment                ==> 1:4 | #
    5 % 2                       ==> 1:3 | mod(
    print(“hi”)                 ==> 1:7 | left double quotation mark | type "
    print("hi”)                 ==> 1:10 | right double quotation mark | type "
    @py { “hi” }                ==> 1:7 | left double quotation mark | type "
    C\n@python\nx = ‘a’         ==> 3:5 | left single quotation mark | type '
    $f = ($a, $b) => C          ==> 1:9 | fun($a, $b)
    $f = () => C                ==> 1:9 | fun($a, $b)
    c’                          ==> 1:2 | type '
    F♯                          ==> 1:2 | ^ before
    C/0                         ==> 1:1 | zero
    V128                        ==> 1:1 | velocity | 127
    I0                          ==> 1:1 | instrument | 1 to 128
    L0                          ==> 1:1 | length
    S4/0                        ==> 1:1 | time signature
    $a~C                        ==> 1:3 | tie
    for $i 0..3 { C }           ==> 1:8 | `in`
    fun f(a) => C               ==> 1:7 | $variable
    fun f($a, $a) => C          ==> 1:11 | twice
    f(a = 1, 2)                 ==> 1:10 | named
    $x = (return 1)             ==> 1:7 | return
    @keyboard hodl { a: C }     ==> 1:11 | did you mean hold?
    @keyboard { a C }           ==> 1:17 | colon
    @py { 1                     ==> 1:1 | never closed
""")
def test_syntax(code, expected):
    check(code, expected)


@table(r"""
    C H                                     ==> 1:3 | not a note
    prnt(1)                                 ==> 1:1 | did you mean print?
    C(D E)                                  ==> 1:1 | space
    (C)(D)                                  ==> 1:1 | space
    :violn C                                ==> 1:1 | did you mean :violin?
    readmidi("x.mid")                       ==> 1:1 | install musikla-midi
    for $i in 0..1 { $t = 1 }; $t           ==> 1:28 | $t is not defined
    fun f() => C; $m = C f() $m; $m         ==> 1:26 | $m is not defined
    C 3                                     ==> 1:3 | number 3 | sequence
    C "x" D                                 ==> 1:3 | string
    C1.5                                    ==> 1:4 | C3/2
    fun f() => 3; C f()                     ==> 1:17 | number 3
    C | 3                                   ==> 1:5 | parallel
    $violin C                               ==> 1:1 | :violin
    fun f($a, $b) => $a; f(C, D)            ==> 1:22 | too few arguments | $b | comma | ;
    fun f($a, $b) => $a; f(C, 2)            ==> 1:22 | too few arguments | comma
    transpose(C, 2)                         ==> 1:14 | comma
    slice()                                 ==> 1:1 | too few arguments | $music
    fun f($a) => $a; f(1, 2)                ==> 1:18 | takes 1 argument | given 2
    interval(octavs = 1)                    ==> 1:1 | did you mean octaves?
    fun f($a) => $a; f(1, a = 2)            ==> 1:18 | twice
    transpose(3, 2)                         ==> 1:11 | needs music | number 3
    cc(64, 1/2)                             ==> 1:8 | whole number
    cc(64, 128)                             ==> 1:1 | 0 to 127
    setinstrument(0)                        ==> 1:1 | 1 to 128
    fun f(ref $a) {}; f(1)                  ==> 1:21 | must be a variable
    fun f(in $a) { $a = 1 }; $b = 0; f($b)  ==> 1:16 | cannot be changed
    fun f() { if true { C }; return 1 }; f() ==> 1:26 | return
    C + D                                   ==> 1:3 | semitones | side by side
    C + 1/2                                 ==> 1:3 | whole number
    C * -1                                  ==> 1:3 | from 0 up
    C * 1.5                                 ==> 1:3 | / or **
    C / 0                                   ==> 1:3 | above zero
    () ** 1                                 ==> 1:4 | no time
    r * C                                   ==> 1:3 | chord with notes
    1 / 0                                   ==> 1:3 | division by zero
    mod(1, 0)                               ==> 1:1 | division by zero
    "a" + 1                                 ==> 1:5 | str()
    $n = 2 ** 60000; $n * $n                ==> 1:21 | too large
    print(2 ** 60000)                       ==> 1:1 | more than 4,300 digits
    2 ** 99999999999                        ==> 1:3 | too large
    -C                                      ==> 1:1 | transpose
    O9 c'                                   ==> 1:4 | 127
    $m = C + 2;\n$m + 100                   ==> 2:4 | pitch 162
    $m = C - 100;\n$m + 2                   ==> 1:8 | pitch -38
    ^F~F                                    ==> 1:1 | tie | write it on both
    @[1]::[3]                               ==> 1:8 | no item 3 | it has 1
    @{ name = 1 }::nme                      ==> 1:16 | did you mean name?
    (C D)::trasnpose(1)                     ==> 1:8 | did you mean transpose?
    for $i in 3 { C }                       ==> 1:11 | 0..3
    for $a, $b in @[@[1]] { C }             ==> 1:15 | too few
    $m = (C D)::map($e => 3);\n$m           ==> 1:6 | must give music
    :v = I5\nC D                            ==> 2:1 | part of a voice
    C settime(10)                           ==> 1:3 | cannot go back
    len(C * true)                           ==> 1:7 | never ends | slice
    fun f() => C f(); len(f())              ==> 1:19 | 24 hours
    C * 99999999999999                      ==> 1:3 | 5,000,000
    C * 30000                               ==> 1:3 | 24 hours
    fun f() => f(); f()                     ==> 1:12 | depth of 10,000
    fun f() => C | f(); f()                 ==> 1:16 | depth of 10,000
    slice(cc(1, 1) * true; 0, 5)            ==> 1:16 | takes no time
""")
def test_evaluation(code, expected):
    check(code, expected)


@pytest.mark.slow
def test_a_length_that_depends_on_itself():
    check("fun f() => len(C f()); f()", "1:18 | too deeply")


def test_the_whole_report():
    assert failure("fun inner($n) {\n\tC;\n\tD + $n\n};\nfun outer() => E inner('x');\n$m = outer();\n$m") == (
        "main.mkl:3:4: error: music is transposed by a whole number of semitones, not by the string 'x'\n"
        "        D + $n\n"
        "          ^\n"
        "  from main.mkl:5:18: inner('x')\n"
        "  from main.mkl:6:6: outer()"
    )


def test_a_pitch_found_wrong_in_playing_still_has_its_calls():
    assert "from main.mkl:2:1: up(99)" in failure("fun up($n) => C + $n;\nup(99)")


def test_a_syntax_error_in_eval_names_the_call():
    message = failure('C;\neval("C ]")')
    assert message.startswith("<eval>:1:3") and "from main.mkl:2:1" in message


@pytest.mark.parametrize(
    "code",
    ["(" * 200_000, "-" * 200_000 + "1", "$a" + "::b" * 50_000, "C" + "9" * 5000, "9" * 5000, "C " * 9000 + "]"],
    ids=len,
)
@pytest.mark.slow
def test_input_past_a_limit_gets_a_short_message(code):
    assert len(failure(code)) < 400
