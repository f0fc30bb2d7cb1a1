"""Where variables live."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..music.errors import MusiklaError
from ..music.voice import NamedVoice

UNDEFINED = object()

#: The scope of one turn of a loop, or the like: an assignment reaches a variable outside, if there is one.
OPEN = "open"
#: Of a function or a file: an assignment stays inside.
CLOSED = "closed"
#: Of stored music or a key action: new variables are made further out.
VIEW = "view"


class Link:
    """Another scope's variable under a name of ours: a `ref`, `in` or `using`."""

    __slots__ = ("name", "scope", "writable")

    def __init__(self, scope: "Scope", name: str, writable: bool) -> None:
        self.scope, self.name, self.writable = scope, name, writable

    def read(self) -> Any:
        return self.scope.read(self.name)


class Frozen:
    """A variable as it was when some music was stored."""

    __slots__ = ("value",)

    def __init__(self, value: object) -> None:
        self.value = value

    def read(self) -> Any:
        if self.value is UNDEFINED:
            raise KeyError
        return self.value


class Scope:
    """Some variables, and the scope around them. It has no subclasses, since Python reads one class's slots faster."""

    __slots__ = ("kind", "links", "own", "parent")
    kind: str
    own: dict[str, Any]
    parent: "Scope | None"
    links: dict[str, Link | Frozen] | None

    @staticmethod
    def outermost() -> "Scope":
        scope = Scope().inner(CLOSED)
        scope.parent = None
        return scope

    def inner(self, kind: str = OPEN) -> "Scope":
        scope = Scope()
        scope.kind, scope.own = kind, {}
        scope.parent, scope.links = self, None
        return scope

    def read(self, name: str) -> Any:
        """The nearest variable of this name. Raises KeyError."""
        scope: Scope | None = self
        while scope is not None:
            if name in scope.own:
                return scope.own[name]
            if scope.links is not None and name in scope.links:
                return scope.links[name].read()
            scope = scope.parent
        raise KeyError(name)

    def outward(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def find(self, name: str, default: object = None) -> Any:
        try:
            return self.read(name)
        except KeyError:
            return default

    def assign(self, name: str, value: object) -> None:
        scope = self
        while name not in scope.own:
            link = scope.thawed(name) if scope.links else None
            if link:
                if not link.writable:
                    raise MusiklaError(f"${name} is an `in` parameter, so it cannot be changed", hint="make it `ref`")
                link.scope.own[link.name] = value
                return
            if scope.kind == CLOSED or scope.parent is None:
                # A variable from outside gets a copy here, which outlasts a turn of a loop. Any other is new.
                if scope is not self and not scope._knows_variable(name):
                    scope = self.home() if self.kind == VIEW else self
                break
            scope = scope.parent
        scope.own[name] = value

    def _knows_variable(self, name: str) -> bool:
        """The library's functions and voices do not count, as $chord and $bass are good names for new variables."""
        scope: Scope | None = self
        while scope is not None:
            if name in scope.own:
                value = scope.own[name]
                return scope.parent is not None or not (callable(value) or isinstance(value, NamedVoice))
            if scope.links and isinstance(scope.links.get(name), Link):
                return True
            scope = scope.parent
        return False

    def home(self) -> "Scope":
        """Where a new variable is made."""
        return next(scope for scope in self.outward() if scope.kind != VIEW)

    def link_to(self, name: str, writable: bool = True) -> Link:
        """The variable that this name means here, or the one that it would make."""
        for scope in self.outward():
            if name in scope.own:
                if scope.parent is None:
                    break  # the library's names are shadowed, never changed
                return Link(scope, name, writable)
            if link := scope.thawed(name):
                return Link(link.scope, link.name, writable and link.writable)
        return Link(self.home(), name, writable)

    def add_link(self, name: str, link: Link | Frozen) -> None:
        self.own.pop(name, None)
        if self.links is None:
            self.links = {}
        self.links[name] = link

    def freeze(self, variables: Iterable[str], functions: Iterable[str]) -> None:
        """From now on these names mean what they mean now. A function may still be defined later."""
        for name in variables:
            if name not in self.own:
                self.add_link(name, Frozen(self.find(name, UNDEFINED)))
        for name in functions:
            if name not in self.own and callable(value := self.find(name)):
                self.add_link(name, Frozen(value))

    def names(self) -> set[str]:
        return {name for scope in self.outward() for name in (*scope.own, *(scope.links or ()))}

    def thawed(self, name: str) -> Link | None:
        """The link of this name, if any. A frozen copy gives way, since the real variable is about to change."""
        link = self.links.get(name) if self.links else None
        if isinstance(link, Frozen) and self.links:
            del self.links[name]
        return link if isinstance(link, Link) else None
