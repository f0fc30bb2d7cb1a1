"""The turtle, and the event that it leaves behind."""

from collections.abc import Iterable
from math import cos, radians, sin

from musikla_core import Event, MusiklaError, Place, Voice

_FURTHEST = 1e12


class Stroke(Event):
    """A straight line. Upward is more y."""

    x1: float
    y1: float
    x2: float
    y2: float
    colour: str = "#000000"
    width: float = 1.0


#: A stroke before it is an event, which is slow to make: its two ends, its colour, its width and its place.
Trace = tuple[float, float, float, float, str, float, Place]


def strokes(traces: Iterable[Trace], voice: Voice) -> list[Stroke]:
    made = []
    for *ends, colour, width, place in traces:
        # Rounded, so that a square closes exactly; adding zero turns -0.0 into 0.0.
        x1, y1, x2, y2 = [round(each, 9) + 0.0 for each in ends]
        if (x1, y1) != (x2, y2):
            made.append(Stroke(x1, y1, x2, y2, colour, width, voice=voice, place=place))
    return made


class Turtle:
    """The turtle's position, heading and pen."""

    def __init__(self) -> None:
        self.x = self.y = 0.0
        #: Degrees clockwise from straight up.
        self.heading = 0.0
        self.is_down = True
        self._colour, self._width = "#000000", 1.0

    def ahead(self, distance: float) -> tuple[float, float]:
        angle = radians(self.heading)
        return self.x + distance * sin(angle), self.y + distance * cos(angle)

    def turn(self, degrees: float) -> None:
        self.heading = (self.heading + degrees) % 360

    def go_to(self, x: float, y: float, place: Place) -> list[Trace]:
        if not (abs(x) < _FURTHEST and abs(y) < _FURTHEST):
            raise MusiklaError("the turtle has gone too far to be drawn")
        from_x, from_y, self.x, self.y = self.x, self.y, float(x), float(y)
        return [(from_x, from_y, self.x, self.y, self._colour, self._width, place)] if self.is_down else []

    def set_colour(self, *channels: float) -> None:
        if len(channels) != 3 or not all(0 <= channel <= 99 for channel in channels):
            raise MusiklaError("a colour is its red, green and blue, each from 0 to 99")
        self._colour = "#" + "".join(f"{round(channel * 255 / 99):02x}" for channel in channels)

    def set_width(self, width: float) -> None:
        if not 0 < width < _FURTHEST:
            raise MusiklaError(f"the pen's size must be above zero, not {float(width):g}")
        self._width = float(width)
