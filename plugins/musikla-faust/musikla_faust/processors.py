"""Faust programs as the mixer's effects."""

from collections.abc import Mapping
from typing import Any

from musikla_audio import Block, Processor, Setup

from musikla_core import MusiklaError

from . import loading
from .instances import Factory
from .own_files import check_effect_shape, file_of

#: The length of the delay lines in echo.dsp.
_ECHO_FRAMES = 524_000
#: Seconds.
_ROOM_GAP, _UNKNOWN_GAP, _LONGEST_GAP = 0.1, 5, 30
_BYTES_A_FRAME = 4


class FaustProcessor(Processor):
    """A program with one input and one output runs on each side."""

    def __init__(self, factory: Factory, rate: int, values: Mapping[str, float]) -> None:
        self._inputs = factory.program.inputs
        copies = 2 if self._inputs == factory.program.outputs == 1 else 1
        self._instances = [factory.instance(rate, values) for _ in range(copies)]

    def set(self, name: str, value: float) -> None:
        for instance in self._instances:
            instance.set(name, value)

    def process(self, block: Block) -> None:
        frames = block.shape[1]
        if len(self._instances) == 2:
            for side, instance in enumerate(self._instances):
                block[side] = instance.compute(frames, block[side : side + 1])[0]
        else:
            inputs = block if self._inputs == 2 else block.mean(axis=0, keepdims=True)
            block[:] = self._instances[0].compute(frames, inputs)

    def close(self) -> None:
        while self._instances:
            self._instances.pop().close()


class _Echo(FaustProcessor):
    """It is silent between repeats, for as long as the longest length that it has had."""

    def __init__(self, factory: Factory, rate: int, values: Mapping[str, float]) -> None:
        length = values.get("length", 0.25)
        if length * rate > _ECHO_FRAMES:
            raise MusiklaError(f"at {rate:,} Hz, the length of echo() may be {_ECHO_FRAMES / rate:.1f} seconds at most")
        super().__init__(factory, rate, values)
        self.set("length", length)

    def set(self, name: str, value: float) -> None:
        super().set(name, value)
        if name == "length":
            self.longest_gap = max(self.longest_gap, value)


def open_built_in(name: str, setup: Setup, values: Mapping[str, Any]) -> Processor:
    processor = (_Echo if name == "echo" else FaustProcessor)(loading.built_in(name, setup), setup.rate, values)
    if name == "room":
        processor.longest_gap = _ROOM_GAP
    return processor


def open_users_file(setup: Setup, values: Mapping[str, Any]) -> Processor:
    file, digest = file_of(values)
    factory = loading.users_file(file, digest)
    program = factory.program
    check_effect_shape(program, file, MusiklaError)
    # The file may have changed since the values were checked, and Faust trusts a control to be in its range.
    inside = {
        name: max(least, min(values[name], most))
        for name, (least, most) in program.controls.items()
        if isinstance(values.get(name), int | float)
    }
    processor = FaustProcessor(factory, setup.rate, inside)
    # It cannot hold a sound back for longer than its memory lasts.
    memory = program.size / _BYTES_A_FRAME / setup.rate if program.size else _UNKNOWN_GAP
    processor.longest_gap = max(processor.longest_gap, min(memory, _LONGEST_GAP))
    return processor
