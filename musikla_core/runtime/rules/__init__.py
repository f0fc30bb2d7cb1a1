"""How each kind of node is compiled. Importing this package registers every rule with `compile_node`."""

from . import assignment, calls, control, expressions, sequences

__all__ = ["assignment", "calls", "control", "expressions", "sequences"]
