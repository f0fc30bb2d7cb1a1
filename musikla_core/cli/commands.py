"""The subcommands, put together with typer."""

from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Annotated

import typer

from ..plugins.offers import Command
from .check import check
from .devices import devices
from .doc import doc
from .doctor import doctor
from .new_plugin import new_plugin
from .plugins import describe_output, plugins
from .run import run
from .shared import Invocation

_OURS: tuple[Callable[..., None], ...] = (run, check, doc, plugins, devices, doctor, new_plugin)


def _about(show_version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False) -> None:
    """Musikla, a language in which music is a value. `musikla FILE` is short for `musikla run FILE`."""
    if show_version:
        print(f"musikla {version('musikla-core')}")
        raise typer.Exit


def through_typer(words: list[str], call: Invocation, added: Sequence[Command]) -> None:
    """It ends with SystemExit."""
    commands = [*(Command(each.__name__.replace("_", "-"), each.__doc__ or "", each) for each in _OURS), *added]
    epilog = "\n\n".join("\b\n" + "\n".join(describe_output(request.format)) for request in call.requests)
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(invoke_without_command=True)(_about)
    # Only the one that is named, since typer takes a while over each.
    for command in [command for command in commands if [command.name] == words[:1]] or commands:
        function = command.run if callable(command.run) else lambda: None
        app.command(command.name, help=command.help, epilog=epilog)(function)
    typer.main.get_command(app).main(words, "musikla", obj=call)
