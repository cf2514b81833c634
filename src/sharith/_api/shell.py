"""A shell's state, with the commands that do arithmetic on it."""

from __future__ import annotations

import operator
import os
from collections.abc import Awaitable, Callable, Iterable

from .._engine import codes
from .._errors.faults import EXPRESSION_EXPECTED
from .._evaluator import Host, accelerated, check_stack, evaluate_in_host, fill_text
from .._evaluator.evaluator import Evaluator
from .._lazy import LazyModule
from .._limits import DEFAULT_MAX_WORK, MAX_LENGTH
from .._options import DEFAULT_KEYWORDS, checked_options, checked_text, in_effect, keywords_of
from .._runtime.context import Context
from .._runtime.tasks import finish_async, settle
from .._templates import HERE_DOCUMENT
from .._variables.assignment import assign
from .._variables.declaration import declare
from .._variables.mapping_store import check_variables
from .shell_state import (
    adopt_after_setstate,
    has_host,
    host_of,
    replace_host,
    restore_shell,
    shell_state,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    import copy
    import typing

    from .._expansion import parsed
    from . import aliases, overrides
else:
    copy = LazyModule("copy")
    typing = LazyModule("typing")
    aliases = LazyModule("sharith._api.aliases")
    overrides = LazyModule("sharith._api.overrides")
    parsed = LazyModule("sharith._expansion.parsed")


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
    flags = in_effect(host.flags)
    if flags & codes.EXPANDED or len(text) > min(MAX_LENGTH, host.max_work):
        return False
    # A backslash and a newline may stand between the $ and the parenthesis.
    may_have_some = "$(" in text or "`" in text or "\\\n" in text or flags & codes.BASH_5_3
    return bool(may_have_some) and parsed.formula(text, flags, trusted=True).has_commands


def evaluator_for(
    host: Host, for_template: bool = False, unawaited: list[Awaitable[object]] | None = None
) -> Evaluator:
    check_stack()
    flags = host.flags & ~codes.STRICT if for_template else in_effect(host.flags)
    context = Context(flags, host.max_work, host.functions, host.on_warning, unawaited)
    return Evaluator(context, host.variables, host)


class Shell:
    """Variables with attributes, positional parameters and hooks.

    ``variables`` is the caller's own mapping or ``Store``, not a copy. ``run_command(text)`` gives
    the output of a ``$(...)``, and ``on_warning(message)`` takes what bash would print and go on.
    """

    def __init_subclass__(cls, **keywords: typing.Any) -> None:
        super().__init_subclass__(**keywords)
        if cls.__setstate__ is not Shell.__setstate__:
            adopt_after_setstate(cls)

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
        max_work: int = DEFAULT_MAX_WORK,
        extglob: bool = False,
        strict: bool = False,
        functions: aliases.Functions = None,
        literal_keys: bool = False,
    ) -> None:
        check_variables(variables)
        options = checked_options(
            expanded=expanded,
            dialect=dialect,
            overflow=overflow,
            nounset=nounset,
            readonly=readonly,
            max_work=max_work,
            extglob=extglob,
            strict=strict,
            functions=functions,
            literal_keys=literal_keys,
        )
        variables = {} if variables is None else variables
        self._sharith_host = Host(variables, _checked_args(args), run_command, on_warning, *options)

    @property
    def variables(self) -> typing.Any:
        """The mapping or store that was given, or a new dict."""
        return host_of(self).variables

    @property
    def args(self) -> tuple[str, ...]:
        """The positional parameters, from ``$1`` on. Assign to it for ``set --`` or ``shift``."""
        return host_of(self).args

    @args.setter
    def args(self, args: Iterable[str | int]) -> None:
        # A subclass may assign them before it calls __init__, as a dataclass does.
        host = host_of(self if has_host(self) else Shell())
        options = host.flags, host.max_work, host.functions
        replace_host(self, host, _checked_args(args), host.run_command, host.on_warning, options)

    def configure(self, **keywords: typing.Any) -> None:
        """Changes the options and hooks that are given, as ``set -u`` or ``shopt`` would.

        A call that is running keeps those that it started with.
        """
        host = host_of(self)
        run_command = keywords.pop("run_command", host.run_command)
        on_warning = keywords.pop("on_warning", host.on_warning)
        if unknown := sorted(keywords.keys() - DEFAULT_KEYWORDS.keys()):
            raise TypeError(f"configure() takes options and hooks, and {unknown[0]!r} is neither")
        kept = keywords_of(host.flags, host.max_work, host.functions)
        options = checked_options(**DEFAULT_KEYWORDS | kept | keywords)
        replace_host(self, host, host.args, run_command, on_warning, options)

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
        for text in texts:
            number = evaluate_in_host(host, checked_text(text), codes.EXPANDED)
        return number != 0

    def expand(self, text: str) -> str:
        """Expands a template as bash does the body of a here-document."""
        host = host_of(self)
        options = host.flags & ~codes.STRICT, host.max_work, host.functions
        return fill_text(checked_text(text), HERE_DOCUMENT, host.variables, *options, host)

    async def evaluate_async(self, text: str) -> int:
        """``evaluate``, where a hook may be a coroutine function. It uses no thread."""
        if type(text) is not str:
            text = checked_text(text)
        warnings: list[typing.Any] = []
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
        warnings: list[typing.Any] = []
        try:
            evaluator = evaluator_for(host_of(self), for_template=True, unawaited=warnings)
            task = evaluator.template(checked_text(text), HERE_DOCUMENT)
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
        evaluator = evaluator_for(host)

        def assign_value(reference: str) -> None:
            is_ours = getattr(self.assign, "__func__", None) is _OWN_ASSIGN
            if is_ours or not overrides.call_unless_running(self, self.assign, reference, value):
                evaluator.context.work_left = host.max_work  # as `assign` has it
                evaluator.finish(assign(evaluator.scope, reference, value, append=False))

        attributes = integer, readonly, nameref
        declare(
            evaluator.scope, host.declared, checked_text(name), value, *attributes, assign_value
        )

    def __getstate__(self) -> typing.Any:
        return shell_state(self)

    def __setstate__(self, state: typing.Any) -> None:
        restore_shell(self, state)

    def __deepcopy__(self, memo: dict[int, typing.Any]) -> Shell:
        subshell = memo[id(self)] = object.__new__(type(self))
        if host_of(self).variables is os.environ:  # whose own copy would still change the process
            memo[id(os.environ)] = dict(os.environ)
        subshell.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return subshell


_OWN_ASSIGN = Shell.assign
