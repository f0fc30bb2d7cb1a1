"""For the tests of instruments and effects: programs rendered to arrays, and checks of what each kind promises.

Nothing here needs pytest. A check that fails raises AssertionError.
"""

from collections.abc import Iterable, Mapping
from contextlib import closing
from io import BytesIO
from math import ceil
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from musikla_core import Effect, Event, MusiklaError, Note, Patch, Settings, Voice, testing

from .catalogue import Catalogue
from .effects import EffectType
from .hooks import hook
from .instruments import InstrumentType
from .messages import message_for
from .mixer import Cue, Mixer
from .render_buffer import RenderBuffer
from .rendering import render as render_cues
from .setup import SILENT, Block, Setup, peak_of

__all__ = ["Rendered", "check_effect", "check_instrument", "render"]


class Rendered(NamedTuple):
    """Sound at the level that the speakers get, before their limiter."""

    sound: Block
    rate: int
    warnings: list[str]

    def between(self, start: float, end: float) -> Block:
        """The sound between two times, in seconds."""
        return self.sound[:, round(start * self.rate) : round(end * self.rate)]


def render(
    code: str, *, rate: int = 44100, duration: float | None = None, plugins: Iterable[ModuleType] = ()
) -> Rendered:
    """Render a program with the installed plugins and any further `plugins`, and no settings files."""
    heard = testing.run(code, duration=duration, plugins=plugins)
    rendered = _render(heard.events, float(heard.duration or 0), rate, heard.settings)
    rendered.warnings[:0] = [warning.message for warning in heard.warnings]
    return rendered


def _render(events: Iterable[Event], seconds: float, rate: int, settings: Settings) -> Rendered:
    warnings: dict[str, None] = {}

    def refuse(error: MusiklaError) -> None:
        raise error

    setup = Setup(rate=rate, settings=settings, warn=lambda message, hint: warnings.update({message: None}))
    with closing(Catalogue(setup)) as catalogue, closing(Mixer(catalogue, refuse)) as mixer:
        types = catalogue.event_types
        cues = [Cue(*event.seconds(), message) for event in events if (message := message_for(event, types))]
        for cue in cues:
            warnings.update({message: None for message, _ in catalogue.prepare(cue.message)})
        buffer = RenderBuffer(BytesIO())
        if not render_cues(cues, max(ceil(seconds * rate), 1), rate, mixer, buffer, lambda frames: None):
            warnings["the tail does not die away"] = None
    return Rendered(np.concatenate(list(buffer.read_scaled(1, buffer.length))).T, rate, list(warnings))


def _settings_with(name: str, offer: object) -> Settings:
    module = ModuleType("under_test")
    setattr(module, name, hook(lambda: [offer]))
    return Settings(plugins=(module,))


def check_instrument(kind: InstrumentType, patch: Patch | None = None, pitch: int = 60) -> None:
    """Check that a note sounds, starts on its frame, follows its velocity, dies away, and does so at any rate."""
    voice = Voice(patch=patch or (Patch(kind.patches[0]) if kind.patches else None))
    settings = _settings_with("musikla_instruments", kind)
    for rate in (44100, 48000):
        loud, soft = (
            _render([Note(pitch, velocity, time=0.25, duration=0.5, voice=voice)], 1, rate, settings)
            for velocity in (120, 40)
        )
        assert not loud.warnings, loud.warnings[0]
        assert peak_of(loud.between(0.25, 0.75)) > 100 * SILENT, "a note must make a sound"
        assert peak_of(loud.between(0, 0.248)) <= SILENT, "a note must not sound before its frame"
        assert peak_of(loud.sound) < 1, "one note must leave room for others: aim at a peak of about 0.1"
        assert peak_of(soft.sound) < peak_of(loud.sound), "a note must be softer at a lower velocity"


def check_effect(kind: EffectType, values: Mapping[str, Any] | None = None) -> None:
    """Check that an effect passes sound on, dies away, and sounds the same in blocks of any size.

    A length among the values is in seconds.
    """
    settings = _settings_with("musikla_effects", kind)
    setup = Setup(rate=44100, settings=settings, warn=lambda message, hint: None)
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, (2, 8192)).astype(np.float32)
    with closing(Catalogue(setup)) as catalogue:
        whole, parts = noise.copy(), noise.copy()
        with closing(catalogue.processor(Effect(kind.name), values or {})) as processor:
            for at in range(0, parts.shape[1], 100):
                processor.process(parts[:, at : at + 100])
        with closing(catalogue.processor(Effect(kind.name), values or {})) as processor:
            processor.process(whole)
            assert SILENT < peak_of(whole) < 10, "an effect must give a sound that is a number, and not far too loud"
            assert peak_of(whole - parts) < 1e-3, "each processor must keep its own state from one block to the next"
            for _ in range(120 * 44100 // 8192):
                processor.process(tail := np.zeros_like(noise))
                if peak_of(tail) <= SILENT:
                    return
    raise AssertionError("an effect must die away once its input is silent")
