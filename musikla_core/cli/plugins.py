"""`musikla plugins`."""

import textwrap
from importlib.metadata import version

import typer

from ..music.voice import NamedVoice
from ..plugins.outputs import OutputFormat
from ..plugins.registry import Plugin
from .shared import Invocation


def plugins(context: typer.Context) -> None:
    """List the installed plugins and what each adds."""
    call: Invocation = context.obj
    print("\n\n".join("\n".join(_describe(plugin)) for plugin in call.registry.plugins))


def _describe(plugin: Plugin) -> list[str]:
    lines = [f"{plugin.distribution} {plugin.version or version('musikla-core')}"]
    if plugin.failure:
        lines.append(f"  failed to load: {plugin.failure}")
    names: dict[str, list[str]] = {}
    for kind, name, offer in plugin.offers:
        if kind == "output":
            lines += describe_output(offer)
        elif kind == "reader":
            lines.append(f"  reader {name} ({' '.join(offer.extensions)}): {offer.help}")
        elif not isinstance(offer, NamedVoice):
            names.setdefault(kind, []).append(name)
    for kind, found in names.items():
        lines.append(textwrap.fill(f"{kind}s: {', '.join(found)}", 100, initial_indent="  ", subsequent_indent="    "))
    return lines


def describe_output(output: OutputFormat) -> list[str]:
    targets = [*output.extensions, *(f"{scheme}://" for scheme in output.schemes), *output.targets]
    lines = [f"  output {output.name} ({' '.join(targets) or '-f only'}): {output.help}"]
    for option in output.options:
        usage = f"--{option.name} {option.metavar if option.parse else ''}"
        lines.append(f"    {usage:<26} {option.help}")
    return lines
