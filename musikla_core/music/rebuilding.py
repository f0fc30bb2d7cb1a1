"""Changes to music that keep its shape, so that its parallel parts can still be told apart."""

from collections.abc import Callable, Iterator
from functools import partial

from . import nodes
from .algebra import Endless, Music, Repeated, Stretched, Then, Transposed, deferred, endless_like, series, together

#: What is to stand in a part's place, or None to look inside it.
Replacement = Callable[[nodes.Node], Music | None]


def rebuilt(music: Music, replace: Replacement) -> Music:
    return endless_like(music, _rebuilt(music, replace))


def _rebuilt(music: nodes.Node, replace: Replacement) -> Music:
    def later(part: nodes.Node) -> Music:
        """Music may be nested too deeply to recurse into."""
        is_leaf = isinstance(part, nodes.PhraseNode)
        return _rebuilt(part, replace) if is_leaf else deferred(partial(_rebuilt, part, replace))

    if (found := replace(music)) is not None:
        return found
    match music:
        case nodes.TogetherNode():
            return together([later(part) for part in parallel_parts(music)])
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
            return Then(later(music.first), lambda elapsed: _rebuilt(rest.reach(elapsed), replace))
    assert isinstance(music, Music)
    return music


def parallel_parts(music: nodes.Node) -> Iterator[Music]:
    """Those of `a | b | c`, however it is nested."""
    waiting = [music]
    while waiting:
        if isinstance(part := waiting.pop(), nodes.TogetherNode):
            waiting += reversed(part.parts)
        elif isinstance(part, Music):
            yield part
