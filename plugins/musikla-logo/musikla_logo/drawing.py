"""The SVG output."""

from fractions import Fraction
from itertools import groupby

from musikla_core import Event, MusiklaError, Output, Target

from .turtle import Stroke

_PIXELS = 800
_MARGIN = 20


class Drawing(Output):
    """Writes the turtle's strokes as an SVG picture."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file  # now, so that a bad path is reported before the program runs
        self._strokes: list[Stroke] = []

    def send(self, event: Event) -> None:
        if isinstance(event, Stroke):
            self._strokes.append(event)

    def finish(self, duration: Fraction) -> None:
        if not self._strokes:
            raise MusiklaError(f"there is nothing to put in {self.target.name}: the turtle drew no stroke")
        xs = [x for stroke in self._strokes for x in (stroke.x1, stroke.x2)]
        ys = [y for stroke in self._strokes for y in (stroke.y1, stroke.y2)]
        left, top = min(xs), max(ys)
        scale = _PIXELS / (max(max(xs) - left, top - min(ys)) or 1)
        # A pen's size is in the picture's pixels, or a small drawing would be all ink and a large one invisible.
        margin = _MARGIN + max(stroke.width for stroke in self._strokes)

        def point(x: float, y: float) -> str:
            return f"{margin + (x - left) * scale:.2f} {margin + (top - y) * scale:.2f}"

        width, height = (round(2 * margin + size * scale) for size in (max(xs) - left, top - min(ys)))
        lines = [
            '<svg xmlns="http://www.w3.org/2000/svg"',
            f'  width="{width}" height="{height}" viewBox="0 0 {width} {height}">',
            '<rect width="100%" height="100%" fill="white"/>',
            '<g fill="none" stroke-linecap="round" stroke-linejoin="round">',
        ]
        for (colour, size), strokes in groupby(self._strokes, key=lambda stroke: (stroke.colour, stroke.width)):
            path, pen = [], None
            for stroke in strokes:
                if pen != (stroke.x1, stroke.y1):
                    path.append(f"M{point(stroke.x1, stroke.y1)}")
                path.append(f"L{point(stroke.x2, stroke.y2)}")
                pen = stroke.x2, stroke.y2
            lines.append(f'<path stroke="{colour}" stroke-width="{size:g}" d="{"".join(path)}"/>')
        self._file.write("\n".join([*lines, "</g>", "</svg>", ""]).encode())
