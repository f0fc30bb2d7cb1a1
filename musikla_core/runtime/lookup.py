"""Finds variables, functions and voices, and says what is wrong when one is not there."""

from typing import Any

from ..music.errors import MusiklaError, nearest
from ..music.voice import NamedVoice
from ..plugins.catalogue import absence_hint, install_hint
from ..syntax import notes, tree
from .frame import Frame
from .values import describe


def undefined(node: tree.Variable, frame: Frame, called: bool = False) -> MusiklaError:
    name = node.name
    names = [each for each in frame.scope.names() if each != name and each[0] != ":"]
    if not node.bare:
        own = nearest(name, (each for each in names if each not in frame.world.library.own), "$")
        return frame.error(f"${name} is not defined", node.place, own or nearest(name, names, "$"))
    hint = install_hint(name, frame.world.registry)
    if called and notes.ROW.fullmatch(name):
        hint = f"to play {name} and then a group, put a space before the bracket"
    hint = hint or nearest(name, (each for each in names if callable(frame.scope.find(each))))
    if called or "\\" in name:
        hint = hint or absence_hint(frame.world.registry)
    if called:
        return frame.error(f"there is no function called {name}", node.place, hint)
    hint = hint or "notes are A to G, a rest is r, a variable starts with $ and a voice with :"
    return frame.error(f"{name} is not a note, nor a name that is defined", node.place, hint)


def find_function(node: tree.Variable, frame: Frame) -> Any:
    """The nearest function of this name: `$chord = [CM]` does not hide chord()."""
    for scope in frame.scope.outward():
        if callable(function := scope.find(node.name)):
            return function
    if node.name in frame.scope.names():
        raise frame.error(f"${node.name} is {describe(frame.scope.find(node.name))}, not a function", node.place)
    raise undefined(node, frame, called=True)


def find_voice(node: tree.VoiceName, frame: Frame) -> NamedVoice:
    """A voice is kept under its name with and without the colon, so `$bass = C, G,` does not hide :bass."""
    for name in (node.name, f":{node.name}"):
        if isinstance(voice := frame.scope.find(name), NamedVoice):
            return voice
    voices = (name[1:] for name in frame.scope.names() if name[0] == ":")
    hint = nearest(node.name, voices, ":") or f"define it first, as in :{node.name} = I41 V90"
    raise frame.error(f"there is no voice called :{node.name}", node.place, hint)
