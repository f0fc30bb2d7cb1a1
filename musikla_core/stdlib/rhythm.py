"""Drums, rhythms written as steps, and the bar check."""

from collections.abc import Sequence

from ..music.algebra import Music, Phrase, alone, series
from ..music.drums import DRUMS, spread
from ..music.errors import MusiklaError, nearest
from ..music.events import Note, Rest, placed
from ..music.instruments import VOICES
from ..music.measuring import measure
from ..music.performance import perform
from ..music.scales import plain_name
from ..music.ticks import MAX_EVENTS, Number
from ..runtime.context import Context
from .common import seconds_of, whole_first, within
from .intrinsics.bar_check import bar
from .names import Names

NAMES = Names()


@NAMES.add
def drum(context: Context, name: str, length: Number = 1) -> Music:
    """One hit of the General MIDI kit, in the :drums voice. `musikla doc drums` lists the names.

    >>> drum("kick") drum("snare", 1/2) drum("open hat", 1/2)
    """
    if plain_name(name) not in DRUMS:
        hint = nearest(plain_name(name), DRUMS) or "`musikla doc drums` lists them"
        raise MusiklaError(f"there is no drum called {name!r}", hint=hint)
    voice = context.voice
    if not voice.drums:
        voice = voice.replace(name="drums", **VOICES["drums"].changes)
    return alone(Note(DRUMS[plain_name(name)], duration=seconds_of(length, context), voice=voice, place=context.place))


@NAMES.add
def steps(context: Context, music: Music, pattern: str) -> Music:
    """The music on each x of a pattern, and a rest as long on each dot. Spaces and | are only for the eye.

    >>> steps(drum("kick"); "x... x.x.") | steps(drum("snare"); "..x. ..x.")
    """
    marks = [mark for mark in pattern.lower() if not mark.isspace() and mark != "|"]
    if wrong := next((mark for mark in marks if mark not in "x.-"), None):
        raise MusiklaError(f"a pattern of steps is made of x and dots, and this has {wrong!r}", hint='as in "x..x"')
    return _stepped(context, music, [mark == "x" for mark in marks])


@NAMES.add
def euclid(context: Context, music: Music, hits: int, steps: int, rotation: int = 0) -> Music:
    """The music so many times in so many steps, spread as evenly as can be. `rotation` starts that many steps in.

    >>> euclid(drum("claves", 1/2); 3, 8)
    """
    within("the number of steps", steps, 1, MAX_EVENTS)
    within(f"the number of hits in {steps} steps", hits, 0, steps)
    pattern = spread(hits, steps)
    return _stepped(context, music, pattern[rotation % steps :] + pattern[: rotation % steps])


def _stepped(context: Context, music: Music, hits: Sequence[bool]) -> Music:
    def work() -> Music:
        extent, first = measure(music), next(perform(music), None)
        rest = Rest(voice=first.voice if first else context.voice, place=context.place)
        silence = Phrase((placed(rest, 0, extent[0], None),), extent)
        return series([music if hit else silence for hit in hits])

    return whole_first(context, music, work)


NAMES.add(bar)
