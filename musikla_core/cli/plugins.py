"""`musikla plugins`."""

import json
import textwrap
from importlib.metadata import version
from typing import Annotated, Any

import typer

from ..music.voice import NamedVoice
from ..plugins.outputs import OutputFormat
from ..plugins.registry import Plugin
from .shared import Invocation


def plugins(
    context: typer.Context, as_json: Annotated[bool, typer.Option("--json", help="Write it as JSON.")] = False
) -> None:
    """List the installed plugins and what each adds."""
    call: Invocation = context.obj
    if as_json:
        print(json.dumps([_facts(plugin) for plugin in call.registry.plugins], indent=2))
    else:
        print("\n\n".join("\n".join(_describe(plugin)) for plugin in call.registry.plugins))


def _facts(plugin: Plugin) -> dict[str, Any]:
    adds: dict[str, list[str]] = {}
    for kind, name, offer in plugin.offers:
        adds.setdefault("voice" if isinstance(offer, NamedVoice) else kind, []).append(name)
    return {
        "distribution": plugin.distribution,
        "name": plugin.name,
        "version": version("musikla-core") if plugin.name == "musikla-core" else plugin.version,
        "status": "disabled" if plugin.disabled else "failed" if plugin.failure else "loaded",
        "error": plugin.failure,
        "adds": adds,
    }


def _describe(plugin: Plugin) -> list[str]:
    facts = _facts(plugin)
    lines = [f"{plugin.distribution} {facts['version'] or ''}".rstrip()]
    if plugin.failure or plugin.disabled:
        lines.append(f"  failed to load: {plugin.failure}" if plugin.failure else "  disabled in the settings")
    for kind, name, offer in plugin.offers:
        if kind == "output":
            lines += describe_output(offer)
        elif kind == "reader":
            lines.append(f"  reader {name} ({' '.join(offer.extensions)}): {offer.help}")
    for kind, names in facts["adds"].items():
        if kind not in ("output", "reader"):
            listed = ", ".join(names) if len(names) < 20 or kind != "voice" else f"{len(names)} (musikla doc voices)"
            lines.append(textwrap.fill(f"{kind}s: {listed}", 100, initial_indent="  ", subsequent_indent="    "))
    return lines


def describe_output(output: OutputFormat) -> list[str]:
    targets = [*output.extensions, *(f"{scheme}://" for scheme in output.schemes), *output.targets]
    lines = [f"  output {output.name} ({' '.join(targets) or '-f only'}): {output.help}"]
    for option in output.options:
        usage = f"--{option.name} {option.metavar if option.parse else ''}"
        lines.append(f"    {usage:<26} {option.help}")
    return lines
