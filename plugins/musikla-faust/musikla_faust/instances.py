"""Running copies of a compiled program. Those that are closed are used again, as the audio thread cannot wait."""

import threading
from collections.abc import Mapping
from ctypes import c_float, c_void_p

import numpy as np
from musikla_audio import Block

from .compiler import Program, control_name
from .libfaust import backend

#: Bytes of closed instances that one factory keeps.
_POOL_BYTES = 16_000_000
_USUAL_SIZE = 250_000
#: A block that is no longer is computed without releasing the GIL.
_BRIEF_FRAMES = 512
#: Faust's table of factories and instances is not safe for two threads.
_table_lock = threading.Lock()


class _Buffers(threading.local):
    """Two inputs and two outputs for each thread. Its instances share them, so they stay in the processor's cache."""

    frames = 0

    def grow(self, frames: int) -> None:
        self.frames, self.rows = frames, np.zeros((4, frames + 16), np.float32)
        addresses = [row.ctypes.data for row in self.rows]
        self.inputs, self.outputs = (c_void_p * 2)(*addresses[:2]), (c_void_p * 2)(*addresses[2:])


_buffers = _Buffers()


class Instance:
    """One copy, with its own state and controls. One thread uses it at a time."""

    def __init__(self, factory: "Factory", address: int) -> None:
        self._factory, self.address = factory, address
        self._faust, self._outputs = factory.faust, factory.program.outputs
        #: The rate that it was cleared for, or 0 once it has run.
        self.cleared_for = 0
        self._controls: dict[str, list[c_float]] = {}
        for slider in factory.faust.sliders(address):
            self._controls.setdefault(control_name(slider.label), []).append(c_float.from_address(slider.address))

    def set(self, name: str, value: float) -> None:
        """A control that it lacks is passed over."""
        for control in self._controls.get(name, ()):
            control.value = value

    def compute(self, frames: int, inputs: Block | None = None) -> Block:
        """The block that it returns is overwritten by this thread's next call."""
        buffers, self.cleared_for = _buffers, 0
        if frames > buffers.frames or not buffers.frames:
            buffers.grow(max(frames, 1024))
        if inputs is not None:
            buffers.rows[: len(inputs), :frames] = inputs
        compute = self._faust.compute if frames > _BRIEF_FRAMES else self._faust.compute_briefly
        compute(self.address, frames, buffers.inputs, buffers.outputs)
        return buffers.rows[2 : 2 + self._outputs, :frames]

    def close(self) -> None:
        self._factory.take_back(self)


class Factory:
    """A program that is loaded. It stays so until the process ends."""

    def __init__(self, program: Program) -> None:
        self.program, self.faust = program, backend(program.is_llvm)
        with _table_lock:
            self._address = self.faust.read(program.code)
        self._pool: list[Instance] = []
        self._pool_limit = max(2, _POOL_BYTES // (program.size or _USUAL_SIZE))
        self._rate_of_tables = 0

    def instance(self, rate: int, values: Mapping[str, float]) -> Instance:
        """A silent one. Controls that are not among the values have their defaults."""
        try:
            instance = self._pool.pop()
        except IndexError:
            with _table_lock:
                instance = Instance(self, self.faust.new_instance(self._address))
        if rate != self._rate_of_tables:
            self.faust.init_with_tables(instance.address, rate)
        elif rate != instance.cleared_for:
            self.faust.init(instance.address, rate)
        else:  # it was made ahead of need, and the interpreter takes 30 ms to clear an echo
            self.faust.reset_controls(instance.address)
        self._rate_of_tables = instance.cleared_for = rate
        for name, value in values.items():
            instance.set(name, value)
        return instance

    def reserve(self, rate: int, count: int) -> None:
        """Make instances ahead of need."""
        if len(self._pool) < min(count, self._pool_limit):
            for instance in [self.instance(rate, {}) for _ in range(min(count, self._pool_limit))]:
                instance.close()

    def take_back(self, instance: Instance) -> None:
        if len(self._pool) < self._pool_limit:
            self._pool.append(instance)
        else:
            with _table_lock:
                self.faust.delete_instance(instance.address)


_factories: dict[str, Factory] = {}


def factory_for(program: Program) -> Factory:
    return _factories.get(program.key) or _factories.setdefault(program.key, Factory(program))
