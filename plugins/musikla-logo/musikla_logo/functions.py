"""The turtle from Musikla. It moves when a function is called, so draw with a loop: `*` repeats the same strokes."""

from weakref import WeakKeyDictionary

from musikla_core import Context, Live, Music

from .turtle import Turtle, strokes

_TURTLES: WeakKeyDictionary[Live, Turtle] = WeakKeyDictionary()


def _turtle(context: Context) -> Turtle:
    """Each run has its own."""
    return _TURTLES.setdefault(context.live, Turtle())


def setxy(context: Context, x: float, y: float) -> Music:
    """Move the turtle to a point. Upward is more y.

    >>> turtle\\setxy(30, 40)
    """
    return Music.from_events(strokes(_turtle(context).go_to(x, y, context.place), context.voice))


def forward(context: Context, distance: float) -> Music:
    """Move the turtle ahead, drawing if its pen is down. A stroke takes no time.

    The turtle moves when this is called, so draw with a loop: `*` would repeat the same stroke.

    >>> for $side in 0..4 { C + $side; turtle\\forward(50); turtle\\right(90) }
    """
    return setxy(context, *_turtle(context).ahead(distance))


def back(context: Context, distance: float) -> Music:
    """Move the turtle backwards.

    >>> turtle\\back(50)
    """
    return forward(context, -distance)


def setx(context: Context, x: float) -> Music:
    """Move the turtle sideways.

    >>> turtle\\setx(30)
    """
    return setxy(context, x, _turtle(context).y)


def sety(context: Context, y: float) -> Music:
    """Move the turtle up or down.

    >>> turtle\\sety(30)
    """
    return setxy(context, _turtle(context).x, y)


def home(context: Context) -> Music:
    """Move the turtle to 0, 0 and face it upward.

    >>> turtle\\setx(30) turtle\\sety(40) turtle\\home()
    """
    _turtle(context).heading = 0
    return setxy(context, 0, 0)


def right(context: Context, degrees: float) -> None:
    """Turn the turtle clockwise.

    >>> turtle\\right(45) turtle\\forward(50)
    """
    _turtle(context).turn(degrees)


def left(context: Context, degrees: float) -> None:
    """Turn the turtle the other way.

    >>> turtle\\left(45) turtle\\forward(50)
    """
    _turtle(context).turn(-degrees)


def penup(context: Context) -> None:
    """Move without drawing.

    >>> turtle\\penup() turtle\\forward(50)
    """
    _turtle(context).is_down = False


def pendown(context: Context) -> None:
    """Draw again.

    >>> turtle\\penup() turtle\\forward(50) turtle\\pendown() turtle\\forward(50)
    """
    _turtle(context).is_down = True


def setpencolor(context: Context, red: float, green: float, blue: float) -> None:
    """Choose the pen's colour. Each number is from 0 to 99.

    >>> turtle\\setpencolor(99, 0, 0) turtle\\forward(50)
    """
    _turtle(context).set_colour(red, green, blue)


def setpensize(context: Context, pixels: float) -> None:
    """Choose the pen's width.

    >>> turtle\\setpensize(3) turtle\\forward(50)
    """
    _turtle(context).set_width(pixels)


FUNCTIONS = (forward, back, right, left, setxy, setx, sety, home, penup, pendown, setpencolor, setpensize)
