"""Finds the plugins and collects what they offer. Each loads on its own, so a broken one stops no other."""

from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

import pluggy

from ..music.errors import MusiklaError
from ..music.events import Event
from . import hooks
from .offers import Check, Command, Devices, KeyKind, KeySource, Reader
from .outputs import OutputFormat

Offer = TypeVar("Offer")

# The kind of thing that each hook returns, in the words that `musikla plugins` uses.
_KINDS: dict[str, dict[type, str]] = {
    "musikla_outputs": {OutputFormat: "output"},
    "musikla_inputs": {Reader: "reader", KeySource: "key source"},
    "musikla_event_types": {type: "event"},
    "musikla_key_kinds": {KeyKind: "key kind"},
    "musikla_functions": {},
    "musikla_commands": {Command: "command"},
    "musikla_checks": {Check: "check"},
    "musikla_devices": {Devices: "device list"},
}


class Plugin:
    """One entry point: what it offers, or why it failed to load."""

    def __init__(self, name: str, entry: EntryPoint | None = None) -> None:
        self.name = name
        self._entry = entry
        #: (kind, name, the thing itself)
        self.offers: list[tuple[str, str, Any]] = []
        self.failure: str | None = None

    @property
    def distribution(self) -> str:
        return self._entry.dist.name if self._entry and self._entry.dist else self.name

    @property
    def version(self) -> str | None:
        return self._entry.dist.version if self._entry and self._entry.dist else None


class Registry:
    """Everything that the loaded plugins offer. Where two claim one name, the first keeps it."""

    def __init__(self, warn: Callable[[MusiklaError], None]) -> None:
        self.plugins: list[Plugin] = []
        self._warn = warn
        self._claims: dict[str, dict[str, tuple[Plugin, Any]]] = {}

    def discover(self) -> None:
        for entry in sorted(entry_points(group="musikla"), key=lambda entry: entry.name):
            self.add(Plugin(entry.name, entry), entry.load)

    def add(self, plugin: Plugin, load: Callable[[], object]) -> None:
        self.plugins.append(plugin)
        try:
            plugin.offers = list(_offers(plugin.name, load()))
        except (Exception, SystemExit) as error:
            plugin.failure = f"{type(error).__name__}: {' '.join(str(error).split())}"
            self._warn(MusiklaError(f"the plugin {plugin.distribution} is not loaded: {plugin.failure}"))
        for kind, name, offer in plugin.offers:
            for claim in [(kind, name), *_further_claims(kind, offer)]:
                self._claim(plugin, *claim, offer)

    def _claim(self, plugin: Plugin, kind: str, name: str, offer: object) -> None:
        owner, _ = self._claims.setdefault(kind, {}).setdefault(name, (plugin, offer))
        if owner is not plugin:
            first, second = owner.distribution, plugin.distribution
            self._warn(MusiklaError(f"{first} and {second} both offer the {kind} {name}; that of {first} is used"))

    def named(self, kind: str) -> dict[str, Any]:
        return {name: offer for name, (_, offer) in self._claims.get(kind, {}).items()}

    def all(self, kind: type[Offer]) -> list[Offer]:
        (word,) = [kinds[kind] for kinds in _KINDS.values() if kind in kinds]
        return list(self.named(word).values())


def _offers(name: str, module: object) -> Iterator[tuple[str, str, Any]]:
    # A manager of its own, so that a plugin's mistakes cannot touch the others.
    manager = pluggy.PluginManager("musikla")
    manager.add_hookspecs(hooks)
    manager.register(module, name)
    manager.check_pending()
    for hook, kinds in _KINDS.items():
        for result in getattr(manager.hook, hook)():
            if not kinds:
                if not isinstance(result, Mapping):
                    raise TypeError(f"{hook} must return a dictionary from names to functions")
                yield from (("function", name, value) for name, value in result.items())
                continue
            for offer in result:
                word = next((word for kind, word in kinds.items() if isinstance(offer, kind)), None)
                if word is None or (word == "event" and not issubclass(offer, Event)):
                    raise TypeError(f"{hook} returned {offer!r}, which is no {' or '.join(kinds.values())}")
                yield word, offer.type if word == "event" else offer.name, offer


def _further_claims(kind: str, offer: Any) -> Iterator[tuple[str, str]]:
    if kind == "reader":
        yield from (("input extension", extension) for extension in offer.extensions)
    elif kind == "output":
        yield from (("output extension", extension) for extension in offer.extensions)
        yield from (("output scheme", scheme) for scheme in offer.schemes)
        yield from (("output target", target) for target in offer.targets)
        if offer.default:
            yield "default output", "for sound"
