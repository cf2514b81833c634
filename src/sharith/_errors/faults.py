"""Every fault: its code, its class of error, and its words. docs/api.md lists the codes."""

from __future__ import annotations

from collections.abc import Iterable

from .._engine import codes
from .._engine.interface import Instruction
from .._limits import (
    ALWAYS_CHECKED_LENGTH,
    MAX_FILLED_LENGTH,
    MAX_LENGTH,
    MAX_RULE_LENGTH,
    MAX_TEMPLATE_LENGTH,
)
from .classes import (
    ArithError,
    ArithOverflowError,
    ArithSyntaxError,
    DivisionByZeroError,
    ExpansionError,
    LimitError,
    ReadonlyVariableError,
    UnboundVariableError,
    WrongTypeError,
)
from .frames import Frame


class Fault:
    __slots__ = ("code", "kind", "reason")

    def __init__(self, code: str, kind: type[ArithError], reason: str) -> None:
        self.code, self.kind, self.reason = code, kind, reason

    def about(self, detail: object) -> Fault:
        """With the {} of the reason filled in."""
        return Fault(self.code, self.kind, self.reason.format(detail))

    def error(
        self, message: str | None = None, expression: str = "", token: str = "", position: int = 0
    ) -> ArithError:
        # Without __init__, which would take as long as all the rest.
        error = self.kind.__new__(self.kind, self.reason if message is None else message)
        error.__dict__ = {
            "code": self.code,
            "reason": self.reason,
            "expression": expression,
            "token": token,
            "position": position,
        }
        return error

    def error_about(self, subject: str) -> ArithError:
        return self.error(f"{subject}: {self.reason}")

    def error_at(
        self, text: str, at: int, prefix: str | None = None, subject: str | None = None
    ) -> ArithError:
        """The message names the `subject` if there is one, and else the text and the token."""
        expression, token = text.lstrip(" \t"), text[at:]
        if subject is None:
            shown = f"{prefix}: {expression}" if prefix else expression
            message = f'{shown}: {self.reason} (error token is "{token}")'
        else:
            message = f"{subject}: {self.reason}"
        return self.error(message, expression, token, len(expression) - len(token))


def _syntax(code: str, reason: str) -> Fault:
    return Fault(code, ArithSyntaxError, reason)


def _expansion(code: str, reason: str) -> Fault:
    return Fault(code, ExpansionError, reason)


# Arithmetic
OPERAND_EXPECTED = _syntax("operand-expected", "syntax error: operand expected")
INVALID_OPERATOR = _syntax("invalid-operator", "syntax error: invalid arithmetic operator")
TRAILING_TOKEN = _syntax("trailing-token", "syntax error in expression")
EXPRESSION_EXPECTED = _syntax("expression-expected", "expression expected")
STEP_NEEDS_VARIABLE = _syntax("step-needs-variable", "{}: assignment requires lvalue")
NOT_POSIX = _syntax("not-posix", "{} is not in POSIX")
DIVISION_BY_ZERO = Fault("division-by-zero", DivisionByZeroError, "division by 0")
NEGATIVE_EXPONENT = Fault("negative-exponent", ArithError, "exponent less than 0")
OVERFLOW = Fault("overflow", ArithOverflowError, "integer overflow")
BAD_SHIFT = Fault("overflow", ArithOverflowError, "integer overflow or shift count out of range")

# Variables
UNBOUND = Fault("unbound-variable", UnboundVariableError, "unbound variable")
READONLY = Fault("readonly-variable", ReadonlyVariableError, "readonly variable")
BAD_SUBSCRIPT = Fault("bad-subscript", ArithError, "bad array subscript")
INVALID_IDENTIFIER = _syntax("invalid-name", "not a valid identifier")
UNUSABLE_NAMEREF = Fault("invalid-name", ArithError, "not a valid identifier")
INVALID_NAMEREF = _syntax("invalid-name", "invalid variable name for name reference")
CIRCULAR_NAMEREF = Fault("circular-nameref", ArithError, "circular name reference")
SELF_NAMEREF = Fault("circular-nameref", ArithError, "nameref variable self references not allowed")
ARRAY_NAMEREF = Fault("cannot-assign", ArithError, "reference variable cannot be an array")
LIST_TO_ELEMENT = Fault("cannot-assign", ArithError, "cannot assign list to array member")
OTHER_ARRAY_KIND = Fault("cannot-assign", ArithError, "cannot convert {} array")
ARRAY_IN_ENVIRON = Fault("cannot-assign", ArithError, "os.environ cannot hold an array")
MISSING_METHOD = Fault("missing-store-method", ArithError, "{}")

# Expansions
BAD_SUBSTITUTION = _expansion("bad-substitution", "bad substitution")
UNCLOSED = _expansion("unclosed", "unexpected EOF while looking for matching `{}'")
NO_CLOSING = _expansion("unclosed", "bad substitution: no closing {}")
UNSUPPORTED = _expansion("unsupported", "{} is not supported")
UNSUPPORTED_TILDE = _expansion(
    "unsupported", "of tilde expansion, only ~ with HOME set is supported"
)
COMMAND_IN_VALUE = _expansion("command-in-value", "a command inside a value is never run")
NO_COMMAND_HOOK = _expansion(
    "no-command-hook", "command substitution needs a Shell with run_command"
)
INVALID_INDIRECTION = _expansion("invalid-indirection", "invalid indirect expansion")
INVALID_NAME = _expansion("invalid-name", "invalid variable name")
PARAMETER_NOT_SET = _expansion("parameter-not-set", "{}")
CANNOT_ASSIGN = _expansion("cannot-assign", "{}")
BAD_LENGTH_SUBSCRIPT = _expansion("bad-subscript", "bad array subscript")
NEGATIVE_LENGTH = _expansion("negative-length", "substring expression < 0")

# What envsubst refuses
UNFILLABLE = _expansion("unsupported", "{}")
ONLY_IN_A_SHELL = UNFILLABLE.about("a template has no arrays and no indirection")
PAST_THE_END = UNFILLABLE.about("the offset is at or past the end of the value")
NOT_DIGITS = Fault("not-decimal", ArithError, "the value is not digits of the base before it")
MISPLACED_VALUE = Fault("not-decimal", ArithError, "a value is a number, and cannot {}")

# Limits
TOO_LONG = Fault("too-long", LimitError, f"{{}} is longer than {MAX_LENGTH:,} characters")
RULE_TOO_LONG = Fault(
    "too-long", LimitError, f"the rule is longer than {MAX_RULE_LENGTH:,} characters"
)
TEMPLATE_TOO_LONG = Fault(
    "too-long", LimitError, f"the template is longer than {MAX_TEMPLATE_LENGTH:,} characters"
)
FILLED_TOO_LONG = Fault(
    "too-long", LimitError, f"the filled template is longer than {MAX_FILLED_LENGTH:,} characters"
)
TOO_MANY_DIGITS = Fault("too-long", LimitError, "Python prints no int so long: pass it as a str")
TOO_MUCH_WORK = Fault(
    "too-much-work", LimitError, "the evaluation needs more work than max_work={:,} allows"
)
TOO_DEEP = Fault("too-deep", LimitError, f"{{}} nested more than {codes.MAX_NESTING:,} deep")
TOO_ENTANGLED = Fault("too-deep", LimitError, "quotes and brackets are too entangled to be matched")
RECURSION = Fault("recursion", LimitError, "expression recursion level exceeded")

# What strict refuses
EMPTY_RULE = _syntax("empty-rule", "the rule is empty")
OCTAL_LITERAL = _syntax("octal-literal", "a leading 0 makes a number octal")
CHAINED_COMPARISON = _syntax("chained-comparison", "comparisons do not chain")
BARE_COMPARISON = _syntax("bare-comparison", "a comparison binds before {}")
STRAY_COMMA = _syntax("stray-comma", "the comma drops what is before it")
ZERO_FRACTION = _syntax("zero-fraction", "this fraction gives 0")
CONSTANT_CONDITION = _syntax("constant-condition", "this number is a condition that always holds")
DATE = _syntax("date", "a date is no number")
INVERTED_TRUTH = _syntax("inverted-truth", "~ of a truth is always true")
USE_NOT = "~ flips every bit, so it is true for 0 and 1: logical not is !"
BAD_CALL = _syntax("bad-call", "{} cannot take these arguments")
NEGATIVE_INDEX = Fault("bad-subscript", ArithError, "bad array subscript: the index is {}")
ASSIGNMENT = Fault("readonly-variable", ReadonlyVariableError, "the rule may not assign")
OPAQUE_SUBSCRIPT = _expansion("opaque-subscript", "a subscript may expand only a $name on its own")
UNSET_ELEMENT = Fault("unset-element", UnboundVariableError, "unset element")
WHOLE_ARRAY = Fault("whole-array", ArithError, "an array needs a subscript")
NOT_DECIMAL = Fault("not-decimal", ArithError, "{} is not a decimal integer")
WRONG_TYPE = Fault("wrong-type", WrongTypeError, "{}")

_COMPILED = {
    codes.FAULT_OPERAND_EXPECTED: OPERAND_EXPECTED,
    codes.FAULT_INVALID_OPERATOR: INVALID_OPERATOR,
    codes.FAULT_TRAILING_TOKEN: TRAILING_TOKEN,
    codes.FAULT_MISSING_PARENTHESIS: _syntax("missing-parenthesis", "missing `)'"),
    codes.FAULT_EXPRESSION_EXPECTED: EXPRESSION_EXPECTED,
    codes.FAULT_COLON_EXPECTED: _syntax(
        "colon-expected", "`:' expected for conditional expression"
    ),
    codes.FAULT_NOT_A_VARIABLE: _syntax("not-a-variable", "attempted assignment to non-variable"),
    codes.FAULT_INCREMENT_LVALUE: STEP_NEEDS_VARIABLE.about("++"),
    codes.FAULT_DECREMENT_LVALUE: STEP_NEEDS_VARIABLE.about("--"),
    codes.FAULT_BAD_SUBSCRIPT: _syntax("bad-subscript", "bad array subscript"),
    codes.FAULT_DIGIT_TOO_GREAT: _syntax("digit-too-great", "value too great for base"),
    codes.FAULT_INVALID_BASE: _syntax("invalid-base", "invalid arithmetic base"),
    codes.FAULT_INVALID_CONSTANT: _syntax("invalid-constant", "invalid integer constant"),
    codes.FAULT_INVALID_NUMBER: _syntax("invalid-number", "invalid number"),
    codes.FAULT_LITERAL_OVERFLOW: OVERFLOW,
    codes.FAULT_TOO_DEEP: TOO_DEEP.about("expression is"),
    codes.FAULT_POSIX_POWER: NOT_POSIX.about("the ** operator"),
    codes.FAULT_POSIX_STEP: NOT_POSIX.about("++ or --"),
    codes.FAULT_POSIX_COMMA: NOT_POSIX.about("the comma operator"),
    codes.FAULT_POSIX_BASE: NOT_POSIX.about("base#n"),
    codes.FAULT_POSIX_BARE_HEX: NOT_POSIX.about("0x without digits"),
    codes.FAULT_POSIX_ARRAY: NOT_POSIX.about("an array"),
    codes.FAULT_POSIX_EMPTY: NOT_POSIX.about("an empty expression"),
    codes.FAULT_POSIX_CALL: NOT_POSIX.about("a call"),
}

_IN_BASH_5_3 = {
    fault: _syntax(fault.code, "arithmetic " + fault.reason)
    for fault in (OPERAND_EXPECTED, INVALID_OPERATOR, TRAILING_TOKEN)
}


def fault_of(instruction: Instruction, flags: int) -> Fault:
    """Why the machine stopped at that instruction, in the words of the dialect."""
    op, _, _, detail = instruction
    if op == codes.OP_FAIL:
        fault = _COMPILED[detail]
        return _IN_BASH_5_3.get(fault, fault) if flags & codes.BASH_5_3 else fault
    if op == codes.OP_CHECK:
        return BAD_SHIFT if detail in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT) else OVERFLOW
    is_power = op in (codes.OP_POWER, codes.OP_POWER + codes.OP_IMMEDIATE)
    return NEGATIVE_EXPONENT if is_power else DIVISION_BY_ZERO


def syntax_error(
    failure: Instruction, text: str, flags: int, functions: Iterable[str] | None = None
) -> ArithError:
    """For a text that is checked without being run."""
    _, end, at, _ = failure
    error = fault_of(failure, flags).error_at(text[:end], at)
    error._sharith_frame, error._sharith_flags = Frame(text), flags
    error._sharith_function_names = tuple(functions or ())
    return error


def check_length(length: int, what: str) -> None:
    if length > MAX_LENGTH:
        raise TOO_LONG.about(what).error()


def check_affordable(text: str, max_work: int) -> None:
    """Reading a long text takes seconds, which is wasted on one that can never run."""
    check_length(len(text), "the expression")
    if len(text) > max(max_work, ALWAYS_CHECKED_LENGTH):
        raise TOO_MUCH_WORK.about(max_work).error()
