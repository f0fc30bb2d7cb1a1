"""The piano roll: time runs to the right, pitch upwards, and each voice has a colour."""

from xml.etree.ElementTree import Element, tostring

from musikla_core import Note

from .heading import width_of
from .markup import SVG, add, plain, shortened
from .piece import Piece

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#6b8e23", "#555")
_BLACK_KEYS = (1, 3, 6, 8, 10)
_LEFT, _RIGHT, _RULER = 44, 28, 20
_NARROWEST, _WIDEST, _PIXELS_A_SECOND = 840, 30_000, 36
_TICKS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 300, 600, 3600)


class Roll:
    """Lays out and draws a piano roll as SVG."""

    def __init__(self, piece: Piece) -> None:
        self._piece = piece
        names = dict.fromkeys(note.voice.name for note in piece.notes)
        #: By the name of the voice.
        self.colours = {name: _colour(number) for number, name in enumerate(names)}
        self.left = _LEFT
        seconds = max(piece.seconds, 0.1)
        self._length = min(max(round(seconds * _PIXELS_A_SECOND), _NARROWEST), _WIDEST)
        #: Pixels a second.
        self.scale = self._length / seconds
        pitches = {note.pitch for note in piece.notes if not note.voice.drums}
        drums = sorted({note.pitch for note in piece.notes if note.voice.drums}, reverse=True)
        spare = max((13 - max(pitches) + min(pitches)) // 2, 1) if pitches else 0
        keys = range(max(pitches) + spare, min(pitches) - spare - 1, -1) if pitches else ()
        # A drum's number is no pitch, so the kit has rows of its own under the keys.
        rows = [(False, pitch) for pitch in keys] + [(True, drum) for drum in drums]
        self._rows = {row: number for number, row in enumerate(rows)}
        self._row = min(max(260 // len(rows), 4), 12)
        self._width, self._height = _LEFT + self._length + _RIGHT, _RULER + len(rows) * self._row + 6

    def alone(self) -> str:
        """A picture with the title and the names of the voices."""
        key = Element("g", {"font-size": "13"})
        x, y = _LEFT, 22
        if self._piece.title:
            add(key, "text", _within(self._piece.title, 20, self._length), x=x, y=28, font_size=20)
            y += 30
        for name, colour in self.colours.items():
            label = _within(label_of(name), 13, _NARROWEST - 16)
            if x > _LEFT and x + width_of(label, 13) > _NARROWEST:
                x, y = _LEFT, y + 20
            add(key, "rect", x=x, y=y - 10, width=11, height=11, rx=2, fill=colour)
            add(key, "text", label, x=x + 16, y=y)
            x += width_of(label, 13) + 28
        root = self.drawing(top=y + 10)
        root.append(key)
        return tostring(root, "unicode") + "\n"

    def drawing(self, top: int = 0) -> Element:
        """The group of class "notes" has a rectangle for each of the piece's notes, in their order."""
        width, height = self._width, self._height + top
        root = Element("svg", xmlns=SVG, viewBox=f"0 0 {width} {height}", width=str(width), height=str(height))
        root.attrib.update({"font-family": "sans-serif", "role": "img", "aria-label": "Piano roll"})
        add(root, "rect", width=width, height=height, fill="#fff")
        body = add(root, "g", transform=f"translate({_LEFT} {top + _RULER})")
        self._grid(add(body, "g", font_size=10, fill="#666"))
        notes = add(body, "g", class_="notes")
        for note in self._piece.notes:
            self._note(notes, note)
        return root

    def _grid(self, grid: Element) -> None:
        bottom, in_kit = len(self._rows) * self._row, False
        for (drum, pitch), number in self._rows.items():
            y = number * self._row
            if drum or pitch % 12 in _BLACK_KEYS:
                add(grid, "rect", y=y, width=self._length, height=self._row, fill="#f5efe4" if drum else "#f1f2f4")
            if drum and not in_kit:
                add(grid, "text", "drums", x=-5, y=(y + bottom) // 2 + 4, text_anchor="end")
            elif not drum and pitch % 12 == 0:
                add(grid, "path", d=f"M0 {y + self._row}h{self._length}", stroke="#ccc")
                add(grid, "text", f"C{pitch // 12 - 1}", x=-5, y=y + self._row, text_anchor="end")
            in_kit = drum
        step = next((tick for tick in _TICKS if tick * self.scale >= 60), _TICKS[-1])
        for count in range(int(self._length / self.scale / step) + 1):
            minutes, seconds = divmod(round(count * step, 2), 60)
            x = round(count * step * self.scale)
            add(grid, "path", d=f"M{x} -4V{bottom}", stroke="#ddd")
            add(grid, "text", f"{minutes:.0f}:{'0' * (seconds < 10)}{seconds:g}", x=x, y=-8, text_anchor="middle")

    def _note(self, notes: Element, note: Note) -> None:
        start, end = note.seconds()
        width = max((end - start) * self.scale - 1, 2)
        add(
            notes,
            "rect",
            x=round(start * self.scale, 1),
            y=self._rows[note.voice.drums, note.pitch] * self._row,
            width=round(min(width, 5) if note.voice.drums else width, 1),
            height=self._row - 0.5,
            rx=1.5,
            fill=self.colours[note.voice.name],
            fill_opacity=round(0.45 + 0.55 * note.velocity / 127, 2),
        )


def label_of(voice: str) -> str:
    return shortened(plain(voice.replace("_", " ")), 120)


def _within(text: str, size: int, room: int) -> str:
    text = shortened(text, room // 4)
    while width_of(text, size) > room:
        text = shortened(text, len(text) - 1)
    return text


def _colour(number: int) -> str:
    # Past the list, steps of the golden angle keep neighbours apart.
    return _COLOURS[number] if number < len(_COLOURS) else f"hsl({number * 137.5 % 360:.0f},60%,42%)"
