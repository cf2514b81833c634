"""The one-call functions: evaluate, expand, explain, parse and find_end."""

from __future__ import annotations

from ._cache import Cache
from ._limits import DEFAULT_MAX_WORK
from ._options import DEFAULTS, Options, checked_text
from ._runtime.driver import Call
from ._runtime.quick import quick_function
from ._tasks import finish
from ._variables.mapping_store import as_store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._engine.interface import Quick
    from ._explain.explanation import Explanation
    from ._options import Dialect, Overflow
    from ._variables.mapping_store import Variables
    from .tree import Node


def _with_options(key: tuple[Any, ...]) -> tuple[Quick, Options]:
    options = Options(*key[1:])
    return quick_function(key[0], options), options


quick_by_default: Cache[str, Quick] = Cache(lambda text: quick_function(text, DEFAULTS))
quick_by_options = Cache(_with_options)
"""The key is the text, then the arguments of Options."""


def evaluate(
    text: str,
    variables: Variables = None,
    *,
    expanded: bool = False,
    dialect: Dialect = "bash",
    overflow: Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
) -> int:
    """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
    if type(text) is not str:
        text = checked_text(text)
    if (
        expanded
        or nounset
        or readonly
        or dialect != "bash"
        or overflow != "wrap"
        or max_work is not DEFAULT_MAX_WORK
    ):
        if type(max_work) is not int:  # as a key, 500.0 would pass for 500
            max_work = Options(max_work=max_work).max_work
        quick, options = quick_by_options[
            text, expanded, dialect, overflow, nounset, readonly, max_work
        ]
    else:
        quick, options = quick_by_default[text], DEFAULTS
    value = quick(variables)
    if value is None:
        return finish(Call(as_store(variables), options).text(text, options.expanded))
    return value


def expand(
    text: str,
    variables: Variables = None,
    *,
    dialect: Dialect = "bash",
    overflow: Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
) -> str:
    """Expands a template as bash does the body of a here-document, where quotes are plain text."""
    options = Options(False, dialect, overflow, nounset, readonly, max_work)
    return finish(Call(as_store(variables), options).document(checked_text(text)))


def explain(
    text: str,
    variables: Variables = None,
    *,
    expanded: bool = False,
    dialect: Dialect = "bash",
    overflow: Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
) -> Explanation:
    """How ``evaluate`` gets its value or its ``ArithError``. It changes no variable."""
    from ._explain.tracer import explain_text

    options = Options(expanded, dialect, overflow, nounset, readonly, max_work)
    return explain_text(checked_text(text), as_store(variables), options)


def parse(
    text: str, *, expanded: bool = False, dialect: Dialect = "bash", overflow: Overflow = "wrap"
) -> Node:
    """The syntax tree, of nodes from ``sharith.tree``. It raises where ``compile`` does."""
    from ._syntax.builder import parse_text

    return parse_text(checked_text(text), Options(expanded, dialect, overflow))


def find_end(text: str, start: int = 0) -> int | None:
    """The index just past the ``$(( ))`` or ``$[ ]`` that begins at ``start``.

    None if it is never closed, or if what begins there is no arithmetic expansion.
    """
    from ._expansion.scanner import Scanner

    if start < 0:
        raise ValueError(f"start must not be negative, not {start}")
    return Scanner(checked_text(text)).arithmetic_end(start)
