"""`musikla doctor`."""

import typer

from ..music.errors import MusiklaError
from ..plugins.catalogue import install_hint
from ..plugins.offers import Check
from .shared import Invocation, settings_for


def doctor(context: typer.Context) -> None:
    """Try what each plugin needs, and say how to fix what is missing. Fails if nothing could be heard."""
    call: Invocation = context.obj
    settings = settings_for(call.registry)
    for plugin in call.registry.plugins:
        if plugin.failure:
            _failed(plugin.distribution, MusiklaError(plugin.failure, hint="reinstall it, or uninstall it"))
    audible = False
    for check in call.registry.all(Check):
        try:
            found = str(check.run(settings)).replace("\n", "\n        ")
            print(f"ok      {check.name}: {found}", flush=True)
            audible |= check.audible
        except MusiklaError as error:
            _failed(check.name, error)
        except Exception as error:
            _failed(check.name, MusiklaError(f"{type(error).__name__}: {error}"))
    if not audible:
        raise MusiklaError(
            "nothing can be heard on this machine as it is", hint=install_hint("speakers", call.registry)
        )


def _failed(name: str, error: MusiklaError) -> None:
    print(f"failed  {name}: {error.message}", flush=True)
    if error.hint:
        print(f"        fix: {error.hint}", flush=True)
