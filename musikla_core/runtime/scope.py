"""Where variables live."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..music.errors import MusiklaError

UNDEFINED = object()


class Link:
    """Another scope's variable under a name of ours: a `ref`, `in` or `using`."""

    __slots__ = ("name", "scope", "writable")

    def __init__(self, scope: "Scope", name: str, writable: bool) -> None:
        self.scope, self.name, self.writable = scope, name, writable

    def read(self) -> Any:
        return self.scope[self.name]


class Frozen:
    """A variable as it was when some music was stored."""

    __slots__ = ("value",)

    def __init__(self, value: object) -> None:
        self.value = value

    def read(self) -> Any:
        if self.value is UNDEFINED:
            raise KeyError
        return self.value


class Scope(dict[str, Any]):
    """The variables of one turn of a loop, or the like. `scope[name]` looks outward, and raises KeyError.

    It is a dict so that reading a local variable, the commonest thing a program does, runs no Python code.
    """

    __slots__ = ("links", "parent")
    parent: "Scope | None"
    links: dict[str, Link | Frozen] | None

    #: An assignment inside does not reach the variables outside.
    closed = False
    #: New variables are made here, and not further out.
    owns_new = True

    @classmethod
    def inside(cls, parent: "Scope | None") -> "Scope":
        scope = cls()
        scope.parent, scope.links = parent, None
        return scope

    def outside(self, name: str) -> Any:
        """A name that is not here. On a subclass of dict, `get` and then this are quicker than `[]` or `in`."""
        scope = self
        while True:
            if scope.links and name in scope.links:
                return scope.links[name].read()
            outer = scope.parent
            if outer is None:
                raise KeyError(name)
            if (value := outer.get(name, UNDEFINED)) is not UNDEFINED:
                return value
            scope = outer

    __missing__ = outside

    def outward(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def find(self, name: str, default: object = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default

    def assign(self, name: str, value: object) -> None:
        scope = self
        while name not in scope:
            link = scope._thawed(name) if scope.links else None
            if link:
                if not link.writable:
                    raise MusiklaError(f"${name} is an `in` parameter, so it cannot be changed", hint="make it `ref`")
                link.scope[link.name] = value
                return
            if scope.closed or scope.parent is None:
                scope = self if self.owns_new else self.home()
                break
            scope = scope.parent
        scope[name] = value

    def home(self) -> "Scope":
        """Where a new variable is made."""
        return next(scope for scope in self.outward() if scope.owns_new)

    def link_to(self, name: str, writable: bool = True) -> Link:
        """The variable that this name means here, or the one that it would make."""
        for scope in self.outward():
            if name in scope:
                if scope.parent is None:
                    break  # the library's names are shadowed, never changed
                return Link(scope, name, writable)
            if link := scope._thawed(name):
                return Link(link.scope, link.name, writable and link.writable)
        return Link(self.home(), name, writable)

    def add_link(self, name: str, link: Link | Frozen) -> None:
        self.pop(name, None)
        if self.links is None:
            self.links = {}
        self.links[name] = link

    def freeze(self, variables: Iterable[str], functions: Iterable[str]) -> None:
        """From now on these names mean what they mean now. A function may still be defined later."""
        for name in variables:
            if name not in self:
                self.add_link(name, Frozen(self.find(name, UNDEFINED)))
        for name in functions:
            if name not in self and callable(value := self.find(name)):
                self.add_link(name, Frozen(value))

    def names(self) -> set[str]:
        return {name for scope in self.outward() for name in (*scope, *(scope.links or ()))}

    def _thawed(self, name: str) -> Link | None:
        """The link of this name, if any. A frozen copy gives way, since the real variable is about to change."""
        link = self.links.get(name) if self.links else None
        if isinstance(link, Frozen) and self.links:
            del self.links[name]
        return link if isinstance(link, Link) else None


class ClosedScope(Scope):
    """The variables of a function or a file."""

    __slots__ = ()
    closed = True


class ViewScope(Scope):
    """Holds frozen copies and nothing else."""

    __slots__ = ()
    owns_new = False
