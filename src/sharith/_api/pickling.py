"""Keeps the names of private modules, which may move, out of pickles and tracebacks."""

from __future__ import annotations

import copyreg
from typing import Any

from .._errors import classes
from .._evaluator import Host
from .._variables.indexed_array import IndexedArray
from .expression import Expression
from .old_pickles import Provisional
from .shell import Shell
from .shell_state import host_from, host_state

_PACKAGE = __name__.partition(".")[0]
_CLASSES = {kind.__name__: kind for kind in (Expression, IndexedArray, Shell)}


def _restore(name: str, *arguments: Any) -> Any:
    """Stored pickles call this as `sharith._restore`, so that name is for ever."""
    if name == "Host":
        return host_from(*arguments)
    kind: type = _CLASSES[name]
    return kind(*arguments) if arguments else object.__new__(kind)


def use_public_names() -> None:
    # The other classes keep their own `__module__`, by which tools find their source.
    for kind in vars(classes).values():
        if isinstance(kind, type) and issubclass(kind, Exception):
            kind.__module__ = _PACKAGE
    _restore.__module__ = _PACKAGE
    copyreg.pickle(IndexedArray, lambda array: (_restore, ("IndexedArray", *array.__reduce__()[1])))
    copyreg.pickle(Expression, lambda rule: (_restore, ("Expression",), rule.__getstate__()))
    copyreg.pickle(Shell, lambda shell: (_restore, ("Shell",), shell.__getstate__()))
    # For a subclass of Shell whose own __getstate__ copies `__dict__`.
    copyreg.pickle(Host, lambda host: (_restore, ("Host", host_state(host))))
    copyreg.pickle(Provisional, lambda kept: (_restore, ("Host", host_state(kept.host))))
