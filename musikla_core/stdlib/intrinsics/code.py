"""Code as a value, and Python from Musikla."""

import sys
from importlib import import_module
from typing import Any

from ...music.algebra import Music
from ...music.errors import MusiklaError, Source, nearest
from ...music.measuring import measure, to_the_end
from ...runtime.context import Context, fork_of, frame_of, state_of
from ...runtime.frame import Frame
from ...runtime.functions import run_as_call
from ...runtime.host import Unevaluated
from ...runtime.modules import compile_program
from ...runtime.python_bridge import Snippet
from ...runtime.values import Code
from ...syntax.parser import parse
from ...syntax.transcribe import transcribe
from ..names import Names

NAMES = Names()


@NAMES.add
def getctx(context: Context) -> Context:
    """The variables, voice and time of this place, for withctx and eval.

    >>> fun place() { $step = 4; getctx() }; eval("C + $step", place())
    """
    return context


@NAMES.add
def withctx(context: Context, ctx: Context, expression: Unevaluated) -> Any:
    """Evaluate an expression with the variables and voice of a context.

    >>> fun place() { $step = 4; getctx() }; withctx(place(), C + $step)
    """
    return expression.run(fork_of(ctx))


@NAMES.add
def ast(expression: Unevaluated) -> Code:
    """An expression as code, unevaluated.

    >>> eval(ast(C + 2))
    """
    return Code(expression.node, expression.run)


@NAMES.add
def ast_to_code(code: Code) -> str:
    """Code as text.

    >>> print(ast_to_code(ast(C+2)))
    """
    return str(code)


@NAMES.add
def parse_(context: Context, text: str) -> Code:
    """Text as code.

    >>> eval(parse("C E G"))
    """
    source = Source("<eval>", text)
    state = state_of(context)
    if (folder := state.folder(context.place)).parts:
        state.folders[source] = folder
    try:
        program = parse(source)
        return Code(program, compile_program(program))
    except MusiklaError as error:
        error.calls = [context.place, *frame_of(context).calls()]
        raise


@NAMES.add
def eval_(context: Context, code: Code | str, ctx: Context | None = None) -> Any:
    """The value of text or code. It sees the variables here, or those of `ctx` or of an `expr` argument's place.

    >>> eval("C " * 3)
    """
    if isinstance(code, str):
        code = parse_(context, code)
    frame: Frame = fork_of(ctx) if ctx else frame_of(context)
    scope = frame.scope if ctx or code.scope is None else code.scope
    return run_as_call(code.run, scope, frame, context.place)


@NAMES.add
def pyeval(context: Context, code: str) -> Any:
    """The value of a Python expression. It can read the program's variables.

    >>> $n = 9; C + pyeval("max(n, 4)")
    """
    return Snippet(code, context.place, in_place=False).run(frame_of(context))


@NAMES.add
def pyexec(context: Context, code: str) -> None:
    """Run Python statements. Later Python code in this file sees the names that they define.

    >>> pyexec("import math"); C + @py { math.isqrt(49) }
    """
    Snippet(code, context.place, in_place=False).run(frame_of(context), keep=True)


@NAMES.add
def pymodule(context: Context, module: str, names: str | list[str] | None = None) -> Any:
    """A Python module, one name from it, or a list of several. It may lie beside the program.

    >>> $gcd = pymodule("math", "gcd"); C * $gcd(6, 9)
    """
    folder = str(state_of(context).folder(context.place).absolute())
    sys.path.append(folder)
    try:
        found = import_module(module)
    except ModuleNotFoundError as error:
        raise MusiklaError(f"there is no Python module called {error.name}") from error
    finally:
        sys.path.remove(folder)

    def member(name: str) -> Any:
        if not hasattr(found, name):
            raise MusiklaError(f"the Python module {module} has no {name}", hint=nearest(name, dir(found)))
        return getattr(found, name)

    return found if names is None else member(names) if isinstance(names, str) else [member(name) for name in names]


@NAMES.add
def to_mkl(context: Context, music: Music) -> str:
    """Music as Musikla code that plays the same.

    >>> print(to_mkl((C E) + 2))
    """
    code, left_out = transcribe(to_the_end(music), measure(music)[0], context.voice.compat)
    if left_out:
        context.warn(
            f"events of these types cannot be written as code, and are left out: {', '.join(sorted(left_out))}"
        )
    return f"({code})"
