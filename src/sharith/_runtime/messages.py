"""Words the engine's faults as bash does."""

from __future__ import annotations

from .._engine import codes
from .._errors import (
    ArithError,
    ArithOverflowError,
    ArithSyntaxError,
    DivisionByZeroError,
    LimitError,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._engine.interface import Instruction

_SYNTAX = {
    codes.FAULT_OPERAND_EXPECTED: "syntax error: operand expected",
    codes.FAULT_INVALID_OPERATOR: "syntax error: invalid arithmetic operator",
    codes.FAULT_TRAILING_TOKEN: "syntax error in expression",
    codes.FAULT_MISSING_PARENTHESIS: "missing `)'",
    codes.FAULT_EXPRESSION_EXPECTED: "expression expected",
    codes.FAULT_COLON_EXPECTED: "`:' expected for conditional expression",
    codes.FAULT_NOT_A_VARIABLE: "attempted assignment to non-variable",
    codes.FAULT_INCREMENT_LVALUE: "++: assignment requires lvalue",
    codes.FAULT_DECREMENT_LVALUE: "--: assignment requires lvalue",
    codes.FAULT_BAD_SUBSCRIPT: "bad array subscript",
    codes.FAULT_DIGIT_TOO_GREAT: "value too great for base",
    codes.FAULT_INVALID_BASE: "invalid arithmetic base",
    codes.FAULT_INVALID_CONSTANT: "invalid integer constant",
    codes.FAULT_INVALID_NUMBER: "invalid number",
    codes.FAULT_POSIX_POWER: "the ** operator is not in POSIX",
    codes.FAULT_POSIX_STEP: "++ or -- is not in POSIX",
    codes.FAULT_POSIX_COMMA: "the comma operator is not in POSIX",
    codes.FAULT_POSIX_BASE: "base#n is not in POSIX",
    codes.FAULT_POSIX_BARE_HEX: "0x without digits is not in POSIX",
    codes.FAULT_POSIX_ARRAY: "an array is not in POSIX",
    codes.FAULT_POSIX_EMPTY: "an empty expression is not in POSIX",
}


def _cause(op: int, detail: int) -> tuple[type[ArithError], str]:
    if op == codes.OP_CHECK and detail in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT):
        return ArithOverflowError, "integer overflow or shift count out of range"
    if op == codes.OP_CHECK or detail == codes.FAULT_LITERAL_OVERFLOW:
        return ArithOverflowError, "integer overflow"
    if op in (codes.OP_POWER, codes.OP_POWER + codes.OP_IMMEDIATE):
        return ArithError, "exponent less than 0"
    if op != codes.OP_FAIL:
        return DivisionByZeroError, "division by 0"
    if detail == codes.FAULT_TOO_DEEP:
        return LimitError, f"expression is nested more than {codes.MAX_NESTING:,} deep"
    return ArithSyntaxError, _SYNTAX[detail]


def error_at(
    kind: type[ArithError], reason: str, text: str, at: int, prefix: str = ""
) -> ArithError:
    expression = text.lstrip(" \t")
    token = text[at:]
    message = f'{prefix}{expression}: {reason} (error token is "{token}")'
    position = len(expression) - len(token)
    return kind(message, reason=reason, expression=expression, token=token, position=position)


def failure(instruction: Instruction, text: str, prefix: str = "") -> ArithError:
    """The error for the instruction at which the machine stopped."""
    op, end, at, detail = instruction
    kind, reason = _cause(op, detail)
    return error_at(kind, reason, text[:end] if op == codes.OP_FAIL else text, at, prefix)
