"""The grammar, the printer and the table cache."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples
from support import musikla, table, write

from musikla_core import MusiklaError, Place
from musikla_core.cli.report import render
from musikla_core.music.errors import Source
from musikla_core.runtime.modules import compile_program
from musikla_core.syntax import tables, tree
from musikla_core.syntax.parser import parse
from musikla_core.syntax.printer import to_code


def shape(part):
    """A tree without its places."""
    if isinstance(part, tuple | list):
        return [type(part).__name__, *(shape(each) for each in part if not isinstance(each, Place))]
    return part


def reprinted(code):
    first = parse(Source("", code))
    printed = to_code(first)
    assert shape(parse(Source("", printed))) == shape(first), printed
    return printed


def test_the_grammar_has_no_conflicts():
    assert tables.build(tables.grammar(), strict=True).states


@table(r"""
    CDE2|^f/2[CE]~[CE]                          ==> C D E2 | ^f/2 [CE]~[CE]
    f(C;D,;c,n=-1)                              ==> f(C; D,; c; n = -1)
    $a::b::[1](2)::c()                          ==> $a::b::[1](2)::c()
    $f=$x=>$x/2                                 ==> $f = fun($x) => $x / 2
    fun f(ref $a;expr $b,in $c,d=1)using $e{}   ==> fun f(ref $a, expr $b, in $c, $d = 1) using $e {}
    if(not $a)C else if $b{D}else E             ==> if (not $a) then C else if $b { D } else E
    for $i in 0..3{return}                      ==> for ($i in 0 .. 3) { return }
    $a,$b=@[1.5,'x',];$o=@{a:none,"b"=true}     ==> $a, $b = @[1.5, 'x']; $o = @{ a = none, "b" = true }
    :b=:a(I41);import lib\x;import "y"          ==> :b = :a (I41); import lib\x; import "y"
    Grid::new(1,4);keyboard\piano()             ==> Grid::new(1, 4); keyboard\piano()
    @py{ {1} }\n@python\nx = 1                  ==> @py { {1} } @python x = 1
    @keyboard hold extend(:violin V9){a:c;1:[^Cm]}::map($f) ==> @keyboard hold extend (:violin V9) { a: c; 1: [^Cm] }::map($f)
    @keyboard{ctrl+c:C;ctrl shift f8 toggle repeat:C;"."release:C} ==> @keyboard { ctrl+c: C; ctrl+shift+f8 toggle repeat: C; "." release: C }
    @keyboard{[16]:d;[c']hold($vel):e;[keyboard\MouseMove]($x,$y):f} ==> @keyboard { [16]: d; [c'] hold ($vel): e; [keyboard\MouseMove] ($x, $y): f }
    @keyboard{for($k in $l){if($k){{$a=1};[$k]:C}else if $b{}else{}}} ==> @keyboard { for ($k in $l) { if ($k) { { $a = 1 }; [$k]: C } else if $b {} else {} } }
    @keyboard{up:{$t+=1}\ndown: :violin C;while($a){}} ==> @keyboard { up: { $t += 1 }; down: :violin C; while ($a) {} }
""")
def test_printing(code, expected):
    assert " ".join(reprinted(code).split()) == expected


def test_a_binding_knows_its_key_and_flags():
    (keyboard,) = parse(Source("", "@keyboard { ctrl a hold: C; repeat: D }")).statements
    assert [(each.key, each.flags) for each in keyboard.body.statements] == [
        (["ctrl", "a"], ["hold"]),
        (["repeat"], []),
    ]


FRAGMENTS = r"""
    C c' ^F, r/2 [CE] [Am] C/ ~ L/4 T90 KD :v :v= $a $b f f( ( ) [ ] { } @[ @{ @py{1} @keyboard ; , | + - * ** / :: .. = += ==
    => : < and not in is if then else while for fun return import using ref expr hold ctrl true 1 2.5 "s" x= # ' ^ . \ é
"""
soup = st.lists(st.tuples(st.sampled_from(FRAGMENTS.split()), st.sampled_from(["", " ", " ", "\n"])), max_size=9)


@settings(max_examples=examples(3000))
@given(st.one_of(soup.map(lambda parts: "".join(map("".join, parts))), st.text(max_size=8)))
def test_any_text_parses_and_reprints_or_gets_an_error_with_a_place(code):
    try:
        program = parse(Source("x", code))
    except MusiklaError as error:
        assert error.place and 0 <= error.place.start <= len(code) and render(error)
        return
    assert isinstance(program, tree.Program)
    reprinted(code)
    with suppress(MusiklaError):
        compile_program(program)


@pytest.mark.parametrize("damage", [b"", b"{", b"[1]", b"\xff"])
@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    musikla("-c", "print(1)")
    (cached,) = (tmp_path / "musikla").iterdir()
    cached.write_bytes(damage)
    assert musikla("-c", "print(1)").stdout == "1\n"
    assert cached.stat().st_size > 1000


def test_no_cache_folder_is_needed(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(write("a-file", "").absolute()))
    assert musikla("-c", "print(1)").stdout == "1\n"
