"""How loud and how long each note is played."""

from collections.abc import Mapping
from typing import Any

from ..music.algebra import Music
from ..music.dynamics import DYNAMICS, with_velocity
from ..music.errors import MusiklaError
from ..music.events import Event, Note
from ..music.spans import without_hairpin
from ..music.ticks import Exact, Number, exact
from ..music.written import marked, sounding_for, unmarked
from ..runtime.context import Context
from ..runtime.values import describe, is_number
from .changing import with_values
from .names import Names

NAMES = Names()

_LONGEST_SHARE = 1000


@NAMES.add
def dynamics(context: Context, music: Music, value: object) -> Music:
    """Notes and samples with a velocity from 0 to 127, or a name from "ppp" to "fff", which a score always prints.

    The value may change, as one of sound() does.

    >>> dynamics(C D E F; @[110, 70]) dynamics(G2; "pp")
    """
    return with_values(context, music, {"velocity": value}, _checked_level, _at_level, knob_moves="velocity")


def _checked_level(name: str, value: object) -> object:
    if value is None or (isinstance(value, str) and value in DYNAMICS):
        return value
    if isinstance(value, Number) and is_number(value) and 0 <= value <= 127:
        return round(value)
    message = f"a dynamic must be a velocity from 0 to 127 or a name, not {describe(value)}"
    raise MusiklaError(message, hint=f"the names are {' '.join(DYNAMICS)}")


def _at_level(event: Event, values: Mapping[str, Any], position: Exact) -> Event:
    level = values["velocity"]
    event = event if level is None else without_hairpin(event)
    if isinstance(level, str):
        return marked(with_velocity(event, DYNAMICS[level]), dynamic=level)
    return event if level is None else unmarked(with_velocity(event, level), "dynamic")


@NAMES.add
def legato(context: Context, music: Music, value: object) -> Music:
    """Each note sounds for a share of its length. Above 1 it rings on, and the phrase is no longer for that.

    The value may change, as one of sound() does. A score keeps the written lengths.

    >>> legato(C E G c; 2) legato(G G; @[1/4, 1])
    """
    return with_values(context, music, {"legato": value}, _checked_share, _for_share, knob_moves="length")


def _checked_share(name: str, value: object) -> object:
    if value is None or (isinstance(value, Number) and is_number(value) and 0 < value <= _LONGEST_SHARE):
        return value
    wanted = f"a share of a note's length, above 0 and up to {_LONGEST_SHARE}"
    raise MusiklaError(f"legato must be {wanted}, not {describe(value)}")


def _for_share(event: Event, values: Mapping[str, Any], position: Exact) -> Event:
    share = values["legato"]
    return sounding_for(event, exact(share)) if share and isinstance(event, Note) else event
