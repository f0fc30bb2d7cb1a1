"""Where the music has got to, and names for places in it."""

from ..music.algebra import Music, alone
from ..music.errors import MusiklaError
from ..music.events import Marker, Rest, Title
from ..music.ticks import Exact, Number, exact, simplest
from ..runtime.context import Context
from .names import Names

NAMES = Names()


@NAMES.add
def gettime(context: Context) -> Exact:
    """Milliseconds since the piece began.

    >>> C D; print(gettime())
    """
    return simplest(context.time * 1000)


@NAMES.add
def settime(context: Context, time: Number) -> Music:
    """Rest until a time in milliseconds.

    >>> C; settime(10000); D
    """
    wait = (exact(time) - context.time * 1000) / 1000
    if wait < 0:
        message = f"time cannot go back to {time} ms, as the music is already at {float(gettime(context)):g} ms"
        raise MusiklaError(message, hint="play parts at the same time with |")
    return alone(Rest(duration=wait, voice=context.voice, place=context.place))


NAMES["seek"] = settime


@NAMES.add
def title(context: Context, text: str) -> Music:
    """Name the piece, for MIDI files and scores.

    >>> title("Air on a Low String"); G,2
    """
    return alone(Title(text, voice=context.voice, place=context.place))


@NAMES.add
def marker(context: Context, text: str) -> Music:
    """Name this moment, for MIDI files and scores.

    >>> C D marker("Chorus") E F
    """
    return alone(Marker(text, voice=context.voice, place=context.place))
