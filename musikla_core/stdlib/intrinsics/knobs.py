"""Signals that a player moves."""

from fractions import Fraction

from ...controls.actions import controls_at
from ...controls.keys import find_kind, parse_key
from ...music.signals import Signal
from ...music.ticks import Number, exact, simplest
from ...runtime.context import Context, state_of
from ..common import within
from ..names import Names

NAMES = Names()


@NAMES.add
def knob(context: Context, controller: int, low: Number = 0, high: Number = 127, value: Number | None = None) -> Signal:
    """A value from `low` to `high` that the player sets with a MIDI controller. It starts at `value`, or at `low`.

    Each note gets what is set as it begins, and an effect follows every turn.

    >>> sound(C * 8; cutoff = knob(74, 200, 4000, 800))
    """
    within("the controller", controller, 0, 127)
    value = low if value is None else value
    within("the knob's first value", value, min(low, high), max(low, high))
    key = parse_key(find_kind(state_of(context).registry, "Knob"), str(controller))
    controls, name = controls_at(context), f"controller {controller}"
    if (earlier := controls.knobs.follow(key, name, 127)) and controls.recorder:
        controls.recorder.write(controls.sequencer.now, earlier, True)
    share = simplest(Fraction(exact(value) - exact(low), exact(high) - exact(low))) if high != low else 0
    return Signal("knob", low, high, knob=name, share=share)
