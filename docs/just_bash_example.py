"""Makes just-bash 0.2.1 use sharith for $(( )), (( )), let, for (( )) and subscripts.

Call install() once, before any script is parsed.
"""

import asyncio
import itertools
import logging
import re
from typing import NamedTuple

from just_bash.ast.types import CommandSubstitutionPart
from just_bash.interpreter import builtins, control_flow, expansion, interpreter
from just_bash.parser import Parser, parse
from just_bash.types import ExecResult

import sharith

COMPUTED = {"?", "$", "!", "-", "0", "RANDOM", "SECONDS", "LINENO"}


class Variables(sharith.Store):
    """just-bash keeps `a[1]` under the key `a_1`, and the array's kind under `a__is_array`."""

    def __init__(self, context):
        self.context, self.env = context, context.state.env

    def _key(self, name):
        return f"{name}_0" if self.array_kind(name) else name

    def get(self, name):
        if name in COMPUTED:
            return expansion.get_variable(self.context, name, check_nounset=False)
        if self.env.is_nameref(name):
            return self.env.get_metadata(name).nameref_target
        return self.env.get(self._key(name))

    def set(self, name, value):
        self.env[self._key(name)] = str(value)

    def array_kind(self, name):
        return {"indexed": "indexed", "assoc": "associative"}.get(self.env.get(f"{name}__is_array"))

    def get_element(self, name, key):
        return self.env.get(f"{name}_{key}")

    def set_element(self, name, key, value):
        if not self.array_kind(name):
            self.env[f"{name}__is_array"] = "indexed"
            if name in self.env:
                self.env[f"{name}_0"] = self.env.pop(name)
        self.env[f"{name}_{key}"] = str(value)

    def keys(self, name):
        if self.array_kind(name) == "indexed":
            return [index for index, _ in expansion.get_array_elements(self.context, name)]
        prefix = f"{name}_"
        keys = [key.removeprefix(prefix) for key in self.env if key.startswith(prefix)]
        return [key for key in keys if key != "_is_array"]

    def attributes(self, name):
        is_readonly = name in self.context.state.readonly_vars
        return "".join(self.env.get_attributes(name)) + "r" * is_readonly

    def names(self):
        return self.env


class Source(NamedTuple):
    """Takes the place of just-bash's own tree."""

    text: str
    expanded: bool


def shell_for(context, **options):
    positional = (context.state.env.get(str(number)) for number in itertools.count(1))
    return sharith.Shell(
        Variables(context),
        args=itertools.takewhile(lambda value: value is not None, positional),
        on_warning=logging.getLogger(__name__).warning,  # just-bash has no place for them
        nounset=context.state.options.nounset,
        **options,
    )


def evaluate_sync(context, source, run_command=None):
    text, expanded = source or ("", True)
    return shell_for(context, expanded=expanded, run_command=run_command).evaluate(text)


async def evaluate(context, source):
    if not source or not re.search(r"\$\((?!\()|`", source.text):
        return evaluate_sync(context, source)
    loop = asyncio.get_running_loop()

    def run_command(text):
        output = expansion.expand_part(context, CommandSubstitutionPart(body=parse(text)))
        return asyncio.run_coroutine_threadsafe(output, loop).result()

    # The hook waits for the event loop, so it cannot be called on the loop's own thread.
    return await asyncio.to_thread(evaluate_sync, context, source, run_command)


async def let(context, arguments):
    try:
        status, message = int(not shell_for(context).let(*arguments)), ""
    except sharith.ArithError as error:
        status, message = 1, f"bash: let: {error}\n"
    return ExecResult(stdout="", stderr=message, exit_code=status)


def install(replace=setattr):
    replace(Parser, "_parse_arithmetic_expression", lambda self, text: Source(text, False))
    replace(Parser, "_parse_arith_comma", lambda self, text: Source(text, True))  # declare -i
    for module in expansion, interpreter, control_flow:
        replace(module, "evaluate_arithmetic", evaluate)
    replace(expansion, "evaluate_arithmetic_sync", evaluate_sync)
    replace(
        expansion, "_eval_array_subscript", lambda context, text: shell_for(context).evaluate(text)
    )
    for module in builtins, interpreter:
        replace(module, "BUILTINS", builtins.BUILTINS | {"let": let})
