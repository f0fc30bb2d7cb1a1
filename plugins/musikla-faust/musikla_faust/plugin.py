"""The entry point. Every run of `musikla` imports it, so numpy and Faust are loaded only when a sound needs them."""

from collections.abc import Iterable, Mapping

import musikla_audio
from musikla_audio import EffectType, Instrument, InstrumentType, Setup

from musikla_core import Check, Settings, hook

from .effects import EFFECT_TYPES, FUNCTIONS
from .voices import SYNTHESIZERS, VOICES, synth

MUSIKLA_API = 2


@hook
def musikla_functions() -> Mapping[str, object]:
    return {**VOICES, "synth": synth, **FUNCTIONS}


@hook
def musikla_checks() -> Iterable[Check]:
    return [Check("synthesizers", _check)]


@musikla_audio.hook
def musikla_instruments() -> Iterable[InstrumentType]:
    return [
        InstrumentType("synthesizers", _synthesizers, patches=(*SYNTHESIZERS, "synth")),
        InstrumentType("drum machine", _drum_machine, patches=("drum_machine",)),
    ]


@musikla_audio.hook
def musikla_effects() -> Iterable[EffectType]:
    return EFFECT_TYPES.values()


def _synthesizers(setup: Setup) -> Instrument:
    from .synthesizers import Synthesizers

    return Synthesizers(setup)


def _drum_machine(setup: Setup) -> Instrument:
    from .drum_machine import DrumMachine

    return DrumMachine(setup)


def _check(settings: Settings) -> str:
    from .loading import check

    return check()
