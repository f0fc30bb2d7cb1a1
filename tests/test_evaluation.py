"""Functions, variables, laziness and control flow."""

import tracemalloc
from itertools import islice

import pytest
from support import events, failure, heard, music, notes, table


@table(r"""
    fun f() { C; 3 }; f() D                                         ==> 60 62
    fun f() { V50; return C D }; f()                                ==> 60v50 62v50
    fun f() { for $i in 0..9 { C + $i; if $i == 1 { return } }; G }; f() E ==> 60 61 64
    fun f($x) { C if $x then return; D }; f(true) f(false)          ==> 60 60 62
    fun f() { while true { :violin C { return } D } }; f() E        ==> 60i41 64
    C; return; D                                                    ==> 60
    fun f() { $m = C; discard(D); @[E] }; f()::[0]                  ==> 64
    fun f($a, $b = $a + 2) => $a $b; f(C) f(b = C; a = G)           ==> 60 62 67 60
    fun f($n = C) => $n; V50 f() f($n = D)                          ==> 60v50 62v50
    fun f($a; $b;) => $b $a; f(C; D;) f(c, d,)                      ==> 62 60 74 72
    $f = $x => $x + 1; $f(C) (fun($x) => $x * 2)(D)                 ==> 61 62 62
    $x = 1; fun up($n) => C + $n; $m = C up($x); $x = 5; $m         ==> 60 61
    $x = 1; $m = (C D)::map($e => $e + $x); $x = 5; $m              ==> 61 63
    $x = 1; $m = { C; D + $x }; $x = 5; $m                          ==> 60 63
    $x = 1; $m = C D + @py { x }; $x = 5; $m                        ==> 60 63
    :v = I5; fun f() => D; $m = C f() :v E; :v = I9; $m             ==> 60 62 64i5
    fun f() => D; $m = C f(); fun f() => E; $m                      ==> 60 62
    $m = C later(); fun later() => D; $m                            ==> 60 62
    $l = @[]; $i = 0; while $i < 2 { $l::append(C transpose(D; $i)); $i += 1 }; $l::[0] $l::[1] ==> 60 62 60 63
    fun next(ref $n) { $n += 1; C + $n }; $n = 0; $m = next($n) next($n); $m $m C + $n ==> 61 62 61 62 62
    fun inc(ref $n) { $n += 1 }; $n = 0; (C inc($n) C + $n)         ==> 60 61
    $a = { $i = 0; while $i < 2 { C + $i; $i += 1 } }; $b = { $i = 0; while $i < 2 { G + $i; $i += 1 } }; $a | $b ==> 60 67@0 61 68@1
    fun f(in $t) { C + $t; C + $t }; $t = 0; f($t) | r/2 { $t = 2 } ==> 60 62
    $t = 0; :violin C D + $t E | r/2 { $t = 2 }; F                  ==> 60i41 64i41 64i41 65
    $t = 0; $m = { :violin C D + $t; E }; $t = 2; $m                ==> 60i41 62i41 64
    fun f($t) { C + $t; C + $t }; $t = 0; f($t) | r/2 { $t = 2 }    ==> 60 60
    fun twice(expr $e) { eval($e); eval($e) }; $n = 0; twice({ $n += 1; C + $n }) ==> 61 62
    $fs = @[]; for $i in 0..2 { $j = $i * 2; $fs::append(fun() => C + $i + $j) }; $fs::[0]() $fs::[1]() ==> 60 63
    $x = 0; fun f() { for $i in 0..3 { $x += 2; C + $x } }; f() f() C + $x ==> 62 64 66 62 64 66 60
    $x = 0; fun f() { for $i in 0..2 { for $j in 0..2 { $x = $x + 1; C + $x } } }; f() ==> 61 62 63 64
    $k = 0; fun f() { for $i in 0..3 { if $i == 1 { $k = 5 }; C + $k } }; f() C + $k ==> 60 65 65 60
    $n = 0; fun up() using $n { $n += 2 }; fun f() { for $i in 0..2 { up(); C + $n; if $n > 9 { $n = 0 } } }; f() ==> 62 64
    $n = 0; fun f() { { for $i in 0..2 { setvar($n, $n + 1); C + $n } } | r; C + $n }; f() C + $n ==> 61 62 62 60
    $l = @[]; for $i in 0..2 { $bass = $i; $len = 2 * $i; $l::append(fun() => C + $bass + $len) }; for $g in $l { $g() } ==> 60 63
    $m = for $i in 0..2 { C + $i }; $m $m                           ==> 60 61 60 61
    for $e in (C r D) { $e * 2 }                                    ==> 60 60 62 62
    for ($i in 2..4) C + $i; for $i in 3..3 { D }; for $c in "ab" then E ==> 62 63 64 64
    for $a; $b in @[@[C; 1], @[D; 2]] { $a + $b }                   ==> 61 64
    $n = 3; if $n == 1 then C else if $n == 2 then D else if $n == 3 then E else F ==> 64
    if (false) C else D E                                           ==> 62 64
    if true then if false then C else D                             ==> 62
    fun f() { C }\n(D) | E                                          ==> 62 64@0
    if true { C }\n* 2                                              ==> 60 60
    $m = { C }\n| E;\n$m                                            ==> 60 64@0
    $m = { C } # a comment\nD                                       ==> 62
    $o = @{ a = C }\n$o\n::a                                        ==> 60
    (if true { C }\n D)                                             ==> 60 62
    fun f() { C } $a = D; if true { f() } $b = E; $a $b             ==> 60 62 64
    fun f() { C } f() f()                                           ==> 60 60
    ;; C;; D;                                                       ==> 60 62
    $chord = C; $len = 2; chord($chord; "5") * len(@[1]) + $len     ==> 62 69@0
    $canção = C; fun três($é) => $é * 3; três($canção)              ==> 60 60 60
    C settime(3000) D seek(4500) E                                  ==> 60 62@3 64@9/2
    C2; $m = C settime(2000) D; $m                                  ==> 60+2 60 62@4
""")
def test_music(code, expected):
    assert heard(code) == expected


@table(r"""
    fun f() { print(1); C; print(2) }; $m = f(); print(3); $m; $m; print(4) ==> 1 3 2 4
    $m = C print("never"); print("done")                            ==> done
    C2 print("b") | C print("a") C2 print("c")                      ==> a b c
    fun f() { 1; 2 }; fun g() { return 3; 4 }; fun h() {}; print(f(), g(), h()) ==> 2 3 None
    fun f() { for $i in 0..9 { if $i == 4 { return $i } } }; print(f()) ==> 4
    $x = 1; fun f() { $x += 1; $x }; print(f(), $x)                 ==> 2 1
    $n = 3; fun f() { while $n > 0 { $n -= 1 }; $n }; print(f(), $n) ==> 0 3
    $seen = 0; fun f() { for $i in 0..3 { if $i == 1 { $seen = 1 } }; $seen }; print(f(), $seen) ==> 1 0
    $a, $b = @[0, 1]; fun f() { for $i in 0..6 { $a, $b = @[$b, $a + $b] }; $a }; print(f(), $a) ==> 8 0
    $x = 0; fun f() using $x { for $i in 0..3 { $x += 1 } }; f(); print($x) ==> 3
    $x = 0; fun f() { for $i in 0..3 { (fun() using $x { $x += 1 })() } }; f(); print($x) ==> 3
    for $i in 0..2 { $len = 1 }; print(len("ab"), $len("abc"))      ==> 2 3
    $x = 1; fun f() { using($x); $x = 2 }; f(); print($x)           ==> 2
    fun counter() { $n = 0; fun() using $n { $n += 1; $n } }; $c = counter(); $c(); print($c(), counter()()) ==> 2 1
    fun f() using $new { $new = 4 }; f(); print($new)               ==> 4
    fun swap(ref $a, ref $b) { $a, $b = @[$b, $a] }; $x = 1; $y = 2; swap($x, $y); print($x, $y) ==> 2 1
    fun inc(ref $n) { $n += 1 }; fun two(ref $m) { inc($m); inc($m) }; $a = 0; two($a); print($a) ==> 2
    fun inc(ref $n) { $n += 1 }; $a = 0; print({ inc($a); $a })     ==> 1
    $x = 1; $f = fun() => $x; $x = 2; print($f())                   ==> 2
    $i = 9; for $i in 0..3 {}; print($i)                            ==> 9
    $n = 0; for $i in 0..1000003 { $n += 1 }; print($n)             ==> 1000003
    $sum = 0; for $i in 0..4 { $sum += $i }; print($sum)            ==> 6
    if true { $x = 1 } else { $x = 2 }; print($x)                   ==> 1
    fun f(expr $e) => ast_to_code($e); print(f(print(1+2)))         ==> print(1 + 2)
    fun f(expr $e) { $x = 2; eval($e) }; $x = 1; print(f($x))       ==> 1
    $n = 0; $a = C { $n += 1 }; $b = C { $n += 1 }; $a $b; print($n) ==> 2
    C; fun f() { D; print(gettime()) }; f(); $t = gettime(); print($t) ==> 2000 2000
    (C | D2) print(gettime()); (C print(gettime())) / 2; print(gettime()) ==> 2000 3000 2500
    for $i in 0..2 { C; print(gettime()) }                          ==> 1000 2000
    $o = @{ a = 1, "b c": 2, 3 = 4, }; $o::a += 1; $o::["d"] = 5; print($o) ==> {'a': 2, 'b c': 2, 3: 4, 'd': 5}
    $o = @{ items: 1 }; print($o::items, $o::items(), $o::has("x"), $o::get("x", 7)) ==> 1 [('items', 1)] False 7
    $o = @{ f = $x => $x + 1 }; $o::set("k", 1); $o::delete("k"); print($o::f(1), len($o)) ==> 2 1
    for ($k, $v in @{ a = 1 }::items()) { print($k, $v) }           ==> a 1
    $l = @[3; 1, 2,]; $l::sort(key = $n => -$n); print($l, "a b"::split(), "-"::join(@["x", "y"])) ==> [3, 2, 1] ['a', 'b'] x-y
    print("a\tb" == "a" + chr(9) + "b", 'it\'s', "\\", "\u00e9", "C:\d") ==> True it's \ é C:\d
""")
def test_printing(code, expected, capsys):
    events(code)
    assert " ".join(capsys.readouterr().out.split()) == expected


ENDLESS = [
    "(C D) * true",
    "fun f() { while true { C; D } }; f()",
    "fun f() => C D f(); f(); E",
    "fun f($n) { C; if $n >= 0 { f($n + 1) } }; play(f(0))",
    "fun a() => C b(); fun b() => (D a()); a() + 2 | a() / 2",
    "fun f() => C | r f(); f()",
    "fun f() => :violin C (f() + 0); f()",
    "for $i in 0..1000000000 { C + mod($i, 12) }",
    "fun f() => C f(); f()::map($e => $e + 1)::filter($e => true)",
    "fun f() => C f(); slice([CM] * f(); 1000)",
]


@pytest.mark.parametrize("code", ENDLESS)
@pytest.mark.slow
def test_endless_music_takes_constant_memory(code):
    def peak_over(count):
        tracemalloc.reset_peak()
        assert sum(1 for _ in islice(stream, count)) == count
        return tracemalloc.get_traced_memory()[1]

    stream = music(code).events()
    tracemalloc.start()
    try:
        early, late = peak_over(2000), peak_over(12000)
    finally:
        tracemalloc.stop()
    assert late < early + 50_000


@table("""
    fun n($k) => if $k == 0 then 0 else 1 + n($k - 1); C * (n(9000) - 8998)         ==> 2
    fun f($k) { if $k > 0 { f($k - 1) }; C }; f(6000)                               ==> 6001
    fun f($k) { if $k > 0 { C; f($k - 1); D } }; f(12000)                           ==> 24000
    fun f($k) => if $k == 0 then C else (C | f($k - 1)); f(6000)                    ==> 6001
    fun f($k) => if $k == 0 then C else (f($k - 1) + 0) / 1; f(6000)                ==> 1
    fun f($k) => if $k == 0 then 1 else eval("f($k - 1)"); C * f(2500)              ==> 1
    $m = C; for $i in 0..20000 { $m = D $m }; $m                                    ==> 20001
    $m = C; for $i in 0..20000 { $m |= D }; $m                                      ==> 20001
    fun d() => D; $m = C; for $i in 0..20000 { $m = $m d() }; $m                    ==> 20001
    $m = C; for $i in 0..200 { $m = $m::map($e => $e) }; $m                         ==> 1
""")
@pytest.mark.slow
def test_depth(code, expected):
    assert len(notes(code)) == int(expected)


@pytest.mark.parametrize(
    "code",
    [
        "(" * 400 + "C" + ")" * 400,
        "(r0 " * 400 + "C" + " discard())" * 400,
        "if true { " * 400 + "C" + " }" * 400,
        "play(" * 400 + "C" + ")" * 400,
        "C" + " + 0" * 20000,
        "if false then D else " * 500 + "C",
        ":violin r0 :piano r0 " * 3000 + "C",
    ],
    ids=lambda code: code[:12],
)
@pytest.mark.slow
def test_nesting(code):
    assert heard(code) == "60"


def test_two_interpreters_do_not_see_each_other():
    first = music(":piano = I5; fun len($m) => 3; fun f() { :piano C; :piano C * len(C) }; f()").events()
    next(first)
    assert heard(":piano C * (len(C) * 4)") == "60"
    assert [note.instrument for note in first] == [5, 5, 5]


@table(r"""
    for $i in 0..9 { if $i == 1 { continue }; if $i == 3 { break }; C + $i }; G      ==> 60 62 67
    for $i in 0..9 { C + $i; if $i == 1 then break; D }; G                           ==> 60 62 61 67
    for $i in 0..3 { C if $i == 1 { continue } D }                                   ==> 60 62 60 60 62
    for $i in 0..3 { if $i == 9 { C } break }; G                                     ==> 67
    for $i in 0..3 { if $i == 0 then continue else if $i == 1 then C else break }    ==> 60
    $i = 0; while true { C; $i += 1; if $i == 2 { break } }; D                       ==> 60 60 62
    $i = 0; while $i < 4 { $i += 1; if $i == 2 { continue }; C + $i }                ==> 61 63 64
    while true then break; C                                                         ==> 60
    for $i in 0..2 { for $j in 0..9 { if $j == 2 { break }; C + $j }; G }            ==> 60 61 67 60 61 67
    for $i in 0..9 { for $j in 0..2 { C; continue; D }; { E; break } }; G            ==> 60 60 64 67
    for $i in 0..2 { E; :violin V50 C { break } D }; F                               ==> 64 60v50i41 65v50
    for $i in 0..2 { E; :violin C { continue } D }; F                                ==> 64 60i41 64 60i41 65
    :flute for $i in 0..2 { :violin C { break } } D                                  ==> 60i41 62i74
    fun f() { for $i in 0..9 { C; if $i == 1 { return }; continue }; G }; f() E      ==> 60 60 64
    fun f() { for $i in 0..9 { if $i == 4 { break } }; 7 }; C + f()                  ==> 67
    $m = for $i in 0..9 { C + $i; if $i == 1 { break } }; $m $m | while true { G; break } ==> 60 67@0 61 60 61
    for $note in C * true { $note; break }; D                                        ==> 60 62
    for $i in 0..9 { C2; break }; C + gettime() / 1000                               ==> 60+2 62
""")
def test_break_and_continue(code, expected):
    assert heard(code) == expected


@pytest.mark.parametrize(
    "code",
    [
        "break",
        "for $i in 0..2 { C break }",
        "for $i in 0..2 { (continue) }",
        "for $i in 0..2 { fun f() { break }; f() }",
    ],
)
def test_a_jump_out_of_place_is_explained(code):
    assert "has to be a statement of its own, inside a loop" in failure(code)


def test_an_endless_loop_that_only_continues_is_still_refused_at_once():
    assert "this music never ends" in failure("while true { C; continue }")


@table(r"""
    fun up($m, $n = 12) => $m + $n; (C D)::up()::up(n = 1)           ==> 73 75
    fun twice($n) => 2 * $n; C + 2::twice() C + @[1, 5]::max()       ==> 64 65
    C + "abc"::len() C + (7/2)::floor()                              ==> 63 63
    fun grow(ref $n) { $n += 2 }; $n = 1; $n::grow(); C + $n         ==> 63
    fun reverse($m) => G; (C D)::reverse() reverse(C)                ==> 62 60 67
    fun upper($text) => "x"; C + "a"::upper()::ord() - 65            ==> 60
    fun verse($song) => G; @{ verse = fun() => C }::verse() @{}::verse() ==> 60 67
    $up = $m => $m + 1; $m = C D::up(); $up = $m => $m + 2; $m       ==> 60 63
    $gcd = pymodule("math", "gcd"); C + 6::gcd(9)                    ==> 63
    2::at(C)                                                         ==> 60@2
""")
def test_any_function_is_a_method_where_there_is_no_such_member(code, expected):
    assert heard(code) == expected


def test_a_misspelt_method_suggests_the_programs_own():
    assert "did you mean harmonize?" in failure("fun harmonize($m) => $m; C::harmonise()")


@table(r"""
    3 is $int, 3 is $str, "a" isnot $int, "a" is not $str, none is none   ==> True False True False True
    1.5 is $float, 1 is $float, 6/3 is $int, true is $bool, true is $int  ==> True False True True False
    @[] is $list, @{} is $dict, (0..2) is $range, C is $list, none is $int ==> True True True False False
    $int is $int, 1/2 is pymodule("fractions", "Fraction"), Grid(1) is $Grid ==> True True True
    @[] is @[], 3 is $print, keyboard\Buffer() is $keyboard\Buffer        ==> False False True
    min(3, 1), max(@[2, 5]), max(0..4), min("b", "a"), min(1/2, 0.75), max(4) ==> 1 5 3 a 1/2 4
    sum(@[1, 2]), sum(@[]), sum(1/2, 1/2), abs(-2), abs(-1/2)             ==> 3 0 1 2 1/2
    round(7/3), round(5/2), round(-2.5), round(2.675, 2), round(1250, -2) ==> 2 3 -3 2.68 1300
    floor(7/2), floor(-0.5), ceil(7/2), sqrt(16), sin(0), cos(0)          ==> 3 -1 4 4.0 0.0 1.0
""")
def test_types_and_arithmetic(code, expected, capsys):
    events(f"print({code})")
    assert capsys.readouterr().out == f"{expected}\n"


@table(r"""
    max(@[])            ==> 1:1: error: max() has nothing to choose from
    min(C; D)           ==> min() needs numbers, not music
    max(1, "a")         ==> max() needs numbers, not the string 'a'
    sum(@["a"])         ==> sum() needs numbers
    sqrt(-1)            ==> sqrt() needs a number from 0 up
    abs("a")            ==> 1:5: error: abs() needs a number
    round(1, 10 ** 9)   ==> round() keeps 1,000 digits at most
    flor(2)             ==> did you mean floor?
""")
def test_wrong_arithmetic(code, expected):
    assert expected in failure(code)


@pytest.mark.parametrize(("compat", "expected"), [(False, "60"), (True, "50")])
def test_discard_runs_through_its_music_only_for_compat(compat, expected):
    code = "fun f(ref $n) { C; $n += 1; D; $n += 1 }; $i = 0; discard(f($i); C * true); C + $i"
    assert heard(code, compat=compat) == expected
