"""The LALR tables that lark makes from the grammar.

They are cached as plain JSON. Importing lark and loading its own cache would add a fifth to a short run's time,
and that cache is a pickle.
"""

import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from ..settings import user_folder

_FORMAT = 1
END_OF_TEXT = "$END"


class Tables(NamedTuple):
    """The LALR tables that are generated from the grammar."""

    #: For each state, what to do on each symbol: go to state n, or reduce by rule ~n.
    states: list[dict[str, int]]
    #: Each rule's name, its size, its builder's name, and which of its parts the builder is given.
    rules: list[tuple[str, int, str | None, list[int]]]
    start: int
    end: int


def grammar() -> str:
    return Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")


@cache
def tables() -> Tables:
    text = grammar()
    try:
        file = user_folder("cache") / f"grammar-{_FORMAT}-{crc32(text.encode()):08x}.json"
    except RuntimeError:  # a user with no home folder
        return build(text)
    with suppress(OSError, ValueError, TypeError):
        return Tables(*json.loads(file.read_bytes()))
    built = build(text)
    with suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(built, separators=(",", ":")), encoding="utf-8")
        draft.replace(file)
    return built


def build(text: str, strict: bool = False) -> Tables:
    from lark import Lark

    lark = Lark(text, parser="lalr", lexer="basic", strict=strict)
    parse: Any = lark.parse_interactive("").parser_state.parse_conf
    typed = {terminal.name: terminal.pattern.value for terminal in lark.terminals}  # LPAR is "("
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    states = [
        {
            typed.get(symbol, str(symbol)): goal if isinstance(goal, int) else ~numbers[goal]
            for symbol, (_, goal) in parse.states[state].items()
        }
        for state in range(len(parse.states))
    ]
    rules = [
        (
            str(rule.origin.name),
            len(rule.expansion),
            rule.alias and str(rule.alias),
            [at for at, part in enumerate(rule.expansion) if part.name not in typed and part.name[0] != "_"],
        )
        for rule in lark.rules
    ]
    return Tables(states, rules, parse.start_state, parse.end_state)
