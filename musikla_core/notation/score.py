"""The score that plugins are given."""

from collections.abc import Iterable

from ..music.events import Event
from ..music.ticks import Number
from .model import Notation


class Score(Notation):
    """What every score format is made from."""

    @staticmethod
    def from_events(events: Iterable[Event], duration: Number = 0) -> "Score":
        """The events of a whole piece, rests included, in time order; and its length in seconds.

        Each stands at its written time. To write down what is heard, first take that off: `replace(written=None)`.
        """
        from .engraving import notate  # only a run that writes a score pays for this import

        return Score(**vars(notate(list(events), duration)))
