"""The instruments and effects that one mixer can use. It opens each when it is first needed."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from importlib.util import find_spec
from typing import Any

from musikla_core import Effect, MusiklaError, Patch, Signal, Turn

from .effects import EffectType, Processor
from .hooks import offers
from .instruments import Instrument, InstrumentType, PlayedNote
from .messages import MOST_GAIN, Message, note_of
from .setup import Block, Setup

#: A warning's message and hint.
Doubt = tuple[str, str | None]

#: Decibels. Instruments can only lower a note's level, so a note that is to be louder passes through this boost.
_BOOST = 24


class _Boost(Processor):
    """Raises the level by a fixed amount."""

    def process(self, block: Block) -> None:
        block *= 10 ** (_BOOST / 20)


_BOOST_TYPE = EffectType("", lambda setup, values: _Boost(), is_linear=True)


def boosted(note: PlayedNote) -> PlayedNote:
    while (gain := min(note.sound.get("gain", 0), MOST_GAIN)) > 0:
        note.sound, note.effects = {**note.sound, "gain": gain - _BOOST}, (Effect(""), *note.effects)
    return note


class Catalogue:
    """`prepare` is called from one thread, and the rest may be called from another for what has been prepared."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._types = offers(InstrumentType, setup.settings.plugins)
        self._patches = {name: kind for kind in reversed(self._types) for name in kind.patches}
        self._general_midi = next((kind for kind in self._types if kind.general_midi), None)
        self._effects = {
            kind.name: kind for kind in [*reversed(offers(EffectType, setup.settings.plugins)), _BOOST_TYPE]
        }
        self._open: dict[InstrumentType, Instrument] = {}
        self._lock = threading.Lock()
        if self._general_midi:
            self._opened(self._general_midi)  # so that a wrong setting is reported before anything is played

    @property
    def event_types(self) -> set[str]:
        return {name for kind in self._types for name in kind.events}

    @property
    def instruments(self) -> list[Instrument]:
        """Those that are open."""
        return list(self._open.values())

    def instrument(self, patch: Patch | None) -> Instrument:
        kind = self._patches.get(patch.name) if patch else self._general_midi
        if kind:
            return self._opened(kind)
        if patch:
            raise MusiklaError(f"no plugin has the instrument {patch.name}", hint=_install("musikla-faust"))
        raise MusiklaError("no plugin plays General MIDI instruments", hint=_install("musikla-fluidsynth"))

    def listeners(self, type: str) -> list[Instrument]:
        return [self._opened(kind) for kind in self._types if type in kind.events]

    def effect_type(self, name: str) -> EffectType:
        if name not in self._effects:
            raise MusiklaError(f"no plugin has the effect {name}", hint=_install("musikla-faust"))
        return self._effects[name]

    def processor(self, effect: Effect, values: Mapping[str, Any]) -> Processor:
        return self.effect_type(effect.name).open(self.setup, values)

    def prepare(self, message: Message) -> list[Doubt]:
        """Load whatever a message needs, or raise MusiklaError."""
        if message[0] == "event" and message[1] != Turn.type:
            for instrument in self.listeners(message[1]):
                instrument.prepare_event(*message[1:])
        if message[0] != "note":
            return []
        note = note_of(message)
        if note.sound.get("gain", 0) > MOST_GAIN:
            raise MusiklaError(f"a note's gain may be {MOST_GAIN} dB at most, not {note.sound['gain']:g}")
        note = boosted(note)
        known = self.instrument(note.voice.patch).prepare(note)
        for effect in note.effects:
            self.processor(effect, self._first_values(effect, float(note.voice.whole_note))).close()
        return list(_unknown_parameters(note, [*known]))

    def expect_keys(self) -> None:
        for kind in self._types:
            with suppress(Exception):  # a note that needs it will say what is wrong
                self._opened(kind).expect_keys()

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def _first_values(self, effect: Effect, whole_note: float) -> dict[str, Any]:
        values, ranges = {}, self.effect_type(effect.name).ranges
        for name, value in effect.arguments:
            limits = ranges.get(name)
            scale = whole_note if limits and limits.is_length else 1
            for end in (value.high, value.low) if isinstance(value, Signal) else (value,):
                values[name] = end * scale if limits else end
                if limits and not (isinstance(end, int | float) and limits.least <= end * scale <= limits.most):
                    wanted = f"from {limits.least:g} to {limits.most:g}{' seconds' * limits.is_length}"
                    raise MusiklaError(f"the {name} of {effect.name}() must be {wanted}, not {values[name]:.4g}")
        return values

    def _opened(self, kind: InstrumentType) -> Instrument:
        if kind not in self._open:
            with self._lock:
                self._open[kind] = self._open.get(kind) or kind.open(self.setup)
        return self._open[kind]


def _install(distribution: str) -> str:
    if find_spec(distribution.replace("-", "_")):
        return f"see whether `musikla plugins` shows {distribution} as disabled or failed"
    return f"install {distribution}: in Musikla's source folder, run `pip install ./plugins/{distribution}`"


def _unknown_parameters(note: PlayedNote, known: list[str]) -> Iterator[Doubt]:
    patch = note.voice.patch
    file = str(dict(patch.arguments).get("file", "")).replace("\\", "/").rpartition("/")[2] if patch else ""
    instrument = file or f":{patch.name}" if patch else "a SoundFont"
    for name in note.sound:
        if name not in known:
            close = get_close_matches(name, known, n=1, cutoff=0.7)
            hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(sorted(known)) or 'none'}"
            yield f"{instrument} has no sound parameter {name}", hint
