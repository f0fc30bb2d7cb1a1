"""Collects a module's functions under their Musikla names."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Offered = TypeVar("Offered", bound=Callable[..., Any])


class Names(dict[str, object]):
    """The names that one module of the library offers."""

    def __init__(self, values: Mapping[str, object] | None = None, prefix: str = "") -> None:
        super().__init__(values or {})
        self._prefix = prefix

    def add(self, function: Offered) -> Offered:
        """A closing underscore is dropped, so that `len_` need not hide Python's `len`."""
        self[self._prefix + function.__name__.removesuffix("_")] = function
        return function


def stands_for(*types: type) -> Callable[[Offered], Offered]:
    """Lets a program test for the type that a function makes, as in `$x is $int`."""

    def marked(function: Offered) -> Offered:
        vars(function)["_stands_for"] = types[0] if len(types) == 1 else types
        return function

    return marked
