"""What a Shell's copies and pickles hold, and how a Shell gets its Host back from that.

A subclass may bring its own __setstate__, which puts the state into `__dict__` as it is.
"""

from __future__ import annotations

from types import MemberDescriptorType

from .._evaluator import Host
from .._options import DEFAULT_KEYWORDS, checked_options, keywords_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .._options import FunctionTable

HOST = "_sharith_host"
_PARTS = {"variables", "args", "run_command", "on_warning", "options", "declared"}
_ATTRIBUTES_OF_0_1 = (
    *[f"_{part}" for part in _PARTS],
    "_key",
    "_store",
    "_has_defaults",
    "_is_plain",
)


class OldOptions:
    """Those of a Shell that version 0.1 pickled."""


def host_state(host: Host) -> dict[str, Any]:
    return {
        "variables": host.variables,
        "args": host.args,
        "run_command": host.run_command,
        "on_warning": host.on_warning,
        "options": keywords_of(host.flags, host.max_work, host.functions),
        "declared": dict(host.declared),
    }


def host_from(state: dict[str, Any]) -> Host:
    options = checked_options(**DEFAULT_KEYWORDS | state["options"])
    run_command, on_warning = state["run_command"], state["on_warning"]
    host = Host(state["variables"], state["args"], run_command, on_warning, *options)
    host.declared.update(state["declared"])
    return host


def shell_state(shell: Any) -> Any:
    """In pickle's usual form, which is a pair if a subclass has filled slots."""
    state = host_state(host_of(shell))
    attributes = vars(shell) | {HOST: state}
    slots = {
        name: getattr(shell, name)
        for kind in type(shell).__mro__
        for name, member in vars(kind).items()
        if isinstance(member, MemberDescriptorType) and hasattr(shell, name)
    }
    return (attributes, slots) if slots else attributes


def restore_shell(shell: Any, state: Any) -> None:
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    vars(shell).update(attributes)
    for name, value in slots.items():
        setattr(shell, name, value)
    _adopt_stored_host(shell)


def _state_of_0_1(attributes: dict[str, Any]) -> dict[str, Any]:
    state = {part: attributes[f"_{part}"] for part in _PARTS}
    old = state["options"]  # its flags have kept their numbers
    options = keywords_of(old.flags, old.max_work, None) | {"expanded": old.expanded}
    return state | {"options": options}


def _is_host_of_0_2(value: object) -> bool:
    """A subclass may have a `_host` of its own."""
    return type(value) is Host or (type(value) is dict and value.keys() == _PARTS)


def _adopt_stored_host(shell: Any) -> None:
    attributes = vars(shell).copy()  # another thread may be doing the same
    stored: Any
    outdated: tuple[str, ...] = ()
    if type(attributes.get("_options")) is OldOptions:
        stored, outdated = _state_of_0_1(attributes), _ATTRIBUTES_OF_0_1
    elif _is_host_of_0_2(attributes.get("_host")):
        stored, outdated = attributes["_host"], ("_host",)
    else:
        stored = attributes.get(HOST)
    if stored is not None:
        vars(shell)[HOST] = stored if type(stored) is Host else host_from(stored)
    for name in outdated:
        vars(shell).pop(name, None)


def has_host(shell: Any) -> bool:
    if type(vars(shell).get(HOST)) is not Host:
        _adopt_stored_host(shell)
    return type(vars(shell).get(HOST)) is Host


def host_of(shell: Any) -> Host:
    try:
        host: Host = shell._sharith_host  # which a subclass's __getattr__ may give
        if type(host) is Host:
            return host
    except AttributeError:
        pass
    if not has_host(shell):
        raise AttributeError(f"this {type(shell).__name__} has not been through Shell.__init__")
    return host_of(shell)


def replace_host(
    shell: Any,
    old: Host,
    args: tuple[str, ...],
    run_command: Any,
    on_warning: Any,
    options: tuple[int, int, FunctionTable],
) -> None:
    """A call that is running goes on with the old one."""
    vars(shell)[HOST] = Host(old.variables, args, run_command, on_warning, *options, old.declared)


def adopt_after_setstate(subclass: Any) -> None:
    """Its __setstate__ may call __init__ first, whose empty Host would hide an older state."""
    from functools import wraps  # which would slow down our import

    own = vars(subclass).get("__setstate__")

    @wraps(subclass.__setstate__)
    def setstate_and_adopt(shell: Any, /, *arguments: Any, **keywords: Any) -> Any:
        setstate = own.__get__(shell) if own else super(subclass, shell).__setstate__
        result = setstate(*arguments, **keywords)
        _adopt_stored_host(shell)
        return result

    subclass.__setstate__ = setstate_and_adopt
