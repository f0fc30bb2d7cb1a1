"""Notes with cents: a quarter tone has a sign of its own, and any other pitch is printed as the nearest note."""

from ..music.details import NO_DETAILS
from ..music.events import Event, Note, details_of, shifted, with_details
from ..music.pitch import alteration_of

#: Cents. Wide enough for 11/8 and the neutral thirds, and narrow enough to leave out the flattest meantone notes.
_NEAR_A_QUARTER = 15


def on_quarter_tones(event: Event) -> Event:
    """With cents of 0, 50 or -50, and the rest in its pitch."""
    details = details_of(event)
    if not (details and details.cents and isinstance(event, Note)) or event.voice.drums:
        return event
    semitones, cents = divmod(abs(float(details.cents)), 100)
    is_quarter = abs(cents - 50) <= _NEAR_A_QUARTER
    sign = 1 if details.cents > 0 else -1
    pitch = event.pitch + sign * (int(semitones) + (cents > 50 and not is_quarter))
    note = shifted(event, min(max(pitch, 0), 127) - event.pitch)
    return with_details(note, details._replace(cents=50 * sign * is_quarter))


def quarter_of(note: Note) -> int:
    """1 for a note that is a quarter tone sharp, and -1 for one that is flat."""
    return 0 if note.voice.drums else int((details_of(note) or NO_DETAILS).cents // 50)


def with_room(spelling: int, quarter: int) -> int:
    """No sign goes past three quarters of a tone, so a double sharp or flat gives way to the next letter."""
    alteration = alteration_of(spelling)
    return spelling - 6 * alteration if quarter and abs(2 * alteration + quarter) > 3 else spelling
