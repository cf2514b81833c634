"""Makes just-bash 0.2.1 use sharith for $(( )), (( )), let, for (( )) and subscripts.

Call install() once, before any script is parsed.
"""

import itertools
import logging
from typing import NamedTuple

from just_bash.ast.types import CommandSubstitutionPart
from just_bash.interpreter import builtins, control_flow, expansion, interpreter
from just_bash.interpreter.errors import ExitError
from just_bash.parser import Parser, parse
from just_bash.types import ExecResult

import sharith

COMPUTED = {"?", "$", "!", "-", "0", "RANDOM", "SECONDS", "LINENO"}


class Variables(sharith.Store):
    """just-bash keeps `a[1]` under the key `a_1`, and the array's kind under `a__is_array`."""

    def __init__(self, context):
        self.context, self.env = context, context.state.env

    def get(self, name):
        if name in COMPUTED:
            return expansion.get_variable(self.context, name, check_nounset=False)
        if self.env.is_nameref(name):
            return self.env.get_metadata(name).nameref_target
        return self.env.get(name + "_0" if name + "__is_array" in self.env else name)

    def set(self, name, value):
        self.env[name + "_0" if name + "__is_array" in self.env else name] = str(value)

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
        letters = "".join(self.env.get_attributes(name)) if self.env.has_metadata(name) else ""
        return letters + "r" if name in self.context.state.readonly_vars else letters

    def names(self):
        return self.env


class Source(NamedTuple):
    """Takes the place of just-bash's own tree."""

    text: str
    expanded: bool


def new_shell(context):
    async def run_command(command):
        return await expansion.expand_part(context, CommandSubstitutionPart(body=parse(command)))

    on_warning = logging.getLogger(__name__).warning
    return sharith.Shell(Variables(context), run_command=run_command, on_warning=on_warning)


def shell_for(context, text, expanded=False):
    env, kept = context.state.env, vars(context)
    shell = kept.get("shell") or kept.setdefault("shell", new_shell(context))
    nounset, extglob = context.state.options.nounset, env.get("__shopt_extglob__") == "1"
    if kept.get("options") != (expanded, nounset, extglob):
        kept["options"] = expanded, nounset, extglob
        shell.configure(expanded=expanded, nounset=nounset, extglob=extglob)
    if "$" in text:
        positional = (env.get(str(number)) for number in itertools.count(1))
        shell.args = itertools.takewhile(lambda value: value is not None, positional)
    return shell


def evaluate_sync(context, source):
    return shell_for(context, *source).evaluate(source.text) if source else 0


def evaluate(context, source):
    source = source or Source("", True)
    return shell_for(context, *source).evaluate_async(source.text)


def failure(command, error):
    message = f"bash: {error.prefixed(command)}\n"
    if error.outcome == "fail":
        return ExecResult(stdout="", stderr=message, exit_code=1)
    raise ExitError(1, stderr=message)  # also for "abort", as just-bash cannot drop just a line


async def double_parentheses(self, node):
    try:
        value = await evaluate(self._ctx, node.expression and node.expression.expression)
    except sharith.ArithError as error:
        return failure("((", error)
    return ExecResult(stdout="", stderr="", exit_code=int(value == 0))


async def let(context, arguments):
    try:
        is_true = shell_for(context, "".join(arguments)).let(*arguments)
    except sharith.ArithError as error:
        return failure("let", error)
    return ExecResult(stdout="", stderr="", exit_code=int(not is_true))


def subscript(context, text):
    return evaluate_sync(context, Source(text, False))


def install(replace=setattr):
    replace(Parser, "_parse_arithmetic_expression", lambda self, text: Source(text, False))
    replace(Parser, "_parse_arith_comma", lambda self, text: Source(text, True))  # declare -i
    replace(interpreter.Interpreter, "_execute_arithmetic", double_parentheses)
    for module in expansion, interpreter, control_flow:
        replace(module, "evaluate_arithmetic", evaluate)
    replace(expansion, "evaluate_arithmetic_sync", evaluate_sync)
    replace(expansion, "_eval_array_subscript", subscript)
    for module in builtins, interpreter:
        replace(module, "BUILTINS", builtins.BUILTINS | {"let": let})
