"""Repeats, staves, and the words on a page."""

import os
from collections.abc import Iterator
from functools import partial

from ..music import nodes
from ..music.algebra import (
    Music,
    Phrase,
    alone,
    rewritten,
    series,
    together,
)
from ..music.errors import MusiklaError
from ..music.events import details_of
from ..music.lyrics import in_pass
from ..music.rebuilding import parallel_parts, rebuilt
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
                    yield music if number == 1 else rebuilt(music, partial(_sung_in_pass, number))
        yield repeat_sign(context, "end")

    return series(list(parts()))


def _sung_in_pass(number: int, music: nodes.Node) -> Music | None:
    if isinstance(music, nodes.PhraseNode) and any(map(details_of, music.content)):
        return Phrase([in_pass(event, number) for event in music.content], music.extent)
    return None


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
    return rewritten(rebuilt(music, _in_lines), lambda event: marked(event, staff=name))


def _in_lines(music: nodes.Node) -> Music | None:
    """Each part of the outermost `|` is marked as a line."""
    if not isinstance(music, nodes.TogetherNode):
        return None
    return together([rewritten(part, partial(marked, line=n)) for n, part in enumerate(parallel_parts(music), 1)])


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
