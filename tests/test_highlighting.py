"""Both highlighters have to see what the parser sees."""

import json
import re

import onigurumacffi
import pytest
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from support import ROOT

from musikla_core import Source
from musikla_core.syntax import lexer, tree
from musikla_core.syntax.parser import parse
from musikla_core.syntax.tables import grammar

EVERYTHING = r"""#!/usr/bin/env musikla
import "x"; :lead = :violin V90 K_B S6/8 t72.5; $a, $b = @[1, 2.5]; # a comment with C and "quotes"
fun face(ref $a, expr $b, in $c, $d = none) using $e { return not true and false or $a is not $b }
CGde2gc2 ^c'/2 _B,.. !F~!F [CEG]2 [^Fm7] Am r/ false_ C/$n c' d' 'text' "it's #1";
for $i in 0..3 { if $i >= 1 then $m::fade(c = 1)::b else $l::[0] }; while $a notin $b { $a **= 2 | -$b };
@{ a = 1; b: 2 }; add(C; D); $x => @py { {1: "}"}[1] };
@keyboard hold extend (:lead) { a: C; ctrl+b toggle: D; f8 release: e; [$k] ($vel): f };
@python
def c(): pass
"""
PROGRAMS = [EVERYTHING, *(path.read_text() for path in sorted(ROOT.glob("examples/*.mkl")))]
GRAMMAR = json.loads((ROOT / "editors/vscode/syntaxes/musikla.tmLanguage.json").read_text())


def by_the_parser(text):
    kinds = {tree.Sound: "note", tree.Modifier: "modifier", tree.VoiceName: "voice"}
    found = set()
    for node in tree.walk(parse(Source("", text))):
        for each in node.sounds if isinstance(node, tree.Tie) else [node]:
            if type(each) in kinds:
                found.add((each.place.start, each.place.text, kinds[type(each)]))
        if isinstance(node, tree.VoiceDefinition):
            found.add((node.place.start, f":{node.name}", "voice"))
    return found


def by_pygments(text):
    kinds = {"Token.Literal.String.Symbol": "note", "Token.Keyword.Type": "modifier", "Token.Name.Class": "voice"}
    tokens = list(get_lexer_by_name("musikla").get_tokens_unprocessed(text))
    assert "".join(value for _, _, value in tokens) == text
    assert not [value for _, kind, value in tokens if str(kind) in ("Token.Text", "Token.Error") and value.strip()]
    return {(at, value, kinds[str(kind)]) for at, kind, value in tokens if str(kind) in kinds}


def by_textmate(text):
    """With the regular expressions that editors use, a line at a time as they do."""
    kinds = {"constant.other.note": "note", "storage.type.modifier": "modifier", "entity.name.type.voice": "voice"}
    rules = [rule for rule in GRAMMAR["patterns"] if "match" in rule]
    rules.append(string := GRAMMAR["patterns"][-1])  # one that goes on past the end of its line
    patterns = onigurumacffi.compile_regset(*(rule.get("match") or rule["begin"] for rule in rules))
    found, in_string = set(), False
    text = re.sub(r"@py \{.*\}|@python(?s:.*)", lambda python: " " * len(python[0]), text)
    for line in re.finditer(".+", text):
        at = line[0].find(string["end"]) + 1 if in_string else 0
        in_string = in_string and not at
        while not in_string and (result := patterns.search(line[0], at))[1]:
            name, match = rules[result[0]]["name"].removesuffix(".musikla"), result[1]
            if name in kinds:
                found.add((line.start() + match.start(), match[0], kinds[name]))
            at, in_string = match.end(), rules[result[0]] is string
    return found


@pytest.mark.parametrize("highlight", [by_pygments, by_textmate])
@pytest.mark.parametrize("text", PROGRAMS, ids=range(len(PROGRAMS)))
def test_notes_modifiers_and_voices_are_those_of_the_parser(highlight, text):
    assert highlight(text) == by_the_parser(text)


def test_every_word_and_mark_of_the_grammar_has_a_colour():
    rules = re.sub(r"//.*", "", grammar())
    for word in {*re.findall(r'"([^"\s]+)"', rules), *lexer.OPERATORS, *lexer.CONSTANTS}:
        ((_, kind, value),) = get_lexer_for_filename("song.mkl").get_tokens_unprocessed(word)
        assert value == word and kind[0] in ("Keyword", "Operator", "Punctuation"), word


def test_python_is_coloured_as_python():
    tokens = list(get_lexer_by_name("musikla").get_tokens('@py { {1: "}"}[1] or None } C'))
    assert ("Token.Keyword.Constant", "None") in [(str(kind), value) for kind, value in tokens]
    assert str(tokens[-2][0]) == "Token.Literal.String.Symbol"
