"""A case, and what comes of it, in a form that sharith and the real shells can share."""

import copy
import dataclasses
from collections import UserDict
from collections.abc import Mapping


@dataclasses.dataclass
class Case:
    """`commands` are Shell methods with their arguments: ("let", ["x++"], {})."""

    commands: list
    variables: dict = dataclasses.field(default_factory=dict)
    args: list = dataclasses.field(default_factory=list)
    options: dict = dataclasses.field(default_factory=dict)


@dataclasses.dataclass
class Outcome:
    """The commands stop at the first error."""

    results: list
    error: str | None
    warnings: list
    variables: dict


def flatten(variables):
    """Each variable and element as text, under a name such as `a[1]`."""
    flat = {}
    for name, value in variables.items():
        if isinstance(value, (list, Mapping)):
            items = enumerate(value) if isinstance(value, list) else value.items()
            flat.update({f"{name}[{key}]": str(item) for key, item in items if item is not None})
        elif value is not None:
            flat[name] = str(value)
    return flat


def echo(command):
    assert command.startswith("echo ")
    return command.removeprefix("echo ") + "\n"


def in_bash_dump(name):
    return name[0].islower()


def run_sharith(sharith, case, quick=True, is_reported=in_bash_dump):
    """Exactly a dict is read in another way than other mappings."""
    letters = "huBs" if case.options.get("nounset") else "hBs"
    variables = copy.deepcopy(case.variables) | {"0": "bash", "?": "0", "-": letters}
    variables = variables if quick else UserDict(variables)
    results, error, warnings = [], None, []
    shell = sharith.Shell(
        variables, args=case.args, run_command=echo, on_warning=warnings.append, **case.options
    )
    try:
        for method, arguments, keywords in case.commands:
            results.append(str(getattr(shell, method)(*arguments, **keywords)))
    except sharith.ArithError as raised:
        error = str(raised)
    variables = {n: v for n, v in variables.items() if is_reported(n) or n in case.variables}
    return Outcome(results, error, list(dict.fromkeys(warnings)), flatten(variables))
