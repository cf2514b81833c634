"""All that is known of the pickles of earlier releases. tests/data/pickles has those of each.

Private names that they hold, and that are still in use, must not move:

- `Explanation` and `Step` in `_explain.explanation`, and `tree._from_rows`.
- `_api.shell.Shell`, `_api.expression` and `_api.functions`. cloudpickle names the base of a
  subclass by its module, and pickle does so with a public function that is stored as a hook.
- `_api.shell_state.host_of`, which cloudpickle names if a subclass has a setter for `args`.
"""

import sys
from types import ModuleType
from typing import Any

from .._evaluator import Host
from .._runtime.options import Options, options_among

_PARTS = {"variables", "args", "run_command", "on_warning", "options", "declared"}
_ATTRIBUTES_OF_0_1 = {f"_{part}" for part in _PARTS}
_ATTRIBUTES_OF_0_1 |= {"_key", "_store", "_has_defaults", "_is_plain"}


_OLD_DEFAULT_WORK = 10_000_000
_WORK_PER_OLD_UNIT = 8  # the most by which an ordinary text has become dearer


def stored_options(options: Options) -> dict[str, Any]:
    """Up to version 0.3 `max_work` had other prices, so it is stored under a new name."""
    keywords = options.keywords()
    if "max_work" in keywords:
        keywords["budget"] = keywords.pop("max_work")
    return keywords


def options_stored_in(state: dict[str, Any]) -> Options:
    old = state.get("max_work", _OLD_DEFAULT_WORK)
    converted = None if old == _OLD_DEFAULT_WORK else _WORK_PER_OLD_UNIT * old
    return options_among(state | {"max_work": state.get("budget", converted)})


class _Remnant:
    """Takes the state of an object whose class is gone."""


def restore_old_names() -> None:
    package = sys.modules["sharith"]
    old_names: dict[str, dict[str, Any]] = {
        "_options": {"Options": _Remnant},
        "_variables.mapping_store": {"MappingStore": _Remnant},
        "_expression": {"Expression": package.Expression, "compile": package.compile},
        "_functions": {name: vars(package).get(name) for name in package.__all__},
        "_shell": {"Shell": package.Shell},
        # Version 0.3 wrapped a subclass's __setstate__ in a call of this, which cloudpickle kept.
        "_api.shell_state": {"_adopt_stored_host": id},
    }
    for path, names in old_names.items():
        module = f"sharith.{path}"
        vars(sys.modules.setdefault(module, ModuleType(module))).update(names)


class Provisional:
    """The Host that __init__ has made for a subclass that has its own __setstate__.

    That method may call __init__, and then put an old state into `__dict__`, under other names than
    the Host's. Nothing tells us when, so each call on such a Shell looks for one.
    """

    __slots__ = ("host",)

    def __init__(self, host: Host) -> None:
        self.host = host


def old_host(attributes: dict[str, Any]) -> tuple[Host | dict[str, Any], set[str]] | None:
    """The Host or its state among a Shell's attributes, and the names that it was kept under."""
    options = attributes.get("_options")
    if type(options) is _Remnant:  # version 0.1, whose flags have kept their numbers
        old = vars(options)
        keywords = Options(old["flags"]).keywords()
        keywords |= {"expanded": old["expanded"], "max_work": old["max_work"]}
        state = {part: attributes[f"_{part}"] for part in _PARTS}
        return state | {"options": keywords}, _ATTRIBUTES_OF_0_1
    host = attributes.get("_host")  # of version 0.2, or else the subclass's own
    if type(host) is Host or (type(host) is dict and host.keys() == _PARTS):
        return host, {"_host"}
    return None
