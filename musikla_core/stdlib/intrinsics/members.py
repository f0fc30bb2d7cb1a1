"""Members by name, as `::` finds them."""

from typing import Any

from ...runtime.context import Context, state_of
from ...runtime.members import MISSING, find_member, get_member


def hasattr_(context: Context, owner: object, name: str) -> bool:
    """Whether `::` would find the name.

    >>> print(hasattr(@{ verse = C }, "verse"))
    """
    return find_member(owner, name, state_of(context).library) is not MISSING


def getattr_(context: Context, owner: object, name: str, default: object = MISSING) -> Any:
    """What `::` finds, or else the default.

    >>> getattr(@{ verse = C }, "chorus", G)
    """
    if default is not MISSING and not hasattr_(context, owner, name):
        return default
    return get_member(owner, name, state_of(context).library)
