"""What the subcommands have in common."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..interpreter import settings_with
from ..outputs.requests import Request
from ..plugins.registry import Registry
from ..settings import Settings
from . import report


class Invocation(NamedTuple):
    """What is worked out before typer reads the command line."""

    registry: Registry
    requests: Sequence[Request] = ()
    args: Sequence[str] = ()
    variables: Mapping[str, str] | None = None


def settings_for(registry: Registry, folder: Path = Path()) -> Settings:
    return settings_with(registry, folder, report.warn)
