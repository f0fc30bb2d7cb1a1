"""Repeats, staves, and the words on a page."""

import os
from collections.abc import Iterator
from functools import partial

from ..music import nodes
from ..music.algebra import (
    Endless,
    Music,
    Repeated,
    Stretched,
    Then,
    Transposed,
    alone,
    deferred,
    endless_like,
    rewritten,
    series,
    together,
)
from ..music.errors import MusiklaError
from ..music.lyrics import in_pass
from ..music.signs import Clef, Composer, Repeat, Words
from ..music.written import marked
from ..runtime.context import Context
from .common import within
from .names import Names

NAMES = Names()

_MOST_PASSES = 1000


@NAMES.add
def volta(context: Context, body: Music, *endings: Music | None, times: int | None = None) -> Music:
    """The body before each ending, or with no endings twice, or so many `times`. An ending may be none.

    A score has repeat signs and numbered endings, unless another part differs between the passes.

    >>> volta(C D E F; G4; C4)
    """
    if times is not None and endings:
        raise MusiklaError("a volta with endings is played once for each, so it takes no `times`")
    count = len(endings) or (2 if times is None else times)
    within("the number of passes", count, 1, _MOST_PASSES)

    def parts() -> Iterator[Music]:
        for number in range(1, count + 1):
            for sign, music in (("body", body), ("ending", endings[number - 1] if endings else None)):
                if music is not None:
                    yield repeat_sign(context, sign, number)
                    yield music if number == 1 else rewritten(music, partial(in_pass, number=number))
        yield repeat_sign(context, "end")

    return series(list(parts()))


def repeat_sign(context: Context, sign: str, number: int = 0) -> Music:
    """Where a pass begins its "body" or its "ending", or where a repeat has its "end". volta() puts these in.

    >>> score\\repeat("body", 1) C4 score\\repeat("body", 2) C4 score\\repeat("end")
    """
    return alone(Repeat(sign, number, voice=context.voice, place=context.place))


NAMES["score\\repeat"] = repeat_sign


@NAMES.add
def staff(music: Music) -> Music:
    """Parallel parts on one staff, the first with its stems up and the second with them down.

    Music of one part is kept on one staff, however wide it is.

    >>> staff(c2 d2 | E2 F2)
    """
    name = os.urandom(4).hex()  # not the run's own numbers, which --seed fixes
    return rewritten(endless_like(music, _in_lines(music)), lambda event: marked(event, staff=name))


def _in_lines(music: nodes.Node) -> Music:
    """Each part of the outermost `|` is marked as a line."""
    assert isinstance(music, Music)

    def later(part: nodes.Node) -> Music:
        """Music may be nested too deeply to recurse into."""
        return _in_lines(part) if isinstance(part, nodes.PhraseNode) else deferred(partial(_in_lines, part))

    match music:
        case nodes.TogetherNode():
            parts = enumerate(_parallel_parts(music), 1)
            return together([rewritten(part, partial(marked, line=number)) for number, part in parts])
        case nodes.SeriesNode():
            return series([later(part) for part in music.parts])
        case nodes.RepeatedNode():
            return Repeated(later(music.music), music.times, music.origin)
        case nodes.TransposedNode():
            return Transposed(later(music.music), music.semitones, music.drums, music.origin)
        case nodes.StretchedNode():
            return Stretched(later(music.music), music.ratio)
        case nodes.EndlessNode():
            return Endless(later(music.music), music.origin)
        case nodes.ThenNode():
            rest = music.rest
            return Then(later(music.first), lambda elapsed: _in_lines(rest.reach(elapsed)))
    return music


def _parallel_parts(music: nodes.Node) -> Iterator[Music]:
    waiting = [music]
    while waiting:
        if isinstance(part := waiting.pop(), nodes.TogetherNode):
            waiting += reversed(part.parts)
        elif isinstance(part, Music):
            yield part


@NAMES.add
def clef(context: Context, name: str) -> Music:
    """The clef from here on: treble, bass, alto, tenor, soprano, mezzo-soprano or baritone. Pitches stay as they are.

    With "treble-8", "treble+8", "bass-8" and "bass+8" the notes sound an octave below or above where they stand.

    >>> clef("alto") C D E2
    """
    return alone(Clef(name, voice=context.voice, place=context.place))


@NAMES.add
def words(context: Context, text: str) -> Music:
    """A direction above the staff at this moment.

    >>> words("dolce") C D E2
    """
    return alone(Words(text, voice=context.voice, place=context.place))


@NAMES.add
def composer(context: Context, text: str) -> Music:
    """Name the composer, for the heading of a score.

    >>> title("Evening Song"); composer("Traditional"); G2 E2
    """
    return alone(Composer(text, voice=context.voice, place=context.place))
