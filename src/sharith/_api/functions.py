"""The one-call functions: evaluate, expand, envsubst, explain, parse and find_parts."""

from __future__ import annotations

from collections.abc import Iterable

import sharith

from .._engine.codes import IN_TEMPLATE
from .._evaluator import accelerated, check_stack, evaluate_text, fill_plainly, fill_text
from .._evaluator.evaluator import envsubst_filler
from .._evaluator.rule import Rule
from .._expansion.scanner import Scanner
from .._runtime.options import checked_options, expression_flags, options_among
from .._templates import ENVSUBST, EXTENDED
from .._templates.envsubst import checked_names
from .._texts import checked_text
from . import aliases


@accelerated
def evaluate(
    text: str,
    variables: aliases.Variables = None,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool | None = None,
    max_work: int | None = None,
    extglob: bool = False,
    strict: bool = False,
    functions: aliases.Functions = None,
    literal_keys: bool = False,
) -> int:
    """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
    flags = expression_flags(expanded, strict, literal_keys)
    options = checked_options(
        dialect, overflow, nounset, readonly, max_work, extglob, functions, flags
    )
    return evaluate_text(checked_text(text), variables, options)


@accelerated
def expand(
    text: str,
    variables: aliases.Variables = None,
    *,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int | None = None,
    extglob: bool = False,
    functions: aliases.Functions = None,
) -> str:
    """Expands a template as bash does the body of a here-document, where quotes are plain text."""
    options = checked_options(
        dialect, overflow, nounset, readonly, max_work, extglob, functions, IN_TEMPLATE
    )
    return fill_text(checked_text(text), variables, options)


@accelerated
def envsubst(
    text: str,
    variables: aliases.Variables = None,
    *,
    only: Iterable[str] | None = None,
    extended: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "raise",
    nounset: bool = True,
    readonly: bool = False,
    max_work: int | None = None,
    extglob: bool = False,
    functions: aliases.Functions = None,
) -> str:
    """Replaces ``$name``, ``${name}``, ``${name:-word}`` and its kin, and ``$(( ))``.

    With ``only``, other names are copied. An unset name is an error, and a value is only data.
    ``extended`` adds bash's other operators, and ``$$`` for a dollar. No variable is changed.
    """
    options = checked_options(
        dialect, overflow, nounset, readonly, max_work, extglob, functions, IN_TEMPLATE
    )
    syntax = EXTENDED if extended else ENVSUBST
    text, kind = checked_text(text), syntax if only is None else (syntax, checked_names(only))
    filled = fill_plainly(text, kind, variables, options)
    if filled is None:
        check_stack()
        filled = envsubst_filler(text, kind, variables, options).fill()
    return filled


def explain(
    text: str,
    variables: aliases.Variables = None,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool | None = None,
    max_work: int | None = None,
    extglob: bool = False,
    strict: bool = False,
    functions: aliases.Functions = None,
    literal_keys: bool = False,
) -> sharith.Explanation:
    """How ``evaluate`` gets its value or its ``ArithError``. It changes no variable."""
    from .._explain.tracer import explain_text

    check_stack()
    return explain_text(checked_text(text), variables, options_among(locals()).in_effect())


def parse(
    text: str,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    strict: bool = False,
    functions: aliases.Functions = None,
) -> sharith.tree.Node:
    """The syntax tree, of nodes from ``sharith.tree``. It raises where ``compile`` does."""
    from .._syntax.builder import tree_of

    rule = Rule(checked_text(text), options_among(locals()))
    return tree_of(checked_text(text), rule.source, rule.flags, rule.functions)


def find_parts(text: str, start: int = 0) -> tuple[tuple[str, ...], int] | None:
    """The text inside the ``$(( ))``, ``$[ ]`` or ``(( ))`` at ``start``, and the index past it.

    That of ``(( ))`` is cut at each ``;`` at which ``for`` cuts it. None if what begins there is no
    arithmetic. If more input could close it, that is an ``ExpansionError`` whose code is
    ``unclosed``.
    """
    if start < 0:
        raise ValueError(f"start must not be negative, not {start}")
    return Scanner(checked_text(text)).arithmetic_parts(start)
