"""Python functions as Musikla sees them. Their annotations say what they need, and give wrong calls a clear error."""

import inspect
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from types import FunctionType, NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from ..music.algebra import Music
from ..music.errors import MusiklaError, Place
from ..music.voice import NamedVoice
from ..syntax.tree import Constant
from .arguments import Argument, CallSite, match
from .context import Context
from .frame import Frame, Run
from .functions import Plan
from .values import Code, describe, is_number, playable, whole


class Unevaluated(Code):
    """As an annotation: the argument is wanted as code, like an `expr` parameter's."""


class Hosted:
    """An object whose methods are called like library functions. Errors call it by its `noun`."""

    __slots__ = ()


_WRONG = object()
_PUBLIC = {"Music": Music, "Context": Context, "NamedVoice": NamedVoice, "Path": Path, "Callable": Callable}


def _instance(kind: Any) -> Callable[[Any], Any]:
    return lambda value: value if isinstance(value, kind) else _WRONG


def _number(value: object) -> Any:
    return value if is_number(value) else _WRONG


#: For each annotation that is checked: what an error calls it, and how a value is made to fit.
_KINDS: dict[Any, tuple[str, Callable[[Any], Any]]] = {
    Music: ("music", lambda value: playable(value) or _WRONG),
    int: ("a whole number", lambda value: _WRONG if (number := whole(value)) is None else number),
    Fraction: ("a number", _number),
    float: ("a number", _number),
    bool: ("true or false", _instance(bool)),
    str: ("a string", _instance(str)),
    Path: ("a file's name", _instance(str | Path)),
    list: ("a list", lambda value: list(value) if type(value) in (list, tuple, range) else _WRONG),
    NamedVoice: ("a voice, such as $violin", _instance(NamedVoice)),
    Code: ("code", _instance(Code)),
    Context: ("a context from getctx()", _instance(Context)),
    Callable: ("a function", lambda value: value if callable(value) else _WRONG),
    NoneType: ("none", _instance(NoneType)),
}


def _kind(annotation: Any) -> tuple[str, Callable[[Any], Any]] | None:
    noun = getattr(annotation, "noun", None)
    return (noun, _instance(annotation)) if isinstance(noun, str) else _KINDS.get(annotation)


class _HostParameter(NamedTuple):
    """A parameter of a Python function, and the types that its annotation allows."""

    #: A program leaves out a closing underscore, so that a parameter can be called `from`.
    name: str
    kinds: tuple[Any, ...]

    def fitted(self, value: object, title: str, frame: Frame, place: Place) -> Any:
        checks = {kind: check for kind in self.kinds if (check := _kind(kind))}
        if value.__class__ in self.kinds or not all(kind in checks for kind in self.kinds):
            return value
        for kind, (_, fit) in checks.items():
            if (fitted := fit(value)) is not _WRONG:
                return Context(frame, place).path(fitted) if kind is Path else fitted
        nouns = list(dict.fromkeys(noun for kind, (noun, _) in checks.items() if kind is not NoneType))
        wanted = " or ".join(noun for noun in nouns if noun != "a whole number" or "a number" not in nouns)
        raise frame.error(f"{title} needs {wanted} for ${self.name.removesuffix('_')}, not {describe(value)}", place)

    def reader(self, argument: Argument, title: str) -> Run:
        node, run = argument.node, argument.run
        if Unevaluated in self.kinds:
            return lambda frame: Unevaluated(node, run, frame.scope)
        if not all(map(_kind, self.kinds)):
            return run
        if isinstance(node, Constant) and node.value.__class__ in self.kinds:
            return run
        kinds, place = frozenset(self.kinds), node.place

        def read(frame: Frame) -> Any:
            value = run(frame)
            return value if value.__class__ in kinds else self.fitted(value, title, frame, place)

        return read


class CallSignature(NamedTuple):
    """How a program may call a Python function."""

    wants_context: bool
    parameters: dict[str, _HostParameter]
    by_position: int
    needed: list[str]
    more: _HostParameter | None
    more_named: bool
    gives_music: bool


class HostFunction:
    """A Python function that programs can call. Its annotations check and convert the arguments."""

    def __init__(self, name: str, function: Callable[..., Any], frame: Frame, place: Place) -> None:
        """The frame and the place are used when Python code, which has neither, calls the function."""
        self.function = function
        self._title = f"{name}()"
        self._home = frame, place

    @cached_property
    def call_signature(self) -> CallSignature:
        signature = inspect.signature(self.function)
        found = [p.replace(annotation=self._resolved(p.annotation)) for p in signature.parameters.values()]
        wants_context = bool(found) and found[0].annotation is Context
        named = [p for p in found[wants_context:] if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        return CallSignature(
            wants_context,
            {p.name.removesuffix("_"): _parameter(p) for p in named},
            sum(p.kind != p.KEYWORD_ONLY for p in named),
            [p.name.removesuffix("_") for p in named if p.default is p.empty],
            next((_parameter(p) for p in found if p.kind == p.VAR_POSITIONAL), None),
            any(p.kind == p.VAR_KEYWORD for p in found),
            self._resolved(signature.return_annotation) is Music,
        )

    def _resolved(self, annotation: Any) -> Any:
        """Each on its own, since some names may be imported only for a type checker."""
        if not isinstance(annotation, str):
            return annotation
        try:
            return eval(annotation, _PUBLIC | getattr(inspect.unwrap(self.function), "__globals__", {}))
        except Exception:
            return Any

    def _giving_music(self, *values: object, **named: object) -> Any:
        if not playable(result := self.function(*values, **named)):
            hint = "a plugin makes music of events with Music.from_events"
            raise MusiklaError(f"{self._title} should give music, but gave {describe(result)}", hint=hint)
        return result

    @property
    def takes_music(self) -> bool:
        first = next(iter(self.call_signature.parameters.values()), self.call_signature.more)
        return first is not None and Music in first.kinds

    def may_take_music(self, position: int) -> bool:
        signature = self.call_signature
        parameter = [*signature.parameters.values()][position] if position < signature.by_position else signature.more
        return parameter is not None and (Music in parameter.kinds or not all(map(_kind, parameter.kinds)))

    @property
    def sees_voice(self) -> bool:
        return self.call_signature.wants_context

    @property
    def rearranges_music(self) -> bool:
        """Another author's function that sees the voice may write notes in it."""
        signature, result = self.call_signature, self._resolved(self.function.__annotations__.get("return"))
        parameters = filter(None, [*signature.parameters.values(), signature.more])
        if not (Music in (result, *get_args(result)) and any(Music in each.kinds for each in parameters)):
            return False
        return not self.sees_voice or self.function.__module__.startswith("musikla_core.")

    @property
    def __signature__(self) -> inspect.Signature:
        signature = inspect.signature(self.function)
        return signature.replace(parameters=list(signature.parameters.values())[self.call_signature.wants_context :])

    def plan(self, site: CallSite) -> Plan:
        wants_context, parameters, by_position, needed, more, more_named, gives_music = self.call_signature
        title, function, place = self._title, self._giving_music if gives_music else self.function, site.place
        known = [each for each in site.arguments if not (more_named and each.name and each.name not in parameters)]
        match(title, list(parameters), needed, CallSite(place, known), by_position=by_position, more=bool(more))
        in_order = [*list(parameters.values())[:by_position], *[more] * len(site.arguments)]
        positional: list[Run] = [lambda frame: Context(frame, place)] if wants_context else []
        named: dict[str, Run] = {}
        for parameter, argument in zip(in_order, site.arguments, strict=False):
            if argument.name:
                known_as = parameters.get(argument.name, _ANY)
                named[known_as.name or argument.name] = known_as.reader(argument, title)
            elif parameter:
                positional.append(parameter.reader(argument, title))
        # The short forms spare a list and a dict in the calls that loops make most.
        if not named and len(positional) == 1:
            (only,) = positional
            return lambda _, frame: function(only(frame))
        if not named and len(positional) == 2:
            first, second = positional
            return lambda _, frame: function(first(frame), second(frame))
        return lambda _, frame: function(
            *[read(frame) for read in positional], **{name: read(frame) for name, read in named.items()}
        )

    def apply(self, frame: Frame, place: Place, /, *values: object, **named: object) -> Any:
        return self.plan(CallSite(place, given(place, *values, **named)))(self, frame)

    def __call__(self, /, *values: object, **named: object) -> Any:
        frame, place = self._home
        return self.apply(frame, place, *values, **named)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return offered(f"{self._title[:-2]}::{name}", getattr(self.function, name), *self._home)

    def __repr__(self) -> str:
        return f"<function {self._title[:-2]}>"


_ANY = _HostParameter("", (Any,))


def _parameter(parameter: inspect.Parameter) -> _HostParameter:
    annotation = parameter.annotation
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    kinds = [get_origin(member) or member for member in members]
    if parameter.default is None:
        kinds.append(NoneType)
    return _HostParameter(parameter.name, tuple(kind if isinstance(kind, type) else Any for kind in kinds))


def given(place: Place, /, *values: object, **named: object) -> list[Argument]:
    """Arguments whose values are already known."""

    def argument(name: str | None, value: object) -> Argument:
        return Argument(name, Constant(value, place), lambda _: value)

    return [*(argument(None, value) for value in values), *(argument(*pair) for pair in named.items())]


def offered(name: str, value: object, frame: Frame, place: Place) -> object:
    """A plugin's or a Python block's value, ready to be a variable."""
    return HostFunction(name, value, frame, place) if isinstance(value, FunctionType) else value
