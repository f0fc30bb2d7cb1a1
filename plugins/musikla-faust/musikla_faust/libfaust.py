"""Faust's C API, which cyfaust's extension exports. Calls through ctypes release the GIL, and cyfaust's own do not."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from ctypes import CFUNCTYPE, c_char_p, c_float, c_int, c_void_p
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

_MESSAGE_BYTES = 4096
_BEST_OPTIMIZATION = -1


class FaustError(Exception):
    """Faust's own message, or the reason why Faust cannot be loaded."""


class Slider(NamedTuple):
    """One control of one instance. A button is a slider from 0 to 1."""

    label: str
    address: int
    least: float
    most: float


@cache
def extension_file() -> Path:
    """Found without importing cyfaust, which would take longer."""
    spec = find_spec("cyfaust")
    for folder in (spec and spec.submodule_search_locations) or ():
        for suffix in EXTENSION_SUFFIXES:
            if (file := Path(folder, f"cyfaust{suffix}")).exists():
                return file
    raise FaustError("cyfaust is not installed")


@cache
def _extension() -> ctypes.CDLL:
    file = extension_file()
    if sys.platform != "win32":
        # CDLL holds the GIL while it loads, which would interrupt the sound. This call loads the file without it.
        ctypes.CDLL(None).dlopen(bytes(file), os.RTLD_LAZY)
    try:
        return ctypes.CDLL(str(file))
    except OSError as error:
        raise FaustError(str(error)) from error


def has_llvm() -> bool:
    return hasattr(_extension(), "createCDSPFactoryFromString")


class Backend:
    """Faust's LLVM compiler or its interpreter. Their functions differ in little but a word of their names."""

    def __init__(self, is_llvm: bool) -> None:
        self.is_llvm = is_llvm
        bind = self._bind
        self.new_instance = bind("createCDSPInstance", c_void_p, c_void_p)
        self.delete_instance = bind("deleteCDSPInstance", None, c_void_p)
        #: Also fills the tables that all instances of a factory share.
        self.init_with_tables = bind("initCDSPInstance", None, c_void_p, c_int)
        self.init = _keeping_gil(bind("instanceInitCDSPInstance", None, c_void_p, c_int))
        self.reset_controls = _keeping_gil(bind("instanceResetUserInterfaceCDSPInstance", None, c_void_p))
        self.compute = bind("computeCDSPInstance", None, c_void_p, c_int, c_void_p, c_void_p)
        self.compute_briefly = _keeping_gil(self.compute)
        self.inputs = bind("getNumInputsCDSPInstance", c_int, c_void_p)
        self.outputs = bind("getNumOutputsCDSPInstance", c_int, c_void_p)
        self._build_interface = bind("buildUserInterfaceCDSPInstance", None, c_void_p, c_void_p)
        self.version: str = bind("getCLibFaustVersion", c_char_p)().decode()
        #: The kind of processor that compiled code is for.
        self.target = self._text(bind("getCDSPMachineTarget", c_void_p)()) if is_llvm else "interpreter"

    def compile(self, name: str, text: str, options: Sequence[str]) -> int:
        """A factory. This is slow, and bad code can crash it, so only the compiler's process calls it."""
        words = (c_char_p * (len(options) + 1))(*map(os.fsencode, options))
        message = ctypes.create_string_buffer(_MESSAGE_BYTES)
        last = (self.target.encode(), message, _BEST_OPTIMIZATION) if self.is_llvm else (message,)
        create = self._bind("createCDSPFactoryFromString", c_void_p, c_char_p, c_char_p, c_int, c_void_p)
        return _checked(create(name.encode(), text.encode(), len(options), words, *last), message)

    def write(self, factory: int) -> str:
        if self.is_llvm:
            write = self._bind("writeCDSPFactoryToMachine", c_void_p, c_void_p, c_char_p)
            return self._text(write(factory, self.target.encode()))
        return self._text(self._bind("writeCDSPFactoryToBitcode", c_void_p, c_void_p)(factory))

    def read(self, code: str) -> int:
        """A factory, from what `write` gave."""
        message = ctypes.create_string_buffer(_MESSAGE_BYTES)
        if self.is_llvm:
            read = self._bind("readCDSPFactoryFromMachine", c_void_p, c_char_p, c_char_p, c_char_p)
            # Faust's header has the last two the other way round, so either has room for the message.
            target = ctypes.create_string_buffer(self.target.encode(), _MESSAGE_BYTES)
            return _checked(read(code.encode(), target, message), message)
        read = self._bind("readCDSPFactoryFromBitcode", c_void_p, c_char_p, c_char_p)
        return _checked(read(code.encode(), message), message)

    def describe(self, factory: int) -> str:
        """Faust's JSON description."""
        return self._text(self._bind("getCDSPFactoryJSON", c_void_p, c_void_p)(factory))

    def sliders(self, instance: int) -> list[Slider]:
        found: list[Slider] = []
        glue = (c_void_p * (1 + len(_GLUE)))(id(found), *_GLUE)
        self._build_interface(instance, glue)
        return found

    def _bind(self, name: str, result: Any, *parameters: Any) -> Callable[..., Any]:
        function = _extension()[name if self.is_llvm else name.replace("CDSP", "CInterpreterDSP")]
        function.restype, function.argtypes = result, parameters
        return function

    def _text(self, address: int) -> str:
        text = ctypes.string_at(address).decode(errors="replace")
        self._bind("freeCMemory", None, c_void_p)(address)
        return text


def _keeping_gil(function: Any) -> Callable[..., Any]:
    """For a call of a few microseconds, since getting the GIL back from another thread can take milliseconds."""
    return ctypes.PYFUNCTYPE(function.restype, *function.argtypes)(ctypes.cast(function, c_void_p).value or 0)


def _checked(factory: int | None, message: "ctypes.Array[ctypes.c_char]") -> int:
    if not factory:
        raise FaustError(message.value.decode(errors="replace"))
    return factory


def _add_slider(
    found: list[Slider], label: bytes, address: int, _: float, least: float, most: float, __: float
) -> None:
    found.append(Slider(label.decode(errors="replace"), address, least, most))


def _add_button(found: list[Slider], label: bytes, address: int) -> None:
    found.append(Slider(label.decode(errors="replace"), address, 0, 1))


_SLIDER = CFUNCTYPE(None, ctypes.py_object, c_char_p, c_void_p, c_float, c_float, c_float, c_float)(_add_slider)
_BUTTON = CFUNCTYPE(None, ctypes.py_object, c_char_p, c_void_p)(_add_button)
_IGNORE = CFUNCTYPE(None)(lambda: None)
#: The callbacks of Faust's UIGlue: for boxes, buttons, sliders, and then meters, sound files and metadata.
_GLUE = [ctypes.cast(each, c_void_p) for each in [_IGNORE] * 4 + [_BUTTON] * 2 + [_SLIDER] * 3 + [_IGNORE] * 4]


@cache
def backend(is_llvm: bool) -> Backend:
    return Backend(is_llvm)
