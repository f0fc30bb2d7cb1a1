"""Puts the page together. Everything that it needs is inside it."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import tostring

from musikla_core import Note, Score

from ..picture import drawing
from ..piece import Piece
from ..roll import Roll, label_of


def web_page(piece: Piece) -> str:
    heads: list[Score.Tone] = []
    score, roll = drawing(piece.score, heads=heads), Roll(piece)
    script = _part("sound.js") + _part("player.js")
    voices = (
        f'<li><i style="background: {colour}"></i>{escape(label_of(name))}</li>'
        for name, colour in roll.colours.items()
    )
    return Template(_part("page.html")).substitute(
        title=escape(piece.title or "Untitled"),
        style=_part("page.css"),
        voices="".join(voices),
        roll=tostring(roll.drawing(), "unicode"),
        score=tostring(score, "unicode"),
        music=json.dumps(_music(piece, roll, heads), separators=(",", ":")),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _music(piece: Piece, roll: Roll, heads: list[Score.Tone]) -> dict[str, object]:
    """The data for player.js. It holds only numbers, so it cannot close its script element."""
    heads_of: dict[int, list[int]] = {}
    for number, tone in enumerate(heads):
        for note in (tone.note, *tone.again):
            heads_of.setdefault(id(note), []).append(number)
    notes = [
        [
            *(round(time, 4) for time in note.seconds()),
            _exact_pitch(note),
            note.velocity,
            0 if note.voice.drums else note.instrument,
            heads_of.get(id(note), []),
        ]
        for note in piece.notes
    ]
    return {"seconds": piece.seconds, "left": roll.left, "scale": roll.scale, "notes": notes}


def _part(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _exact_pitch(note: Note) -> float:
    """A drum is picked by its pitch, and a subclass of Note may have a field of its own called `cents`."""
    has_cents = note.has_details and type(note).cents is Note.cents and not note.voice.drums
    return round(note.pitch + float(note.cents) / 100, 4) if has_cents else note.pitch
