"""Reads a Logo file: parses it, runs it, and returns the turtle's strokes as music."""

from pathlib import Path
from random import Random

from musikla_core import Grammar, Music, MusiklaError, Voice, read_source

from .compiler import Compiler
from .program import Program, Stop
from .turtle import strokes

_ITEMS = ("WORD", "NUMBER", "QUOTED", "VARIABLE", "LSQB", "LPAR")
_WORDS = {"END": "`end`"} | dict.fromkeys(_ITEMS, "a word")
_GRAMMAR = Grammar(Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"), _WORDS)


def read(file: Path, random: Random) -> Music:
    source = read_source(file)
    program = Program(source, random)
    try:
        Compiler(program, source, _GRAMMAR.parse(source).children).main()
    except Stop as stop:
        if stop.value is not None:
            raise MusiklaError("output can be used only inside a procedure", stop.place) from None
    return Music.from_events(strokes(program.traces, Voice()))
