"""Checks a text's syntax without evaluating it."""

from __future__ import annotations

from .. import _expansion
from .._engine import codes
from .._errors import check_length
from .._options import DEFAULTS, Options
from .._tasks import finish
from .._variables.mapping_store import as_store
from .driver import Call, programs
from .messages import failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._expansion.nodes import Formula


def checked_source(text: str, options: Options) -> str | Formula:
    """Raises on bad syntax. Gives the text without its quotes, or the formula if it expands."""
    check_length(len(text), "the expression")
    if not options.expanded and _expansion.needs_expansion(text):
        formula, fault = _expansion.words.parse_formula(text, options.flags, trusted=True)
        if fault:
            raise _expansion.words.node_error(fault, fault.reason, fault.at)
        if _expansion.words.has_expansions(formula):
            return formula
        text = finish(Call(as_store(None), DEFAULTS).expand(formula))
    last = programs[text, options.flags].last
    if last[0] == codes.OP_FAIL:
        raise failure(last, text)
    return text
