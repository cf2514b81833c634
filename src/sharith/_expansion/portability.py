"""Names what an expansion uses that POSIX lacks."""

from __future__ import annotations

from .._engine import codes
from .._engine.programs import program_for
from .._errors import faults
from .._runtime.context import Context
from .edits import PATTERN_QUOTING
from .nodes import (
    DEFAULT_OPERATORS,
    TRIMS,
    Arithmetic,
    Malformed,
    Node,
    Parameter,
    Word,
    constant_text,
    leaves,
    node_error,
)
from .pattern_items import Budget, CharacterSet, Group, Prepaid, extended_items, plain_items

_FORMS = {":": "a substring", "/": "replacement", "@": "a transformation"}
_LONGEST_CHECKED_EARLY = 200  # reading a longer pattern has to be paid for, so it waits for its use


def pattern_extension(pattern: str, flags: int, budget: Budget) -> str | None:
    read = extended_items if flags & codes.EXTGLOB else plain_items
    budget.spend(len(pattern))
    for item in read(pattern, budget):
        if isinstance(item, Group):
            return "an extended pattern"
        if isinstance(item, CharacterSet) and item.extension:
            return item.extension
    return None


def parameter_extension(node: Parameter, flags: int) -> str | None:
    if node.key:
        return "an array"
    if node.prefix == "!":
        return "indirection"
    if node.prefix == "#" and node.name in ("@", "*"):
        return f"the length of ${node.name}"
    if node.operator and node.name in ("@", "*"):
        return f"an operator on ${node.name}"
    if not node.operator or node.operator in DEFAULT_OPERATORS:
        return None
    if node.operator not in TRIMS:
        return _FORMS.get(node.operator[0], "case conversion")
    (word,) = node.operands
    if word.end - word.start > _LONGEST_CHECKED_EARLY:
        return None
    return pattern_extension(constant_text(word, PATTERN_QUOTING) or "", flags, Prepaid())


def _arithmetic_fault(node: Arithmetic, flags: int) -> faults.Fault | None:
    """What its own text shows, whatever the expansions in it may give."""
    text = "".join(part if isinstance(part, str) else "1" for part, _ in leaves(node.body))
    last = program_for(text, flags).last
    return faults.fault_of(last, flags) if last[0] == codes.OP_FAIL else None


def skip(word: Word, context: Context) -> None:
    """For a word that is not expanded. POSIX mode still refuses an extension in it."""
    if not context.flags & codes.POSIX:
        return
    remaining: list[str | Node] = [word]
    while remaining:
        node, fault = remaining.pop(), None
        if isinstance(node, str):
            continue
        if isinstance(node, Word):
            remaining += reversed(node.parts)
        elif isinstance(node, Parameter):
            remaining += node.operands
        elif isinstance(node, Malformed):
            fault = node.fault
        elif isinstance(node, Arithmetic):
            fault = _arithmetic_fault(node, context.flags)
            remaining.append(node.body)
        if fault and fault.code == faults.NOT_POSIX.code:
            raise context.placed(node_error(node, fault))
