"""The subcommands, put together."""

import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from ..interpreter import load_plugins
from ..music.errors import MusiklaError
from ..plugins.catalogue import install_hint
from ..plugins.offers import Command
from ..settings import disabled_plugins
from . import early, groups, report
from .check import check
from .devices import devices
from .doc import doc
from .doctor import doctor
from .new_plugin import new_plugin
from .plugins import describe_output, plugins
from .run import OPTION_SIZES, run
from .shared import Invocation

_OURS: tuple[Callable[..., None], ...] = (run, check, doc, plugins, devices, doctor, new_plugin)


def _about(show_version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False) -> None:
    """Musikla, a language in which music is a value. `musikla FILE` is short for `musikla run FILE`."""
    if show_version:
        print(f"musikla {version('musikla-core')}")
        raise typer.Exit


def dispatch(words: list[str]) -> int:
    """Run the command line, and return the exit status."""
    registry = load_plugins(report.warn, disabled=disabled_plugins(early.program_folder(words)))
    for file in early.plugin_files(words):
        registry.add_file(file)
    ours = [Command(each.__name__.replace("_", "-"), each.__doc__ or "", each) for each in _OURS]
    commands = {command.name: command for command in ours}
    for command in registry.all(Command):
        if commands.setdefault(command.name, command) is not command:
            report.warn(MusiklaError(f"a plugin's command {command.name} is ignored, as musikla-core has that name"))
    if words and words[0] in commands and isinstance(long_form := commands[words[0]].run, tuple):
        words = [*long_form, *words[1:]]
    elif words[:1] == ["repl"] and "repl" not in commands:
        raise MusiklaError("there is no command called repl", hint=install_hint("repl", registry))
    if words and words[0] not in (*commands, "-h", "--help", "--version") and _looks_like_a_program(words[0]):
        words = ["run", *words]
    call = Invocation(registry)
    epilog = ""
    if words[:1] == ["run"]:
        found = groups.split(words[1:], OPTION_SIZES, registry)
        words, call = ["run", *found.words], Invocation(registry, found.requests, found.args, found.variables)
        epilog = "\n\n".join("\b\n" + "\n".join(describe_output(request.format)) for request in found.requests)
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(invoke_without_command=True)(_about)
    for name, command in commands.items():
        if not words or words[0] == name or words[0] not in commands:  # typer takes a while over each
            app.command(name, help=command.help, epilog=epilog)(command.run if callable(command.run) else lambda: None)
    try:
        typer.main.get_command(app).main(words, "musikla", obj=call)
    except SystemExit as ending:
        if isinstance(ending.code, str):  # sys.exit("why") in the program's Python
            raise MusiklaError(ending.code) from None
        return ending.code or 0
    return 0


def _looks_like_a_program(word: str) -> bool:
    """A plain word that names no file is more likely a misspelt command."""
    return not re.fullmatch("[a-zA-Z][a-zA-Z-]*", word) or Path(word).exists()
