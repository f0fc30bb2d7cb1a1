"""Kinds of key with no device behind them, and a way to play them."""

from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from support import compact, write

from musikla_core import KeyKind, KeySource, Note, Output, OutputFormat, Settings, Source, hook
from musikla_core.controls.live import LiveRun
from musikla_core.controls.takes import read_take
from musikla_core.engine.excerpt import WHOLE_PIECE
from musikla_core.interpreter import Interpreter, load_plugins
from musikla_core.outputs.requests import Request
from musikla_core.plugins.registry import Plugin

KINDS = [
    KeyKind("KeyStroke", "", str),
    KeyKind("PianoKey", "", int, parameters={"vel": 100}),
    KeyKind("Knob", "", int, parameters={"value": 0}, one_shot=True),
    KeyKind("Wheel", "", lambda text: "", parameters={"dx": 0, "dy": 0}, one_shot=True),
]


def rows(take):
    """`+a@0 -a@500` is a pressed at 0 ms and let go at 500; `a@0` is a tap. Anything with a comma is a row."""
    for word in take.split():
        if "," in word:
            yield word
            continue
        key, time = word.lstrip("+-").rsplit("@", 1)
        if word[0] != "-":
            yield f"{time},press,{key}"
        if word[0] != "+":
            yield f"{int(time) + 10 * (word[0] != '-')},release,{key}"


class Rig:
    """An interpreter and a player, whose one output keeps what it is sent."""

    def __init__(self, source=None, clock=None, kinds=("KeyStroke",), warnings=None, **settings):
        self.events, self.errors, self.duration = [], [], None
        self.warnings = [] if warnings is None else warnings
        registry = load_plugins(self.warnings.append, installed=False)
        sources = [KeySource("script", "", contextmanager(source), kinds=kinds)] if source else []
        plugin = SimpleNamespace(musikla_key_kinds=hook(lambda: KINDS), musikla_inputs=hook(lambda: sources))
        registry.add(Plugin("keys"), lambda: plugin)
        self.live = LiveRun(registry, Settings(**settings), self.warnings.append, self.errors.append, clock)
        self.interpreter = Interpreter(registry, self.live.settings, self.warnings.append, live=self.live)
        self.state, self.player = self.interpreter.state, self.live.player
        rig = self

        class Keeper(Output):
            def send(self, event):
                rig.events.append(event)

            def finish(self, duration):
                rig.duration = duration

        self.player.outputs.add(Request(OutputFormat("keeper", "", Keeper), "", {}))

    def play(self, code, take=None, until=None, passage=WHOLE_PIECE):
        if take is not None:
            self.live.controls.take = write("replayed.csv", "\n".join(rows(take)))
            self.live.replay(read_take(self.live.controls.take, self.state.registry))
        self.player.play(self.interpreter.load(Source("main.mkl", "L/4; " + code), Path("main.mkl")), until, passage)
        assert [event.time for event in self.events] == sorted(event.time for event in self.events)
        return self.heard

    @property
    def heard(self):
        return compact(event for event in self.events if isinstance(event, Note))


def played(code, take):
    rig = Rig()
    heard = rig.play(code, take)
    assert not rig.errors and not rig.warnings
    return heard
