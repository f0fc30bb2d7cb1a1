"""Follows a program's settings to its notes, as a run would, but with outlines in place of music.

Each branch and loop is read once. Whatever is not understood is taken to use every setting, so it gets no warning.
"""

import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import cast

from ..music.errors import MusiklaError, Place
from ..syntax import tree
from ..syntax.tree import Node
from .calls import LibraryCall, outline_of
from .library import Library
from .outline import Outline, rearranged, taken_from, together
from .parts import disagreements, idle_controls
from .rows import Rows
from .settings import AllSettings, InForce

#: The characters of function bodies that are read again for their calls. Past that, a call is not understood.
_BUDGET = 4000
_DEEPEST = 20

#: What a variable holds: music, a function, a constant's text, or with None something else.
Value = Outline | tree.FunctionDefinition | str | None
Variables = ChainMap[str, Value]


class Flow:
    """Follows a program without running it, and finds what will not sound as it reads."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._settings = AllSettings()
        self._found: list[MusiklaError] = []
        self._variables: Variables = ChainMap()
        #: By where each function starts: the variables around it, and those that nothing has called so far.
        self._closures: dict[int, Variables] = {}
        self._uncalled: dict[int, tree.FunctionDefinition] = {}
        self._calling: list[tree.FunctionDefinition] = []
        self._budget = _BUDGET
        self._rows = Rows(self._settings)

    def follow(self, program: tree.Program) -> Iterator[MusiklaError]:
        try:
            piece = self._in_turn(program.statements, {})
            while self._uncalled:
                self._enter(next(iter(self._uncalled.values())), {}, {})
        except (RecursionError, OverflowError):  # the run will say what is too deep or too long
            return
        yield from self._found
        idle_settings = list(self._settings.warnings())
        yield from idle_settings
        # Keyboards, imports and setvoice hide notes or voices, and an idle voice explains its idle controls.
        if piece and not idle_settings and not re.search("keyboard|import|setvoice", program.place.text):
            yield from idle_controls(piece)

    def _apart(self, nodes: Iterable[Node | None], now: InForce) -> list[Outline | None]:
        """Operands and arguments, whose settings end with them."""
        return [self._visit(node, dict(now)) if node else None for node in nodes]

    def _visit(self, node: Node, now: InForce) -> Outline | None:
        """The outline of a node's music. The settings that outlast it are left in `now`."""
        match node:
            case tree.Sequence(items):
                return self._in_turn(items, now, node.place)
            case tree.Sound() | tree.Tie() | tree.Modifier():
                return self._in_turn([node], now)
            case tree.Variable():
                return self._read(node, now)
            case tree.Call():
                return self._call(node, now)
            case tree.Chain():
                return self._chain(node, now)
            case tree.Block(statements):
                return self._in_turn(statements, now)
            case tree.Group(inner) | tree.Return(inner):
                return self._apart([inner], now)[0]
            case tree.Parallel(parts):
                return self._parallel(parts, [], now)
            case tree.Member(owner) | tree.Index(owner):
                return taken_from(self._apart([owner], now), node.place)
            case tree.ListOf(items):
                return rearranged(self._apart(items, now))
            case tree.ObjectOf(fields):
                return rearranged(self._apart([value for _, value in fields], now))
            case tree.If(condition, then, otherwise):
                self._apart([condition], now)
                return rearranged([self._perhaps(branch, now) for branch in (then, otherwise) if branch])
            case tree.While() | tree.For():
                return self._loop(node, now)
            case tree.Assign():
                self._assign(node, now)
            case tree.Unpack(variables, value):
                self._variables.update(dict.fromkeys([each.name for each in variables], *self._apart([value], now)))
            case tree.FunctionDefinition(str(name)):
                self._variables[name] = self._value(node, now)
            case tree.FunctionDefinition():
                self._enter(node, {}, now)  # given to a function, which calls it under these settings
                return Outline.unknown()
            case tree.VoiceDefinition(name, settings):
                self._rows.define_voice(name, settings)
            case tree.KeyboardLiteral(_, prefix, body):
                inside = dict(now)
                if prefix:  # its voice holds for each action
                    self._in_turn(prefix.items if isinstance(prefix, tree.Sequence) else [prefix], inside)
                self._visit(body, inside)
            case tree.KeyClause(_, _, _, action):
                self._enter(
                    tree.FunctionDefinition(None, [], [], tree.Block([action], node.place), node.place), {}, now
                )
            case tree.Python():
                return self._settings.use_all(now)
        return None

    def _in_turn(self, nodes: Sequence[Node], now: InForce, sequence: Place | None = None) -> Outline | None:
        """Statements, or the items of a sequence."""
        whole, outside = Outline(), dict(now)
        for kind, row in groupby(nodes, type):
            if kind is tree.Sound:
                self._rows.write(cast(list[tree.Sound], list(row)), whole, now)
                continue
            for node in row:
                if isinstance(node, tree.Modifier):
                    self._rows.modify(node, whole, now)
                elif isinstance(node, tree.Tie):
                    self._rows.write(
                        [node.sounds[0]._replace(length=sum(each.length for each in node.sounds))], whole, now
                    )
                elif isinstance(node, tree.VoiceName):
                    self._rows.take_voice(node, whole, now)
                elif music := self._visit(node, now):
                    for setting in now.values() if music.stored else ():
                        # An unknown variable is surely music only in a sequence, and a heading may be for other code.
                        if music.is_known or (sequence and setting.place.start >= sequence.start):
                            setting.meet(music)
                    whole.add(music, whole.length)
                elif isinstance(node, tree.Variable | tree.Index | tree.Member | tree.Chain):
                    whole.add(Outline.unknown(), whole.length)  # a list, for one, may have been given music since
        for field, setting in [*now.items()] if sequence else ():
            if setting.place.text[0] == ":":  # a voice ends with its sequence
                del now[field]
                now.update({field: outside[field]} if field in outside else {})
        return whole if whole.length or whole.tempos or whole.controls else None

    def _read(self, node: tree.Variable, now: InForce) -> Outline | None:
        if node.name not in self._variables:
            return None if self._library(node.name) else Outline.unknown(node.place)
        value = self._variables[node.name]
        if isinstance(value, tree.FunctionDefinition):
            self._enter(value, {}, now)
            return Outline.unknown()
        if not isinstance(value, Outline):
            return None
        music = value.copy()
        music.stored = node.place
        return music

    def _value(self, node: Node, now: InForce) -> Value:
        if isinstance(node, tree.FunctionDefinition):
            if node.place.start not in self._closures:
                self._uncalled[node.place.start] = node
            self._closures[node.place.start] = self._variables
            return node
        if isinstance(node, tree.Variable) and isinstance(
            held := self._variables.get(node.name), str | tree.FunctionDefinition
        ):
            return held
        return self._apart([node], now)[0] or (node.place.text if "$" not in node.place.text else None)

    def _assign(self, node: tree.Assign, now: InForce) -> None:
        target, operator = node.target, node.operator.text
        while isinstance(target, tree.Member | tree.Index):
            target, operator = target.owner, "::"  # type: ignore[assignment]
        name = target.name if isinstance(target, tree.Variable) else ""
        if operator == "=":
            value = self._variables[name] = self._value(node.value, now)
            if isinstance(value, Outline) and not value.stored:
                value.settings |= {("around", setting.place.start) for setting in now.values()}
            return
        old = held if isinstance(held := self._variables.get(name), Outline) else None
        if operator == "|=":
            self._variables[name] = self._parallel([node.value], [old] if old else [], now)
        else:
            (new,) = self._apart([node.value], now)
            self._variables[name] = rearranged([old, new]) if old or operator in ("&=", "::") else None

    def _parallel(self, nodes: Sequence[Node], known: list[Outline], now: InForce) -> Outline | None:
        follows_music = "tempo" in now and now["tempo"].is_used
        parts = [*known, *filter(None, self._apart(nodes, now))]
        self._found += disagreements(parts, follows_music)
        return together(parts)

    def _chain(self, node: tree.Chain, now: InForce) -> Outline | None:
        match node.first, node.steps[0]:
            case tree.Sound() | tree.Variable(), (tree.Token("*"), tree.Variable() as stored) if (
                pattern := self._read(stored, now)
            ) and pattern.is_known:  # an arpeggio takes only its pitches from the chord
                self._visit(node.first, {field: now[field] for field in ("octave", "key") if field in now})
                self._apart([operand for _, operand in node.steps[1:]], now)
                return rearranged([pattern])
        music, *operands = self._apart([node.first, *(operand for _, operand in node.steps)], now)
        for (operator, right), other in zip(node.steps, operands, strict=True):
            times = right.value if isinstance(right, tree.Constant) else None
            if operator.text == "*" and music and type(times) is int and times and times < 10**9:
                laps = music.length * (times - 1) if times > 1 else 0
                music.length += laps
                music.last_note = None if music.last_note is None else music.last_note + laps
            elif operator.text in ("+", "-"):
                music = music or (other if other and other.is_known else None)
            elif operator.text in ("*", "/", "**", "and", "or"):
                music = rearranged([music, other if other and other.is_known else None])
            else:
                music = None
        return music

    def _perhaps(self, body: Node, now: InForce) -> Outline | None:
        """Code that may not run, so a setting that it replaces may go on."""
        before = dict(now)
        music = self._visit(body, now)
        for field, setting in before.items():
            setting.is_used |= now.get(field) is not setting
        return music

    def _loop(self, node: tree.While | tree.For, now: InForce) -> Outline | None:
        (items,) = self._apart([node.source if isinstance(node, tree.For) else node.condition], now)
        if isinstance(node, tree.For):
            self._variables.update({each.name: items or Outline.unknown() for each in node.variables})
        uses = self._settings.uses
        music = self._perhaps(node.body, now)
        if self._settings.uses != uses:
            self._settings.use(now)  # the next turn's notes come under what this one leaves
        return rearranged([music])

    def _enter(self, function: tree.FunctionDefinition, arguments: dict[str, Value], now: InForce) -> Outline | None:
        _, start, end = function.place
        is_first = self._uncalled.pop(start, None) or start not in self._closures
        self._budget -= 0 if is_first else end - start
        is_deep = len(self._calling) >= _DEEPEST or any(each is function for each in self._calling)
        if is_deep or (self._budget < 0 and not is_first):
            return self._settings.use_all(now)
        outer, inside = self._variables, dict(now)
        self._variables = self._closures.get(start, outer).new_child()
        self._calling.append(function)
        for name, _, default, _ in function.parameters:
            self._variables[name] = (
                arguments.get(name) or (default and self._value(default, inside)) or Outline.unknown()
            )
        music = self._visit(function.body, inside)
        self._variables = outer
        self._calling.pop()
        return music

    def _call(self, node: tree.Call, now: InForce) -> Outline | None:
        arguments = list(node.arguments)
        match node.callee:
            case tree.Variable(name):
                pass
            case tree.Member(owner, tree.Token(name)):
                arguments.insert(0, (None, owner))
            case callee:
                name, arguments = "", [(None, callee), *arguments]
        own = self._variables.get(name)
        if isinstance(own, tree.FunctionDefinition) and not any(each.passing for each in own.parameters):
            names = [parameter.name for parameter in own.parameters]
            given = {label or at: self._value(value, now) for (label, value), at in zip(arguments, names, strict=False)}
            return self._own_call(own, given, now)
        nodes = [value for _, value in arguments]
        outlines = self._apart(nodes, now)
        if not isinstance(own, tree.FunctionDefinition) and (function := self._library(name)):
            if name in ("under", "shortest"):
                looped = [rearranged(outlines[:1]) if name == "under" else outlines[0]] if outlines else []
                self._found += disagreements([*filter(None, [*looped, *outlines[1:]])], follows_music=False)
            last = nodes[-1] if nodes else None
            voice = last.name if isinstance(last, tree.Variable) and last.name not in self._variables else None
            texts = [*map(self._text, nodes)]
            call = LibraryCall(name, function, node.place, texts, outlines, bool(self._calling), voice)
            return outline_of(call, self._settings, now)
        return self._settings.use_all(now)

    def _own_call(self, function: tree.FunctionDefinition, arguments: dict[str, Value], now: InForce) -> Outline | None:
        """To the settings around the call, stored music is that of its arguments, and not of the parameters."""
        missed = [(setting, setting.missed) for setting in now.values()]
        music = self._enter(function, arguments, now)
        for setting, before in missed:
            setting.missed = before
        if music and music.stored:
            given = (each.stored for each in arguments.values() if isinstance(each, Outline) and each.stored)
            music.stored = next(given, music.stored)
        return music

    def _text(self, node: Node) -> str:
        held = self._variables.get(node.name) if isinstance(node, tree.Variable) else None
        return held if isinstance(held, str) else node.place.text
