"""The mixer's hooks. A Musikla plugin implements any of them with this module's `@hook`."""

from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import TypeVar

import pluggy

from musikla_core import MusiklaError

from .devices import AudioSystem
from .effects import EffectType
from .instruments import InstrumentType

hook = pluggy.HookimplMarker("musikla_audio")

Offer = TypeVar("Offer", InstrumentType, EffectType, AudioSystem)

_HOOKS = {InstrumentType: "musikla_instruments", EffectType: "musikla_effects", AudioSystem: "musikla_audio_systems"}


def hooks_of(module: ModuleType) -> list[str]:
    """The names of the functions that it marks for the mixer, and of those that it forgot to."""
    return [
        name
        for name, value in vars(module).items()
        if name in _HOOKS.values() or (name.startswith("musikla_") and hasattr(value, "musikla_audio_impl"))
    ]


def offers(kind: type[Offer], plugins: Iterable[ModuleType]) -> Sequence[Offer]:
    """What the plugins offer of one kind. Ours come last, so that a name of ours gives way to another author's."""
    found: list[Offer] = []
    for module in sorted(plugins, key=lambda module: module.__name__.partition(".")[0] in _OURS):
        for name in hooks_of(module):
            if name not in _HOOKS.values():
                hint = f"it has {', '.join(_HOOKS.values())}"
                raise MusiklaError(f"{module.__name__} has a hook {name}, which the mixer has not", hint=hint)
            function = getattr(module, name)
            if not hasattr(function, "musikla_audio_impl"):
                raise MusiklaError(f"{name} in {module.__name__} is not marked with @musikla_audio.hook")
            for offer in function() if name == _HOOKS[kind] else ():
                if not isinstance(offer, kind):
                    raise MusiklaError(f"{name} in {module.__name__} returned {offer!r}, which is no {kind.__name__}")
                found.append(offer)
    return found


_OURS = ("musikla_audio", "musikla_faust", "musikla_fluidsynth")
