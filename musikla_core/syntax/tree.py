"""The syntax tree. Every node ends with its place in the source."""

from collections.abc import Iterator
from typing import NamedTuple, Union

from ..music.errors import Place
from ..music.ticks import Exact
from ..music.voice import Changes


class Token(NamedTuple):
    """A word or operator that is a part of a node."""

    text: str
    place: Place


class WrittenPitch(NamedTuple):
    """One written pitch. It has no MIDI number until it meets a voice's octave and key."""

    letter: int
    #: None leaves it to the key signature.
    accidental: int | None
    octave: int
    length: Exact
    #: In a chord symbol, the (semitones, fifths) above the root.
    above: tuple[int, int] = (0, 0)


class Sound(NamedTuple):
    """A note, a chord, or with no tones a rest."""

    text: str
    tones: tuple[WrittenPitch, ...]
    length: Exact
    place: Place


class Tie(NamedTuple):
    """`C~C`"""

    sounds: list[Sound]
    place: Place


class Modifier(NamedTuple):
    """A setting such as `T120` or `KD`."""

    text: str
    changes: Changes
    place: Place


class VoiceName(NamedTuple):
    """`:violin`"""

    name: str
    place: Place


class Constant(NamedTuple):
    """A number, a string, `true`, `false` or `none`."""

    value: object
    place: Place


class Variable(NamedTuple):
    """`$name`, or with `bare` a function's name."""

    name: str
    bare: bool
    place: Place


class Python(NamedTuple):
    """Python code. The place is that of the code alone."""

    code: str
    place: Place


class Sequence(NamedTuple):
    """Items side by side, which play one after another."""

    items: list["Node"]
    place: Place


class Parallel(NamedTuple):
    """`a | b`"""

    parts: list["Node"]
    place: Place


class Group(NamedTuple):
    """`( … )`"""

    inner: "Node | None"
    place: Place


class Block(NamedTuple):
    """`{ … }`"""

    statements: list["Node"]
    place: Place


class Chain(NamedTuple):
    """Binary operators, applied from left to right."""

    first: "Node"
    steps: list[tuple[Token, "Node"]]
    place: Place


class Unary(NamedTuple):
    """An operator before its operand, such as `not`."""

    operator: str
    operand: "Node"
    place: Place


class Call(NamedTuple):
    """`f(a; name = b)`"""

    callee: "Node"
    #: Each with its name, if it was given one.
    arguments: list[tuple[str | None, "Node"]]
    place: Place


class Member(NamedTuple):
    """`owner::name`"""

    owner: "Node"
    name: Token
    place: Place


class Index(NamedTuple):
    """`owner::[position]`"""

    owner: "Node"
    position: "Node"
    place: Place


class ListOf(NamedTuple):
    """`@[a; b]`"""

    items: list["Node"]
    place: Place


class ObjectOf(NamedTuple):
    """`@{ name = value }`"""

    fields: list[tuple[Constant, "Node"]]
    place: Place


class Parameter(NamedTuple):
    """A parameter in a function's definition."""

    name: str
    #: "ref", "expr", "in" or None.
    passing: str | None
    default: "Node | None"
    place: Place


class FunctionDefinition(NamedTuple):
    """`fun name(…) { … }`, or a function with no name."""

    name: str | None
    parameters: list[Parameter]
    using: list[Variable]
    body: "Node"
    place: Place


class If(NamedTuple):
    """`if condition { … } else { … }`"""

    condition: "Node"
    then: "Node"
    otherwise: "Node | None"
    place: Place


class While(NamedTuple):
    """`while condition { … }`"""

    condition: "Node"
    body: "Node"
    place: Place


class For(NamedTuple):
    """`for $name in source { … }`"""

    variables: list[Variable]
    source: "Node"
    body: "Node"
    place: Place


class Return(NamedTuple):
    """`return`, with or without a value."""

    value: "Node | None"
    place: Place


class Jump(NamedTuple):
    """`break` or `continue`."""

    word: str
    place: Place


class Assign(NamedTuple):
    """`target = value`, or with an operator such as `+=`."""

    target: Variable | Member | Index
    #: "=", "+=" and so on.
    operator: Token
    value: "Node"
    place: Place


class Unpack(NamedTuple):
    """An assignment to several variables at once."""

    variables: list[Variable]
    value: "Node"
    place: Place


class VoiceDefinition(NamedTuple):
    """`:name = settings`"""

    name: str
    settings: "Node"
    place: Place


class Import(NamedTuple):
    """`import "file"`, or with `bare` a name to find on the search path."""

    name: str
    bare: bool
    place: Place


class KeyClause(NamedTuple):
    """A key and its action. The key is the words of a combination such as ctrl+a, or an expression."""

    key: "list[str] | Node"
    flags: list[str]
    parameters: list[Variable]
    action: "Node"
    place: Place


class KeyboardLiteral(NamedTuple):
    """`@keyboard flags { … }`"""

    flags: list[str]
    prefix: "Node | None"
    #: Bindings, blocks of ordinary code, and loops and conditions that hold more of both.
    body: Block
    place: Place


class Program(NamedTuple):
    """A whole file."""

    statements: list["Node"]
    python: Python | None
    place: Place


Node = Union[  # noqa: UP007 - the long form can be laid out as a list
    Sound, Tie, Modifier, VoiceName, Constant, Variable, Python, Sequence, Parallel, Group, Block, Chain, Unary, Call,
    Member, Index, ListOf, ObjectOf, FunctionDefinition, If, While, For, Return, Jump, Assign, Unpack, VoiceDefinition,
    Import, KeyClause, KeyboardLiteral, Program,
]  # fmt: skip

_LEAVES = (Sound, Tie, Modifier, Constant, Place, Token)
_LEAF_CLASSES = frozenset(_LEAVES)


def walk(node: Node) -> Iterator[object]:
    """A node and everything inside it, in no set order."""
    waiting: list[object] = [node]
    while waiting:
        part = waiting.pop()
        yield part
        if isinstance(part, tuple | list) and not isinstance(part, _LEAVES):
            waiting.extend(part)


def without_notes(node: Node) -> Iterator[object]:
    """As `walk`, but quick over long rows of notes and modifiers, which it leaves out."""
    waiting: list[object] = [node]
    while waiting:
        part = waiting.pop()
        yield part
        if isinstance(part, tuple | list):
            waiting += [each for each in part if each.__class__ not in _LEAF_CLASSES]
