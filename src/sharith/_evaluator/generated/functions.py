"""Makes the function for an expression, for a template, and for a text that one of those meets."""

from __future__ import annotations

import _ast as ast
import sys
from collections.abc import Callable
from types import CodeType, CoroutineType, FunctionType
from typing import Any

from ..._engine import codes
from ..._engine.cache import Cache, are_crowded
from ..._expansion import needs_expansion, parsed
from ..._expansion.slices import substring, substring_start
from ..._int64 import parse_decimal, wrap
from ..._limits import MAX_LENGTH
from ..._runtime.context import Context
from ..._runtime.options import Options
from ..._syntax.strict import check_calls, check_text
from ..._templates.pieces import Cut
from ..evaluator import Evaluator
from ..host import DICTS, Host, is_inlined
from . import helpers
from .access import HOST, LOG, VARIABLES, OnDict, OnStore
from .body import (
    Body,
    Unusual,
    attribute,
    call,
    compare,
    empty_list,
    has_type,
    joined,
    name,
    node,
    not_,
)
from .programs import Text
from .replay import Replay
from .words import Writer

threshold: float = 4
"""The Evaluator's runs of a text that come before its function is made. Tests set it to 0."""

NEVER = float("inf")
LONGEST_TEXT = 1000
_LEAST_SHARE = 20  # the length of a number
_LEAST_ITEMS = 4  # so that the share shrinks from one inner text to the next, and they end
_WORTH_MORE = 32
_SHORTCUT_SIZE = 14_000  # in bytes, at most
_VALUES_ARE_LIMITED = codes.STRICT | codes.POSIX

Generated = Callable[..., Any]


class Candidate:
    """A text that may get a function. Each run without one is taken off its `wait`."""

    wait: float
    _has_waited_again = False

    def is_due(self) -> bool:
        """Once the wait is over. A function that pushes other texts out has to be worth more."""
        if threshold and are_crowded() and not self._has_waited_again:
            self.wait, self._has_waited_again = _WORTH_MORE * threshold, True
            return False
        self.wait = NEVER
        return True


def weight_of(function: Any) -> int:
    """The most bytes that it takes."""
    code: CodeType = function.__code__
    constants = [each for each in code.co_consts if type(each) in (str, tuple)]
    # Its table of lines is half as long. Before Python 3.11 the code lies outside the object.
    code_size = sys.getsizeof(code, 0) if sys.version_info >= (3, 11) else 0
    size = 700 + (code_size or 200 + len(code.co_code)) * 3 // 2 + 24 * len(code.co_consts)
    size += sum(sys.getsizeof(each, 100) for each in constants)
    return size + _SHORTCUT_SIZE * len(function.__defaults__[-1])


def _writer(flags: int, options: Options, is_on_dict: bool, is_outermost: bool) -> Writer:
    body = Body()
    access = OnDict(body) if is_on_dict else OnStore(body, is_outermost)
    return Writer(flags, options.functions, body, access)


def _function(writer: Writer, parameters: tuple[str, ...], *defaults: object) -> Generated:
    helpers.fill_small()
    code = writer.body.compiled((*parameters, "shortcuts"))
    return FunctionType(code, _GLOBALS, None, (*defaults, tuple(writer.shortcuts)))


def _share(work: int, writer: Writer) -> int:
    share = min(work - writer.work, MAX_LENGTH - LONGEST_TEXT) // max(writer.items, _LEAST_ITEMS)
    if share < _LEAST_SHARE:
        raise Unusual
    return share


# The caller's own text


def start_again(
    text: str, flags: int, variables: Any, host: Host, unawaited: Any, log: list[Any] | None
) -> Any:
    context = Context(host.options.with_flags(flags), host.on_warning, unawaited)
    evaluator = Evaluator(context, variables, host)
    if log and log[1:]:
        Replay(evaluator, log)
    return evaluator.finish(
        evaluator.filled(text) if flags & codes.IN_TEMPLATE else evaluator.text(text)
    )


def _outermost(
    text: str,
    options: Options,
    variables: Any,
    write: Callable[[Writer], ast.expr],
    after: Any,
    takes_any_variables: bool = False,
) -> Generated | None:
    """`after` is called, as `start_again` is, if it gives up."""
    functions, flags = options.functions or {}, options.flags
    # Such a function may look at the variables, so they have to be up to date.
    has_calls = any(each in text and not is_inlined(functions[each]) for each in functions)
    is_on_dict = type(variables) in DICTS and not has_calls
    if flags & codes.STRICT and "~" in text:
        flags |= helpers.MAY_INVERT
    writer = _writer(flags, options, is_on_dict, is_outermost=True)
    body, share = writer.body, node(0)
    writer.share = share
    with body.within(body.start):
        if not is_on_dict:
            body.set(LOG, empty_list())
        elif takes_any_variables:
            with body.when(not_(has_type(VARIABLES, "dict"))):
                body.give_up_if(compare(call("type", VARIABLES), ast.NotIn, name("DICTS")))
        if has_calls and flags & codes.STRICT:
            table = attribute(attribute(HOST, "options"), "functions")
            body.do(call("check_calls", text, check_text(text, options.flags), table))
    try:
        writer.pay_for(text)
        result = body.let(write(writer))
        writer.access.finish()
        body.give(result)
        share.value = _share(options.max_work, writer)  # type: ignore[attr-defined]
        arguments = text, options.flags, VARIABLES, HOST, name("unawaited"), writer.access.log
        body.catch_giving_up(call("after", *arguments))
        host = Host(None, (), None, None, options)
        return _function(writer, ("variables", "host", "unawaited", "after"), host, None, after)
    except (Unusual, RecursionError):
        return None


def for_expression(
    text: str, options: Options, variables: Any, after: Any = None
) -> Generated | None:
    """It takes the variables, and perhaps a Host and the list for a hook's coroutines.

    With an `after`, they may be of another kind than these, for which it gives up.
    """

    def write(writer: Writer) -> ast.expr:
        if options.flags & codes.EXPANDED or not needs_expansion(text):
            return writer.operators.exact(writer.program(Text(text)))
        formula = parsed.formula(text, options.flags, trusted=True).word
        return writer.operators.exact(writer.formula(formula, is_last=True))

    return _outermost(text, options, variables, write, after or start_again, bool(after))


def for_template(
    text: str, cut: Cut, options: Options, variables: Any, after: Any
) -> Generated | None:
    def write(writer: Writer) -> ast.expr:
        parts: list[Any] = []
        for plain, work, expansion in cut[0]:
            writer.work += work
            parts.append(plain)
            if isinstance(expansion, str):
                parts.append(writer.name_in_template(expansion))
            elif expansion:
                parts.append(writer.body.let(writer.text(expansion)))
        return joined(parts)

    return _outermost(text, options, variables, write, after)


# Values that are texts


class _Inner(Candidate):
    def __init__(self, key: object) -> None:
        self.wait, self.items, self.work = threshold, 0, 0
        self.function: Generated | None = None

    def generate(self, text: str, flags: int, is_on_dict: bool) -> None:
        writer = _writer(flags & ~helpers.MAY_WRITE, Options(), is_on_dict, is_outermost=False)
        writer.may_write &= not is_on_dict or bool(flags & helpers.MAY_WRITE)
        writer.pay_for(text)
        result = writer.body.let(writer.operators.exact(writer.program(Text(text))))
        writer.access.finish()
        writer.body.give(result)
        self.work, self.items = writer.work, max(writer.items, _LEAST_ITEMS)
        self.function = _function(writer, ("variables", "host", "share", "log"))


_inner_texts: Cache[tuple[str, int, bool], _Inner] = Cache(
    _Inner,
    lambda key, inner: 100 + 4 * len(key[0]) + (weight_of(inner.function) if inner.function else 0),
)


def _with_function(text: str, flags: int, is_on_dict: bool) -> _Inner:
    """Counts a run of a text that has none yet, and gives up unless one is due."""
    if flags & _VALUES_ARE_LIMITED or len(text) > LONGEST_TEXT:
        raise Unusual
    key = text, flags, is_on_dict
    inner = _inner_texts[key]
    inner.wait -= 1
    if inner.wait >= 0 or not inner.is_due():
        raise Unusual
    try:
        inner.generate(*key)
    except RecursionError:
        raise Unusual from None
    _inner_texts.weigh_again(key)
    return inner


def number(value: Any, flags: int, variables: Any, host: Host, share: int, log: Any) -> int:
    """Of a value that has been loaded."""
    if type(value) is not str:
        return 0 if value is None and not flags & codes.NOUNSET else helpers.integer(value, flags)
    if value < ":":
        if value.isdigit() and value.isascii() and len(value) < 19 and value >= "1":
            return int(value)  # the usual case of the next, with no call
        if (decimal := parse_decimal(value)) is not None:
            return decimal
    inner = _inner_texts.get((value, flags, log is None))
    if inner is None or inner.function is None:
        inner = _with_function(value, flags, log is None)
    share = (share - inner.work) // inner.items
    if share < _LEAST_SHARE:
        raise Unusual
    return inner.function(variables, host, share, log)  # type: ignore[misc, no-any-return]


_FROM_HELPERS = """ARRAYS SCALARS SMALL check_declared check_letters check_place divided edited
    element element_count fitting from_end hole integer power result set_element store_of value"""
_OTHERS: list[Any] = [abs, dict, int, len, list, str, type, Unusual]
_OTHERS += [check_calls, number, substring, substring_start, wrap]
_GLOBALS = {
    "__builtins__": {},
    "__name__": __name__,  # by which a warning finds the caller's own frame
    "DICTS": DICTS,
    "CoroutineType": CoroutineType,
    **{each.__name__: each for each in _OTHERS},
    **{each: getattr(helpers, each) for each in _FROM_HELPERS.split()},
}
