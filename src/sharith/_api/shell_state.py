"""What a Shell's copies and pickles hold, and how a Shell gets its Host back from that.

A subclass may bring its own __setstate__, which puts the state into `__dict__` as it is.
"""

from __future__ import annotations

from types import MemberDescriptorType
from typing import Any

from .._evaluator import Host
from .old_pickles import Provisional, old_host, options_stored_in, stored_options

HOST = "_sharith_host"


def host_state(host: Host) -> dict[str, Any]:
    return {
        "variables": host.variables,
        "args": host.args,
        "run_command": host.run_command,
        "on_warning": host.on_warning,
        "options": stored_options(host.options),
        "declared": dict(host.declared),
    }


def host_from(state: dict[str, Any]) -> Host:
    hooks = state["run_command"], state["on_warning"]
    options, declared = options_stored_in(state["options"]), dict(state["declared"])
    return Host(state["variables"], state["args"], *hooks, options, declared)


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
    _take_stored_host(shell)


def _take_stored_host(shell: Any) -> None:
    """Makes a Host of any state that stands in `__dict__`."""
    attributes = vars(shell).copy()  # another thread may be doing the same
    stored, old_names = old_host(attributes) or (attributes.get(HOST), ())
    if type(stored) is dict:
        vars(shell)[HOST] = host_from(stored)
    elif old_names:
        vars(shell)[HOST] = stored
    for name in old_names:
        vars(shell).pop(name, None)


def host_of(shell: Any) -> Host:
    host = getattr(shell, HOST, None)
    if type(host) is not Host:
        _take_stored_host(shell)
        host = vars(shell).get(HOST)
        if type(host) is Provisional:
            host = host.host
        elif type(host) is not Host:
            raise AttributeError(f"this {type(shell).__name__} has not been through Shell.__init__")
    return host
