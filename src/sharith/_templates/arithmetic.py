"""Puts values into a template's arithmetic as numbers, and keeps them out of its errors."""

import re

from .._engine import codes
from .._engine.python.lexer import parse_number
from .._errors import faults
from .._errors.classes import ArithError
from .._errors.frames import Frame
from .._expansion.nodes import DEFAULT_OPERATORS, Node, Parameter, leaves
from .._expansion.words import Trail
from .._int64 import DIGITS
from .._runtime.context import Context
from .values import check_decimal, value_error

_IN_TOKEN = DIGITS + "#"


def own_and_given(trail: Trail) -> list[str | Node]:
    """The author's text, with each word that was taken, and the expansions that gave a value."""
    found: list[str | Node] = []
    remaining = [part for part, _ in leaves(trail.word)][::-1]
    while remaining:
        part = remaining.pop()
        if not isinstance(part, Parameter) or part.operator not in DEFAULT_OPERATORS:
            found.append(part)
        elif trail.words.get(part.operands[0]):
            remaining += [inner for inner, _ in leaves(part.operands[0])][::-1]
        elif not part.operator.endswith("+"):
            found.append(part)
    return found


class FilledFormula:
    """`text` is to be evaluated. Errors show the same with each value's source in its place."""

    def __init__(self, parts: list[str | Node], trail: Trail, context: Context) -> None:
        self._context = context
        self._parts = parts
        self._texts: list[str] = []
        self._token = ""  # the start of the name or the number that the text so far ends in
        self._last = ""  # its last character that is no blank
        for part in self._parts:
            self._add(part if isinstance(part, str) else self._number(part, trail.results[part]))
        self.text = "".join(self._texts)

    def _ends_in_zero_value(self) -> bool:
        return self._token == "0" and not isinstance(self._parts[len(self._texts) - 1], str)

    def _add(self, text: str) -> None:
        if self._ends_in_zero_value() and text[:1].isdigit():
            self._texts[-1], self._token = " ", ""  # or ${N}10 would be octal
        self._texts.append(text)
        before = text.rstrip(_IN_TOKEN)
        self._token = (text[len(before) :] if before else self._token + text)[:100]
        self._last = text.rstrip()[-1:] or self._last

    def _number(self, node: Node, value: str) -> str:
        name = node.name if isinstance(node, Parameter) else None
        is_edited = not isinstance(node, Parameter) or node.operator not in ("", *DEFAULT_OPERATORS)
        subject = node.source if is_edited or not name else name
        if base := re.match(r"\d+#|0[xX]", self._token):
            self._check_digits(base[0], value, subject, name)
            return value
        check_decimal(self._context, subject, name, value)
        if self._token and not self._token.isdigit():
            raise value_error(faults.MISPLACED_VALUE.about("be part of a name"), subject, name)
        if self._token.startswith("0") and not self._ends_in_zero_value():
            hint = f"that would make it octal: write 10#{node.source} or 8#{node.source}"
            raise value_error(faults.MISPLACED_VALUE.about("follow a 0"), subject, name, hint)
        if not value.startswith("-"):
            return value
        if self._last and self._last in _IN_TOKEN + ")":
            raise value_error(faults.MISPLACED_VALUE.about("give an operator"), subject, name)
        return " " + value  # or x-$N would step x

    def _check_digits(self, base: str, value: str, subject: str, name: str | None) -> None:
        fault = codes.FAULT_DIGIT_TOO_GREAT
        if value and not value.strip(DIGITS):
            fault, _ = parse_number(base + value, self._context.flags & codes.CHECKED)
        if fault == codes.FAULT_LITERAL_OVERFLOW:
            raise value_error(faults.OVERFLOW, subject, name)
        if fault == codes.FAULT_DIGIT_TOO_GREAT:
            raise value_error(faults.NOT_DIGITS, subject, name)

    def without_values(self, error: ArithError, at: int, prefix: str | None) -> ArithError:
        """For an error at that place in the text."""
        if not error.expression or all(isinstance(part, str) for part in self._parts):
            return error
        shown, place = "", None
        for part, text in zip(self._parts, self._texts, strict=True):
            if place is None and at < len(text):
                place = len(shown) + (at if isinstance(part, str) else 0)
            shown += part if isinstance(part, str) else part.source
            at -= len(text)
        fault = faults.Fault(error.code or "", type(error), error.reason)
        hidden = fault.error_at(shown, len(shown) if place is None else place, prefix, error.name)
        hidden.name, hidden._sharith_flags = error.name, error._sharith_flags
        hidden._sharith_frame = Frame(shown)
        hidden._sharith_function_names = error._sharith_function_names
        return hidden
