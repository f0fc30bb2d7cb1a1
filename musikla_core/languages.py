"""For plugins that read another language: errors in the core's form, and the core's limits."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from .music.errors import MusiklaError, Place, Source
from .music.ticks import MAX_EVENTS, MAX_HOURS
from .pasted import strange
from .runtime.stack import MAX_CALL_DEPTH, allow_nesting, too_deep, with_room
from .syntax.lexer import MAX_NESTING

if TYPE_CHECKING:
    import lark

Result = TypeVar("Result")

_MOST_EXPECTED = 5
#: What the parser may hold open: a few entries for each bracket.
_MAX_STACK = 8 * MAX_NESTING


class _Limits(NamedTuple):
    """The core's limits, for a plugin's language to keep to."""

    nesting: int = MAX_NESTING
    call_depth: int = MAX_CALL_DEPTH
    events: int = MAX_EVENTS
    hours: int = MAX_HOURS


LIMITS = _Limits()


def deeper(depth: int, work: Callable[[], Result]) -> Result:
    """Make a call at this depth, counted from 1, with enough stack for it. Past the limit it raises MusiklaError."""
    if depth > MAX_CALL_DEPTH:
        raise too_deep()
    result: Result = with_room(lambda _: work(), None) if not depth % 8 else work()
    return result


class Grammar:
    """A lark LALR grammar. It is compiled on first use."""

    def __init__(self, text: str, words: Mapping[str, str] | None = None, **options: Any) -> None:
        """`words` says what errors call each terminal that is a pattern, as in {"NAME": "a name"}."""
        self._text, self._words, self._options = text, words or {}, options

    @cached_property
    def _lark(self) -> "lark.Lark":
        from lark import Lark

        return Lark(self._text, parser="lalr", propagate_positions=True, **self._options)

    def parse(self, source: Source) -> "lark.Tree[lark.Token]":
        from lark import UnexpectedCharacters, UnexpectedToken

        allow_nesting()
        parser: Any = self._lark.parse_interactive(source.text)
        end = len(source.text.rstrip())
        try:
            token = None
            for token in parser.iter_parse():
                if len(parser.parser_state.state_stack) > _MAX_STACK:
                    raise MusiklaError("this is nested too deeply", self.place(source, token))
            tree: lark.Tree[lark.Token] = parser.feed_eof(token)
        except UnexpectedCharacters as error:
            raise strange(source, error.pos_in_stream or 0, self._expected(parser.accepts())) from None
        except UnexpectedToken as error:
            hint = self._expected(parser.accepts())
            if error.token.type == "$END":
                raise MusiklaError("the program ends too soon", Place(source, end, end), hint) from None
            found = error.token.strip().split("\n")[0][:30]
            message = f"unexpected `{found}`" if found else "the line ends too soon"
            raise MusiklaError(message, self.place(source, error.token), hint) from None
        return tree

    @staticmethod
    def place(source: Source, part: "lark.Tree[lark.Token] | lark.Token") -> Place:
        span: Any = getattr(part, "meta", part)
        return Place(source, getattr(span, "start_pos", 0) or 0, getattr(span, "end_pos", 0) or 0)

    def _expected(self, names: set[str]) -> str | None:
        typed = {each.name: f"`{each.pattern.value}`" for each in self._lark.terminals if each.pattern.type == "str"}
        words = sorted({word for name in names if (word := self._words.get(name) or typed.get(name))})
        return f"{' or '.join(words)} should come here" if 0 < len(words) <= _MOST_EXPECTED else None
