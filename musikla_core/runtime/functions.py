"""Functions written in Musikla."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..music.budget import Job, current_job
from ..music.errors import MusiklaError, Origin, Place, blame
from ..syntax import tree
from .arguments import Argument, CallSite, match
from .frame import Frame, Run
from .scope import CLOSED, Scope
from .stack import MAX_CALL_DEPTH, too_deep, with_room
from .values import Code

#: Makes one particular call, once its arguments have been matched to the parameters.
Plan = Callable[[Any, Frame], Any]


class Definition:
    """What every closure made from one `fun` shares."""

    def __init__(self, node: tree.FunctionDefinition, defaults: dict[str, Run], body: Run) -> None:
        self.title = f"{node.name}()" if node.name else "this function"
        self.names = [parameter.name for parameter in node.parameters]
        self.needed = [name for name in self.names if name not in defaults]
        self.passing = {parameter.name: parameter.passing for parameter in node.parameters}
        self.using = [variable.name for variable in node.using]
        self.defaults = defaults
        self.body = self._with_setup(body) if defaults or self.using else body

    def _with_setup(self, body: Run) -> Run:
        def run(frame: Frame) -> Any:
            scope = frame.scope
            assert scope.parent is not None
            for name in self.using:
                scope.add_link(name, scope.parent.link_to(name))
            for name, default in self.defaults.items():
                if name not in scope.own and name not in (scope.links or ()):
                    scope.own[name] = default(frame)
            return body(frame)

        return run

    def plan(self, site: CallSite) -> Plan:
        matched = match(self.title, self.names, self.needed, site, by_position=len(self.names))
        plain = [(name, argument.run) for name, argument in matched.items() if not self.passing[name]]
        special = [(name, self.passing[name], argument) for name, argument in matched.items() if self.passing[name]]
        body, place = self.body, site.place

        def call(function: Function, caller: Frame) -> Any:
            scope = function.scope.inner(CLOSED)
            for name, run in plain:
                scope.own[name] = run(caller)
            for name, passing, argument in special:
                _pass(name, passing, argument, caller, scope)
            return run_as_call(body, scope, caller, place)

        return call


def _pass(name: str, passing: str | None, argument: Argument, caller: Frame, scope: Scope) -> None:
    node = argument.node
    if passing == "expr":
        scope.own[name] = Code(node, argument.run, caller.scope)
    elif isinstance(node, tree.Variable):
        scope.add_link(name, caller.scope.link_to(node.name, writable=passing == "ref"))
    elif passing == "in":
        holder = caller.scope.inner(CLOSED)
        holder.own[name] = argument.run(caller)
        scope.add_link(name, holder.link_to(name, writable=False))
    else:
        raise caller.error(f"${name} is a `ref` parameter, so its argument must be a variable", node.place)


def run_as_call(body: Run, scope: Scope, caller: Frame, site: Place) -> Any:
    frame = Frame()
    frame.state, frame.voice, frame.time = caller.state, caller.voice, caller.time
    frame.scope, frame.caller, frame.site = scope, caller, site
    frame.voices_under, frame.lasting, frame.position = (), None, caller.position
    frame.played = frame.returned = frame.storing = False
    frame.depth = depth = caller.depth + 1
    if job := current_job.get():
        body = partial(_run_in_job, job, body, (site, caller))
    if depth % 16:
        return body(frame)
    try:
        if depth > MAX_CALL_DEPTH:
            raise too_deep()
        return with_room(body, frame)
    except MusiklaError as error:
        raise blame(error, (site, caller)) from error.__cause__


def _run_in_job(job: Job, body: Run, origin: Origin, frame: Frame) -> Any:
    return job.run(lambda: body(frame), origin)


class Function:
    """A definition, and the variables that were around it. Python code can call it too."""

    __slots__ = ("_made_at", "definition", "scope")

    def __init__(self, definition: Definition, frame: Frame, place: Place) -> None:
        self.definition = definition
        self.scope = frame.scope
        self._made_at = frame.state, frame.voice, place

    def apply(self, caller: Frame, site: Place, values: Sequence[object], /, **named: object) -> Any:
        definition = self.definition
        scope = self.scope.inner(CLOSED)
        given = scope.own = dict(zip(definition.names, values, strict=False), **named)
        if len(given) != len(values) + len(named) or not {*definition.needed} <= given.keys() <= {*definition.names}:
            wanted = ", ".join(f"${name}" for name in definition.names) or "nothing"
            message = f"{definition.title} takes {wanted}, but is called with {len(values) + len(named)} arguments"
            raise caller.error(message, site)
        return run_as_call(definition.body, scope, caller, site)

    def __call__(self, /, *values: object, **named: object) -> Any:
        state, voice, place = self._made_at
        return self.apply(Frame.first(state, self.scope, voice), place, values, **named)

    def __repr__(self) -> str:
        return f"<function {self.definition.title.removesuffix('()').replace('this function', 'with no name')}>"
