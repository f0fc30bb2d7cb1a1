"""Runs: the events of music that needs no code, placed in time a few hundred at once.

A long piece spends its time here, so the work is done in whole lists and not event by event.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from .algebra import Copies, Phrase, Transposed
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


def ready_run(music: Any, lens: Lens, time: Exact) -> Run | None:
    """The events of a short phrase, transposed or not, that has been played before and has kept them ready."""
    semitones, drums, ratio, _ = lens
    if type(music) is Transposed:
        semitones += music.semitones
        if music.drums:
            drums += music.semitones
        music = music.music
    if type(music) is not Phrase or music.copies is None:
        return None
    run = []
    for kind, start, fields in music.copies.get(key := (semitones, drums, ratio)) or _keep_copies(music, key):
        run.append(make(kind, (time + start,) + fields))  # noqa: RUF005 - faster
    return run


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


def _keep_copies(phrase: Phrase, key: tuple[int, int, Exact]) -> Copies:
    """None are kept if a note is out of range, which is left to `runs_of` to report."""
    if phrase.copies is not None and len(phrase.copies) < _MOST_TRANSPOSITIONS:
        with suppress(MusiklaError):
            phrase.copies[key] = _copied([_through((*key, None), event, 0) for event in phrase.content])
            return phrase.copies[key]
    return []


def runs_of(phrase: Phrase, lens: Lens, time: Exact) -> Iterator[Run]:
    if phrase.copies is None and 0 < len(phrase.content) <= _LONGEST_RUN:
        phrase.copies = {}  # from the second time on, as most music that is computed is played once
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
