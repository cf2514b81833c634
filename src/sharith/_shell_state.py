"""What a Shell's copies and pickles hold."""

from __future__ import annotations

from types import MemberDescriptorType

from ._evaluator import Host
from ._options import DEFAULT_KEYWORDS, checked_options, keywords_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
    attributes = vars(shell) | {"_host": host_state(shell._host)}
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
    if "_host" not in attributes:
        shell._host = host_from(_take_state_of_0_1(vars(shell)))
    elif isinstance(shell._host, dict):  # a subclass's own __getstate__ may give the Host itself
        shell._host = host_from(shell._host)


def _take_state_of_0_1(attributes: dict[str, Any]) -> dict[str, Any]:
    names = "variables", "args", "run_command", "on_warning", "declared"
    state = {name: attributes.pop(f"_{name}") for name in names}
    keywords = "dialect", "overflow", "nounset", "readonly", "max_work"
    state["options"] = dict(zip(keywords, attributes.pop("_key"), strict=True))
    state["options"]["expanded"] = attributes.pop("_options").expanded
    for name in "_store", "_has_defaults", "_is_plain":
        del attributes[name]
    return state
