"""Collects a module's functions under their Musikla names."""

from collections.abc import Callable
from typing import Any, TypeVar

Offered = TypeVar("Offered", bound=Callable[..., Any])


class Names(dict[str, object]):
    def add(self, function: Offered) -> Offered:
        """A closing underscore is dropped, so that `len_` need not hide Python's `len`."""
        self[function.__name__.removesuffix("_")] = function
        return function
