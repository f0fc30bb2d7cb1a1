"""Runs: the events of music that needs no code, placed in time a few hundred at once.

A long piece spends its time here, so the work is done in whole lists and not event by event.
"""

from collections.abc import Iterable, Iterator

from .algebra import Copies, Phrase
from .errors import MusiklaError, Origin, blame
from .events import SPAN, START, VOICE, Event, Note, make, placed, shifted
from .time import Exact, scaled

#: One event or more, in time order.
Run = list[Event]

_LONGEST_RUN = 512
_MOST_TRANSPOSITIONS = 64

#: Every transposition and stretch around the music being played, folded into one: the semitones for notes and for
#: drums, the ratio of lengths, and what to blame for a pitch out of range. A plain tuple is quicker to make.
Lens = tuple[int, int, Exact, Origin]
PLAIN: Lens = (0, 0, 1, None)


def runs_of(phrase: Phrase, lens: Lens, time: Exact) -> Iterable[Run]:
    """A short phrase is played again and again, so it keeps its events ready in each transposition."""
    if phrase.copies is None:
        if 0 < len(phrase.content) <= _LONGEST_RUN:
            phrase.copies = {}  # from the second time on, as most music that is computed is played once
    elif copies := phrase.copies.get(lens[:3]) or _keep_copies(phrase, lens):
        run = []
        for kind, start, fields in copies:
            run.append(make(kind, (time + start,) + fields))  # noqa: RUF005 - faster
        return (run,)
    return _worked_out(phrase, lens, time)


def laps_of(pattern: Run, time: Exact, ticks: Exact, laps: int | None) -> Iterator[Run]:
    """A pattern that lasts `ticks`, so many times or for ever. The runs grow, so that the first comes at once."""
    copies, at_once = _copied(pattern), 1
    while laps != 0:
        starts = [time + lap * ticks for lap in range(at_once if laps is None else min(at_once, laps))]
        yield [make(kind, (lap + start,) + fields) for lap in starts for kind, start, fields in copies]  # noqa: RUF005
        time = starts[-1] + ticks
        laps = laps and laps - len(starts)
        if at_once * len(copies) < _LONGEST_RUN:
            at_once *= 2


def _copied(events: Run) -> Copies:
    return [(event.__class__, event[START], event[SPAN:]) for event in events]


def _keep_copies(phrase: Phrase, lens: Lens) -> Copies | None:
    if phrase.copies is None or len(phrase.copies) >= _MOST_TRANSPOSITIONS:
        return None
    try:
        copies = phrase.copies[lens[:3]] = _copied([_through(lens, event, 0) for event in phrase.content])
    except MusiklaError:
        return None
    return copies


def _worked_out(phrase: Phrase, lens: Lens, time: Exact) -> Iterator[Run]:
    for at in range(0, len(phrase.content), _LONGEST_RUN):
        events = phrase.content[at : at + _LONGEST_RUN]
        if lens is PLAIN:
            yield [make(event.__class__, (time + event[START],) + event[SPAN:]) for event in events]  # noqa: RUF005
            continue
        run: Run = []
        try:
            for event in events:
                run.append(_through(lens, event, time))
        except MusiklaError:
            if run:
                yield run  # the notes before the bad one still have to sound
            raise
        yield run


def _through(lens: Lens, event: Event, time: Exact) -> Event:
    semitones, drum_semitones, ratio, origin = lens
    if event.__class__ is Note:
        if event[VOICE].drums:
            semitones = drum_semitones
        if semitones:
            try:
                event = shifted(event, semitones)
            except MusiklaError as error:
                raise blame(error, origin) from None
    if ratio == 1:
        return make(event.__class__, (time + event[START],) + event[SPAN:])  # noqa: RUF005
    return placed(event, time + scaled(event[START], ratio), scaled(event[SPAN], ratio))
