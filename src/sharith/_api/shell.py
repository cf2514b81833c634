"""A shell's state, with the commands that do arithmetic on it."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from .._engine import codes
from .._errors.classes import ArithSyntaxError
from .._errors.faults import EXPRESSION_EXPECTED
from .._evaluator import Host, accelerated, check_stack, evaluate_in_host, fill_in_host
from .._evaluator.evaluator import Evaluator
from .._expansion import parsed
from .._limits import MAX_LENGTH
from .._runtime.context import Context
from .._runtime.options import checked_options, expression_flags, options_from
from .._runtime.tasks import finish_async, settle
from .._texts import checked_text
from .._variables.assignment import assign
from .._variables.declaration import declare
from .._variables.mappings import check_variables
from . import aliases
from .old_pickles import Provisional
from .shell_state import HOST, host_of, restore_shell, shell_state

# A backslash and a newline may stand between the $ and the parenthesis.
_MAYBE_A_COMMAND = r"\$\(|`|\\\n|\$\{[\s|]"
_MOST_WORDS = 20  # of `let`, that a hint takes for the pieces of one expression


def _argument_text(argument: str | int) -> str:
    if isinstance(argument, str):
        return checked_text(argument)
    try:
        return str(operator.index(argument))
    except TypeError:
        kind = type(argument).__name__
        raise TypeError(f"args holds a {kind}, not an integer or a str") from None


def _checked_args(args: Iterable[str | int]) -> tuple[str, ...]:
    if isinstance(args, str):
        raise TypeError("args must be a list of arguments, not one str")
    return tuple(map(_argument_text, args))


def _has_commands(host: Host, text: str) -> bool:
    if not re.search(_MAYBE_A_COMMAND, text):
        return False
    flags, max_work, _ = host.options.in_effect()
    if flags & codes.EXPANDED or len(text) > min(MAX_LENGTH, max_work):
        return False
    return parsed.formula(text, flags, trusted=True).has_commands


def _set_host(shell: Shell, host: Host) -> None:
    """A call that is running goes on with the old one."""
    has_own_setstate = type(shell).__setstate__ is not Shell.__setstate__
    vars(shell)[HOST] = Provisional(host) if has_own_setstate else host


def evaluator_for(
    host: Host, for_template: bool = False, unawaited: list[Awaitable[object]] | None = None
) -> Evaluator:
    check_stack()
    options = host.options.for_template() if for_template else host.options.in_effect()
    return Evaluator(Context(options, host.on_warning, unawaited), host.variables, host)


class Shell:
    """Variables with attributes, positional parameters and hooks.

    ``variables`` is the caller's own mapping or ``Store``, not a copy. ``run_command(text)`` gives
    the output of a ``$(...)``, and ``on_warning(message)`` takes what bash would print and go on.
    """

    @accelerated
    def __init__(
        self,
        variables: aliases.Variables = None,
        *,
        args: Iterable[str | int] = (),
        run_command: aliases.RunCommand = None,
        on_warning: Callable[[str], object] | None = None,
        expanded: bool = False,
        dialect: aliases.Dialect = "bash",
        overflow: aliases.Overflow = "wrap",
        nounset: bool = False,
        readonly: bool = False,
        max_work: int | None = None,
        extglob: bool = False,
        strict: bool = False,
        functions: aliases.Functions = None,
        literal_keys: bool = False,
    ) -> None:
        check_variables(variables)
        flags = expression_flags(expanded, strict, literal_keys)
        options = checked_options(
            dialect, overflow, nounset, bool(readonly), max_work, extglob, functions, flags
        )
        variables = {} if variables is None else variables
        _set_host(self, Host(variables, _checked_args(args), run_command, on_warning, options))

    @property
    def variables(self) -> Any:
        """The mapping or store that was given, or a new dict."""
        return host_of(self).variables

    @property
    def args(self) -> tuple[str, ...]:
        """The positional parameters, from ``$1`` on. Assign to it for ``set --`` or ``shift``."""
        return host_of(self).args

    @args.setter
    def args(self, args: Iterable[str | int]) -> None:
        old = host_of(self)
        hooks = old.run_command, old.on_warning
        _set_host(self, Host(old.variables, _checked_args(args), *hooks, old.options, old.declared))

    def configure(self, **keywords: Any) -> None:
        """Changes the options and hooks that are given, as ``set -u`` or ``shopt`` would.

        A call that is running keeps those that it started with.
        """
        old = host_of(self)
        run_command = keywords.pop("run_command", old.run_command)
        on_warning = keywords.pop("on_warning", old.on_warning)
        options = options_from(old.options.keywords() | keywords)
        host = Host(old.variables, old.args, run_command, on_warning, options, old.declared)
        _set_host(self, host)

    @accelerated
    def evaluate(self, text: str) -> int:
        """``$(( text ))``"""
        return evaluate_in_host(host_of(self), checked_text(text), 0)

    @accelerated
    def test(self, text: str) -> bool:
        """``(( text ))``: whether the value is not 0."""
        return evaluate_in_host(host_of(self), checked_text(text), 0) != 0

    @accelerated
    def let(self, *texts: str) -> bool:
        """``let``: evaluates each text, unexpanded, and tells whether the last one is not 0."""
        if texts[:1] == ("--",):
            texts = texts[1:]
        if not texts:
            raise EXPRESSION_EXPECTED.error()
        host = host_of(self)
        for place, text in enumerate(texts):
            try:
                number = evaluate_in_host(host, checked_text(text), codes.EXPANDED)
            except ArithSyntaxError as error:
                if len(texts) > 1 and error.expression in text:
                    error._sharith_let = (
                        texts[max(place - 1, 0) : place + _MOST_WORDS],
                        min(place, 1),
                    )
                raise
        return number != 0

    def expand(self, text: str) -> str:
        """Expands a template as bash does the body of a here-document."""
        return fill_in_host(host_of(self), checked_text(text))

    async def evaluate_async(self, text: str) -> int:
        """``evaluate``, where a hook may be a coroutine function. It uses no thread."""
        if type(text) is not str:
            text = checked_text(text)
        warnings: list[Any] = []
        host = host_of(self)
        try:
            if ("$" not in text and "`" not in text) or not _has_commands(host, text):
                number = evaluate_in_host(host, text, 0, warnings)
            else:
                evaluator = evaluator_for(host, unawaited=warnings)
                number = await finish_async(evaluator.text(text), evaluator.serve)
        except BaseException as error:
            await settle(warnings, error)
            raise
        if warnings:
            await settle(warnings)
        return number

    async def expand_async(self, text: str) -> str:
        """``expand``, where a hook may be a coroutine function. It uses no thread."""
        warnings: list[Any] = []
        try:
            evaluator = evaluator_for(host_of(self), for_template=True, unawaited=warnings)
            task = evaluator.filled(checked_text(text))
            filled = await finish_async(task, evaluator.serve)
        except BaseException as error:
            await settle(warnings, error)
            raise
        await settle(warnings)
        return filled

    @accelerated
    def assign(self, name: str, value: aliases.Assignable, *, append: bool = False) -> None:
        """``name=value``, or with ``append``, ``name+=value``.

        ``name`` may have a subscript. A list, an ``IndexedArray`` or a dict assigns a whole array.
        """
        evaluator = evaluator_for(host_of(self))
        evaluator.finish(assign(evaluator.scope, checked_text(name), value, append))

    def declare(
        self,
        name: str,
        value: aliases.Assignable | None = None,
        *,
        integer: bool | None = None,
        readonly: bool | None = None,
        nameref: bool | None = None,
    ) -> None:
        """``declare``. True gives an attribute (``-i``), False takes it away (``+i``).

        The value of a nameref is the name that it refers to. Any other goes through ``assign``.
        """
        host = host_of(self)
        scope, attributes = evaluator_for(host).scope, (integer, readonly, nameref)
        declare(scope, host.declared, checked_text(name), value, *attributes, self.assign)

    def __getstate__(self) -> Any:
        return shell_state(self)

    def __setstate__(self, state: Any) -> None:
        restore_shell(self, state)

    def __deepcopy__(self, memo: dict[int, Any]) -> Shell:
        import copy  # which has called us, and would slow down our own import

        subshell = memo[id(self)] = object.__new__(type(self))
        if host_of(self).variables is os.environ:  # whose own copy would still change the process
            memo[id(os.environ)] = dict(os.environ)
        subshell.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return subshell
