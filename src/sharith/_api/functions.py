"""The one-call functions: evaluate, expand, envsubst, explain, parse, find_end and find_parts."""

from __future__ import annotations

from collections.abc import Iterable

from .._evaluator import accelerated, check_stack, evaluate_text, fill_text
from .._evaluator.rule import Rule
from .._lazy import LazyModule
from .._limits import DEFAULT_MAX_WORK
from .._options import checked_options, checked_text, in_effect
from .._templates import ENVSUBST, EXTENDED, HERE_DOCUMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import tree
    from .._expansion import scanner
    from .._explain import explanation, tracer
    from .._syntax import builder
    from .._templates import envsubst as envsubst_templates
    from . import aliases
else:
    aliases = LazyModule("sharith._api.aliases")
    tree = LazyModule("sharith.tree")
    scanner = LazyModule("sharith._expansion.scanner")
    explanation = LazyModule("sharith._explain.explanation")
    tracer = LazyModule("sharith._explain.tracer")
    builder = LazyModule("sharith._syntax.builder")
    envsubst_templates = LazyModule("sharith._templates.envsubst")


@accelerated
def evaluate(
    text: str,
    variables: aliases.Variables = None,
    *,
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
) -> int:
    """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
    text = checked_text(text)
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
    return evaluate_text(text, variables, *options)


@accelerated
def expand(
    text: str,
    variables: aliases.Variables = None,
    *,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
    extglob: bool = False,
    functions: aliases.Functions = None,
) -> str:
    """Expands a template as bash does the body of a here-document, where quotes are plain text."""
    options = checked_options(
        expanded=False,
        dialect=dialect,
        overflow=overflow,
        nounset=nounset,
        readonly=readonly,
        max_work=max_work,
        extglob=extglob,
        strict=False,
        functions=functions,
        literal_keys=False,
    )
    return fill_text(checked_text(text), HERE_DOCUMENT, variables, *options)


@accelerated
def envsubst(
    text: str,
    variables: aliases.Variables = None,
    *,
    only: Iterable[str] | None = None,
    extended: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
    extglob: bool = False,
    functions: aliases.Functions = None,
) -> str:
    """Replaces ``$name``, ``${name}``, ``${name:-word}`` and its kin, and ``$(( ))``.

    Nothing else is special. With ``only``, an expansion that shows any other name stays whole.
    ``extended`` adds bash's other operators, ``$$`` for a dollar and nested braces in a default.
    """
    options = checked_options(
        expanded=False,
        dialect=dialect,
        overflow=overflow,
        nounset=nounset,
        readonly=readonly,
        max_work=max_work,
        extglob=extglob,
        strict=False,
        functions=functions,
        literal_keys=False,
    )
    text = checked_text(text)
    syntax = EXTENDED if extended else ENVSUBST
    kind = syntax if only is None else (syntax, envsubst_templates.checked_names(only))
    return fill_text(text, kind, variables, *options)


def explain(
    text: str,
    variables: aliases.Variables = None,
    *,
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
) -> explanation.Explanation:
    """How ``evaluate`` gets its value or its ``ArithError``. It changes no variable."""
    flags, max_work, table = checked_options(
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
    check_stack()
    return tracer.explain_text(checked_text(text), variables, in_effect(flags), max_work, table)


def parse(
    text: str,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    strict: bool = False,
    functions: aliases.Functions = None,
) -> tree.Node:
    """The syntax tree, of nodes from ``sharith.tree``. It raises where ``compile`` does."""
    options = checked_options(
        expanded=expanded,
        dialect=dialect,
        overflow=overflow,
        nounset=False,
        readonly=False,
        max_work=DEFAULT_MAX_WORK,
        extglob=False,
        strict=strict,
        functions=functions,
        literal_keys=False,
    )
    rule = Rule(checked_text(text), *options)
    return builder.tree_of(checked_text(text), rule.source, rule.flags, rule.functions)


def find_end(text: str, start: int = 0) -> int | None:
    """The index just past the ``$(( ))`` or ``$[ ]`` that begins at ``start``.

    None if it is never closed, or if what begins there is no arithmetic expansion.
    """
    return scanner.Scanner(checked_text(text)).arithmetic_end(_checked_start(start))


def find_parts(text: str, start: int = 0) -> tuple[tuple[str, ...], int] | None:
    """The text inside the ``$(( ))``, ``$[ ]`` or ``(( ))`` at ``start``, and the index past it.

    That of ``(( ))`` is cut at each ``;`` at which ``for`` cuts it. None if what begins there is no
    arithmetic. If more input could close it, that is an ``ExpansionError`` whose code is
    ``unclosed``.
    """
    return scanner.Scanner(checked_text(text)).arithmetic_parts(_checked_start(start))


def _checked_start(start: int) -> int:
    if start < 0:
        raise ValueError(f"start must not be negative, not {start}")
    return start
