"""Lists all that a program or a plugin can name, one thing a line. It runs under any release, and under today's code."""

import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

import musikla_core as core
from musikla_core import testing
from musikla_core.plugins import hooks

OPERATORS = ("and", "or", "add", "sub", "mul", "pow", "truediv")
#: Code that gives each kind of value which has methods of its own.
VALUES = {"keyboard": r"keyboard\create()", "grid": "Grid(1)", "buffer": r"keyboard\Buffer()", "object": "@{}"}


def parameters(function):
    """Their names and order, and whether each has a default: what a caller depends on."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return ""
    bare = [p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...) for p in found]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def arguments(function):
    """As a program gives them: the context is passed for it."""
    return re.sub(r"^\(context\b(, )?", "(", parameters(function))


def members_of(kind):
    """Its own, and those of a base class of the core that has no public name."""
    hidden = [base for base in kind.__mro__[1:] if base.__module__.startswith("musikla_core.")]
    hidden = [base for base in hidden if base.__name__ not in core.__all__]
    return {name: value for each in (*reversed(hidden), kind) for name, value in vars(each).items()}


def shape(name, thing):
    if not callable(thing) or name == "hook":
        return [name]
    lines = [name + parameters(thing)]
    if inspect.isclass(thing):
        is_event = issubclass(thing, core.Event)
        if is_event or getattr(thing, "_is_protocol", False) or thing is core.Context:
            lines = [name + "".join(f" {field}" for field in getattr(thing, "_defaults", ()))]
        members = (
            {"now": thing.now} if thing is testing.VirtualClock else members_of(thing)
        )  # the rest is for the player
        for member, value in members.items():
            is_api = (
                inspect.isfunction(value)
                or (inspect.isclass(value) and value is not str)
                or isinstance(value, property | staticmethod)
                or (is_event and inspect.isdatadescriptor(value))
            )
            if (is_api and not member.startswith("_")) or (thing is core.Music and member.strip("_") in OPERATORS):
                lines += shape(f"{name}.{member}", getattr(thing, member))
    return lines


def python_names():
    things = [(name, getattr(core, name)) for name in core.__all__]
    things += [(f"testing.{name}", getattr(testing, name)) for name in testing.__all__]
    if find_spec("musikla_audio"):  # the first release has none
        for module in map(import_module, ("musikla_audio", "musikla_audio.polyphony", "musikla_audio.testing")):
            things += [(f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__]
    things += [pair for pair in vars(hooks).items() if pair[0].startswith("musikla_")]
    return sorted(line for name, thing in things for line in shape(name, thing))


def musikla(*words):
    command = [sys.executable, "-m", "musikla_core", *words]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def our_plugins():
    return [each for each in json.loads(musikla("plugins", "--json")) if each["distribution"] != "musikla-osc"]


def our_offers(hook):
    modules = [entry.load() for entry in entry_points(group="musikla") if entry.dist.name != "musikla-osc"]
    return [offer for module in modules if hasattr(module, hook) for offer in getattr(module, hook)()]


def flags():
    """Of each command and each output. The number of values that a flag takes follows it."""
    lines = []
    for command in ["", *re.findall(r"(?m)^  ([a-z-]+)  ", musikla("--help").partition("Commands:")[2])]:
        page = musikla(*command.split(), "--help").partition("Options:")[2]
        lines.append(f"musikla {command}".strip())
        for names, values in re.findall(r"(?m)^  (-[\w-]+(?:, -[\w-]+)*)((?: \S+)*)", page):
            lines += [
                f"musikla {command} {name}".replace("  ", " ") + " _" * values.count(" ") for name in names.split(", ")
            ]
    for output in our_offers("musikla_outputs"):
        targets = [*output.extensions, *(f"{scheme}://" for scheme in output.schemes), *output.targets]
        lines += [f"-f {output.name} -o {target}" for target in targets]
        lines += [f"-f {output.name} --{option.name}" + " _" * bool(option.parse) for option in output.options]
    return sorted(lines)


def language_names():
    lines, values = [], {}
    adds = [(kind, name) for plugin in our_plugins() for kind, names in plugin["adds"].items() for name in names]
    code = {f"function {name}": f"${name}" for kind, name in adds if kind == "function"} | VALUES
    core.evaluate(
        "".join(f"$keep({json.dumps(name)}, {each});" for name, each in code.items()), keep=values.__setitem__
    )
    for name, value in values.items():
        if name not in VALUES:
            lines.append(name + parameters(value))
            continue
        for member in dir(value):
            found = getattr(value, member, None)
            if member[0] != "_" and member != "noun" and not inspect.isbuiltin(found):
                lines.append(f"{name}::{member}{arguments(found) if callable(found) else ''}")
    lines += [f"{kind} {name}" for kind, name in adds if kind not in ("function", "check", "device list")]
    lines += [f"{kind} {name}" for kind in ("drums", "scales", "chords") for name in musikla("doc", kind).split()]
    for reader in (each for each in our_offers("musikla_inputs") if isinstance(each, core.Reader)):
        lines += [f"read {extension}{arguments(reader.read)}" for extension in reader.extensions]
    lines += [f"{kind.name} ${name}" for kind in our_offers("musikla_key_kinds") for name in kind.parameters]
    return sorted(lines)


LISTS = {"python-names.txt": python_names, "flags.txt": flags, "language-names.txt": language_names}

if __name__ == "__main__":
    for file, lines in LISTS.items():
        Path(sys.argv[1], file).write_text("".join(f"{line}\n" for line in lines()), encoding="utf-8")
