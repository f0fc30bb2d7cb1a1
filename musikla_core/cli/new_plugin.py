"""`musikla new-plugin`."""

import keyword
import re
import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..music.errors import MusiklaError, UsageError
from ..text import reason
from .shared import Invocation


class PluginKind(StrEnum):
    """The templates that a new plugin can start from."""

    output = "output"
    input = "input"
    key = "key"
    event = "event"
    function = "function"
    instrument = "instrument"
    effect = "effect"


_TRY = {
    PluginKind.output: 'musikla run -c "C E G" -o chord.@word@',
    PluginKind.input: "echo 60 64 67 > chord.@word@\nmusikla run chord.@word@ -o -",
    PluginKind.key: "musikla run -c '@keyboard { [keyboard\\@Word@] ($count): L/8 C + $count }' --duration 4 -o -",
    PluginKind.event: "musikla run -c 'C @word@_cue(\"red\") D' -o -",
    PluginKind.function: 'musikla run -c "@word@_echo(C E; 2)" -o -',
    PluginKind.instrument: 'musikla run -c "L/4 :@word@_bell C E sound(G; brightness = 1)" -o @word@.wav',
    PluginKind.effect: 'musikla run -c "@word@_tremolo(:strings [CM]; ramp(2, 12, 1))" -o @word@.wav',
}
_FOR_THE_MIXER = (PluginKind.instrument, PluginKind.effect)


def new_plugin(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="musikla-NAME", help="The name of the distribution and its folder.")],
    kind: Annotated[PluginKind, typer.Option(help="What it shows how to add.")] = PluginKind.output,
) -> None:
    """Write a small working plugin, with its tests, to start from."""
    call: Invocation = context.obj
    short = re.sub(r"^musikla[-_]", "", name.lower()).replace("_", "-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", short):
        hint = "start with a letter and use letters, digits and hyphens, as in musikla-light-show"
        raise UsageError(f"{name!r} cannot be the name of a plugin", hint=hint)
    word, folder = short.replace("-", "_"), Path(f"musikla-{short}")
    if folder.exists():
        raise MusiklaError(f"{folder} is there already, so nothing is written")
    if word == "core" or any(word == plugin.name for plugin in call.registry.plugins):
        raise MusiklaError(f"a plugin called {folder} is installed already", hint="choose another name")
    class_name = word.title().replace("_", "")
    class_name += "Key" * (keyword.iskeyword(class_name) or class_name.startswith("Key"))

    def filled(text: str) -> str:
        text = text.replace("@try@", _TRY[kind]).replace("@name@", str(folder))
        text = text.replace("@needs@", ', "musikla-audio>=1.1", "numpy"' * (kind in _FOR_THE_MIXER))
        return text.replace("@word@", word).replace("@Word@", class_name)

    templates = Path(__file__).with_name("templates")
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        ".gitignore": "gitignore",
        f"musikla_{word}/__init__.py": f"{kind}.py",
        f"tests/test_{word}.py": f"test_{kind}.py",
    }
    try:
        for file, template in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            text = (templates / f"{template}.in").read_text(encoding="utf-8")
            (folder / file).write_text(filled(text), encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise MusiklaError(f"cannot write {folder}: {reason(error)}") from error
    steps = filled('cd @name@\npip install -e ".[test]"\npytest\n@try@').replace("\n", "\n  ")
    print(f"{folder} is written. In the Python environment that has Musikla, go on with:\n  {steps}")
