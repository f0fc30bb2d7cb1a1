"""Finds the entry points of installed plugins.

importlib.metadata takes a fifth of a short run to import and to search, so it is left for unusual installations.
"""

# A Path for every installed file would be slow too.
# ruff: noqa: PTH113, PTH118, PTH123, PTH208

import os
import re
import sys
from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from importlib.metadata import Distribution

_GROUP = "musikla"


class EntryPoint(NamedTuple):
    """An installed plugin that has not been loaded yet."""

    name: str
    #: "module", or "module:object".
    target: str
    #: Its distribution, or the folder of that distribution's metadata.
    home: "Distribution | Path | None"

    def load(self) -> object:
        module, _, inside = self.target.partition("[")[0].partition(":")
        return reduce(getattr, inside.replace(".", " ").split(), import_module(module.strip()))

    def about(self, field: str) -> str | None:
        """The "Name" or the "Version" of its distribution."""
        from importlib.metadata import Distribution

        found = Distribution.at(self.home) if isinstance(self.home, Path) else self.home
        return next(iter(found.metadata.get_all(field) or ()), None) if found else None


def entries() -> list[EntryPoint]:
    """In the order of their names."""
    has_own_finder = any(hasattr(finder, "find_distributions") and finder is not PathFinder for finder in sys.meta_path)
    if has_own_finder or any(str(place).endswith(".egg") or os.path.isfile(place) for place in sys.path):
        from importlib.metadata import entry_points

        found = [EntryPoint(each.name, each.value, each.dist) for each in entry_points(group=_GROUP)]
    else:
        found = [entry for folder in _distributions() for entry in _listed_in(folder)]
    return sorted(found, key=lambda entry: entry.name)


def _distributions() -> Iterator[str]:
    """Where one is installed twice, the first on the path counts."""
    seen: set[str] = set()
    for place in sys.path:
        try:
            names = os.listdir(place or ".")
        except OSError:
            continue
        for name in names:
            if name.lower().endswith((".dist-info", ".egg-info")):
                project = re.sub("[_.]+", "_", name.rpartition(".")[0].partition("-")[0]).lower()
                if project not in seen:
                    seen.add(project)
                    yield os.path.join(place, name)


def _listed_in(folder: str) -> Iterator[EntryPoint]:
    try:
        with open(f"{folder}/entry_points.txt", "rb") as file:
            lines = file.read().decode(errors="replace").splitlines()
    except OSError:
        return
    is_ours = False
    for line in map(str.strip, lines):
        if line.startswith("["):
            is_ours = line == f"[{_GROUP}]"
        elif is_ours and "=" in line and not line.startswith("#"):
            name, _, target = line.partition("=")
            yield EntryPoint(name.strip(), target.strip(), Path(folder))
