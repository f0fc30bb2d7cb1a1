"""The library's manual, made from its docstrings: for help(), `musikla doc` and the reference page."""

import inspect
import re
import textwrap
from collections.abc import Mapping
from types import MethodType
from typing import Any, NamedTuple

from ...controls.keyboards import Keyboard
from ...music.drums import DRUMS
from ...music.errors import MusiklaError, nearest
from ...music.events import quoted
from ...music.harmony import CHORDS
from ...music.instruments import VOICES
from ...music.scales import SCALES
from ...plugins.catalogue import install_hint
from ...plugins.offers import KeyKind
from ...plugins.registry import Registry
from ...runtime.context import Context, state_of
from ...runtime.grids import Grid
from ...runtime.host import HostFunction
from ..names import Names
from .buffers import Buffer
from .general import print_

NAMES = Names()

LISTS: Mapping[str, list[str]] = {
    "voices": [f":{name}" for name in VOICES],
    "drums": list(DRUMS),
    "scales": list(SCALES),
    "chords": list(CHORDS),
}


class ManualEntry(NamedTuple):
    """What `help` and the reference say of one name."""

    name: str
    usage: str
    text: str
    #: The docstring's lines that start with `>>> `: Musikla code.
    example: str = ""

    @property
    def summary(self) -> str:
        return re.split(r"(?<=[a-z)`\"])\.(?:\s|$)", " ".join(self.text.split("\n\n")[0].split()))[0].rstrip(".") + "."

    def __str__(self) -> str:
        parts = [self.usage, textwrap.indent(self.text, "  "), textwrap.indent(self.example, "      ")]
        return "\n\n".join(filter(None, parts))


def entry_for(name: str, function: Any) -> ManualEntry:
    if isinstance(function, KeyKind):
        offered = f" An action may ask for ${', $'.join(function.parameters)}." if function.parameters else ""
        return ManualEntry(name, f"[{name}]", function.help + offered)
    lines = (inspect.getdoc(function) or "").splitlines()
    example = "\n".join(line[4:] for line in lines if line.startswith(">>> "))
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(line for line in lines if not line.startswith(">>> "))).strip()
    return ManualEntry(name, f"{name}({', '.join(_parameters(function))})", text, example)


def _parameters(function: Any) -> list[str]:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return ["..."]
    if parameters and parameters[0].annotation in (Context, "Context"):
        del parameters[0]
    return [_parameter(parameter) for parameter in parameters]


def _parameter(parameter: inspect.Parameter) -> str:
    name, default = parameter.name.removesuffix("_"), parameter.default
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return f"{name}..." if parameter.kind == parameter.VAR_POSITIONAL else "name = value..."
    if default is parameter.empty:
        return name
    if default is None or isinstance(default, bool) or type(default) in (object, tuple):
        return f"{name} = {str(default).lower() if isinstance(default, bool) else 'none'}"
    return f"{name} = {quoted(default) if isinstance(default, str) else default}"


def documented(registry: Registry) -> dict[str, dict[str, Any]]:
    """Each plugin's functions and kinds of key, by name."""
    in_use = registry.named("function")
    return {
        plugin.distribution: {
            f"keyboard\\{name}" if kind == "key kind" else name: offer
            for kind, name, offer in plugin.offers
            if kind == "key kind" or (kind == "function" and callable(offer) and offer is in_use[name])
        }
        for plugin in registry.plugins
    }


def look_up(name: str | None, registry: Registry) -> str:
    sections = documented(registry)
    if name is None:
        pages = [
            "\n".join([title, *(_line(entry_for(*pair)) for pair in sorted(functions.items()))])
            for title, functions in sections.items()
            if functions
        ]
        return "\n\n".join([*pages, f"There are also lists of {', '.join(LISTS)}."])
    known = {name: function for functions in reversed(sections.values()) for name, function in functions.items()}
    name = name.removesuffix("()").replace("/", "\\")
    # A shell eats the backslash in keyboard\piano.
    meant = [each for each in known if name in (each.replace("\\", ""), each.rpartition("\\")[2])]
    if name in LISTS:
        names = textwrap.fill(" ".join(LISTS[name]), 100)
        return f"{names}\n\n{entry_for(name, known[name])}" if name in known else names
    if name in known or meant:
        name = name if name in known else meant[0]
        return str(entry_for(name, known[name]))
    if methods := [
        _method(kind, name) for kind in (Keyboard, Grid, Buffer) if name[:1] != "_" and callable(vars(kind).get(name))
    ]:
        return "\n\n".join(methods)
    lists = [
        f"{name} is one of the names in `musikla doc {title}`"
        for title, names in LISTS.items()
        if {name, f":{name}"} & {*names}
    ]
    hint = install_hint(name, registry) or next(iter(lists), None) or nearest(name, [*known, *LISTS])
    raise MusiklaError(f"there is no function called {name}", hint=hint)


def _method(kind: type, name: str) -> str:
    return str(entry_for(f"${kind.__name__.lower()}::{name}", MethodType(vars(kind)[name], kind)))


def _line(entry: ManualEntry) -> str:
    return f"  {entry.name:<24} {textwrap.shorten(entry.summary, 84, placeholder='...')}"


@NAMES.add
def help_(context: Context, name: object = None) -> None:
    """Print what a function does, or with no name list them all.

    >>> help("swing")
    """
    state = state_of(context)
    if isinstance(name, HostFunction):
        name = next((key for key, value in state.offered.items() if value is name), None) or name.function.__name__
    print_(context, look_up(None if name is None else str(name), state.registry))
