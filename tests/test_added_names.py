"""A name that came after the first release breaks no program and no plugin."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from releases import surface
from support import compact, failure, heard, table

from musikla_core import Settings, Source, hook
from musikla_core.interpreter import Interpreter, load_plugins
from musikla_core.plugins.added_names import ADDED_NAMES
from musikla_core.plugins.registry import Plugin
from musikla_core.stdlib.intrinsics.manual import look_up

each_name = pytest.mark.parametrize("name", sorted(ADDED_NAMES))


def test_every_new_name_is_a_last_resort():
    first = Path(__file__).with_name("releases") / "a61f21e/language-names.txt"
    released = {
        line.partition("(")[0].split()[-1] for line in first.read_text().splitlines() if not line.startswith("drums ")
    }
    ours = [plugin["adds"] for plugin in surface.our_plugins()]
    today = {name for adds in ours for kind in ("function", "voice") for name in adds.get(kind, ())}
    assert today - released == ADDED_NAMES == load_plugins(pytest.fail).last_resorts()


@each_name
@table(r"""
    $m = C NAME(D); fun NAME($n) => $n + 12; $m                                    ==> 60 74
    $m = C D::NAME(); fun NAME($n) => $n + 12; $m                                  ==> 60 74
    fun outer() => NAME(D); fun NAME($n) => $n + 12; outer()                       ==> 74
    fun set(ref $x) { $x = 2 }; set($NAME); C + $NAME                              ==> 62
    fun set() using $NAME { $NAME = 2 }; set(); C + $NAME                          ==> 62
    fun f() { for $i in 0..2 { $NAME = $i; $fs::append(fun() => C + $NAME) } }; $fs = @[]; f(); $fs::[0]() ==> 60
    $NAME = 3; fun f() { for $i in 0..2 { $NAME += 1 }; C + $NAME }; f()           ==> 65
    :NAME = I5; :NAME C                                                            ==> 60i5
    $o = @{ NAME = fun() => E }; $o::NAME()                                        ==> 64
    if hasattr(C; "NAME") or hasattr(@[], "NAME") then C else D                    ==> 62
    pyexec("def NAME(n): return 7"); C + @py { NAME(0) }                           ==> 67
    C + NAME(0)\n@python\n@export()\ndef NAME(n): return 7                         ==> 67
""")
def test_a_programs_own_name_wins(name, code, expected):
    if name.isidentifier() or not ("py" in code or ":NAME" in code or "@{" in code):  # none of these has namespaces
        assert heard(code.replace("NAME", name)) == expected


@each_name
def test_it_is_undefined_as_a_ref_or_to_add_to(name):
    assert "$x is not defined" in failure(f"fun f(ref $x) => print($x); f(${name})")
    assert f"${name} is not defined" in failure(f"${name} += 1")


@each_name
def test_another_authors_plugin_wins_with_no_warning(name):
    def theirs(n):
        """A storey."""
        return 7

    registry = load_plugins(pytest.fail, installed=False)
    registry.add(Plugin("mine"), lambda: SimpleNamespace(musikla_functions=hook(lambda: {name: theirs})))
    interpreter = Interpreter(registry, Settings(), pytest.fail)
    assert compact(interpreter.load(Source("", f"L/4 C + {name}(0)"))().notes()) == "67"
    assert "A storey" in look_up(name, registry)


@table(r"""
    C + @py { round(2.5) } C + @py { max("a", "bb", key=len) == "bb" and 1 }       ==> 62 61
    C + @py { floor(2.5) }                                                         ==> 62
    $max = 5; C + max($max, 7)                                                     ==> 67
    for $n in map(@[-1, 2], $abs) { C + $n }                                       ==> 61 62
    fun break() => C; fun continue() => D; for $i in 0..2 { break(); continue() }  ==> 60 62 60 62
    $break = C D; for $i in 0..2 { break; E }                                      ==> 60 62 64 60 62 64
    $song = @{ break = D }; for $break in 0..2 { $song::break + $break }           ==> 62 63
""")
def test_the_new_names_beside_others(code, expected):
    assert heard(code) == expected


def test_a_function_called_break_does_not_end_a_loop_unnoticed():
    warnings = []
    assert heard("fun break() => C; for $i in 0..3 { D; break }", warnings=warnings) == "62 62 62"
    assert [warning.message for warning in warnings] == [
        "break is a function in this program, so it does nothing to the loop"
    ]
