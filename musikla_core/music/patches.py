"""Synthesizers and effects, as the plain data by which a mixer knows them. The core makes no sound with them."""

from typing import Any, NamedTuple

from .ticks import Number


class Patch(NamedTuple):
    """An instrument other than General MIDI's, which a voice may have."""

    name: str
    #: Names and values, such as a sampler's file. A value is a number, a string, true or false.
    arguments: tuple[tuple[str, Any], ...] = ()


class Effect(NamedTuple):
    """An effect that one note passes through. Notes whose effects are equal share one."""

    name: str
    #: As a patch's, but a value may also be a Signal. A length is in whole notes.
    arguments: tuple[tuple[str, Any], ...] = ()
    #: Tells apart the calls of an effect in which notes change one another, as in a distortion. Otherwise 0.
    call: int = 0
    #: How far its signals have got when the note starts, in whole notes. None if no signal moves by itself.
    position: Number | None = None
    #: How fast they go on from there. Stretching the music changes it.
    speed: Number = 1
