"""The errors about an envsubst template as a whole, with their ways out."""

import re

from .._errors import faults
from .._errors.classes import ArithError
from .._texts import NAME, TRUTH_NUMBERS
from .envsubst import Envsubst
from .extended import Extended
from .values import value_error

Span = tuple[int, int]


class Need:
    """Where an unset name's value is needed. The span is that of an expansion that has it."""

    def __init__(self, span: Span, is_number: bool) -> None:
        self.span, self.is_number = span, is_number


def on_substring(form: str) -> str | None:
    """Spring's default is bash's substring."""
    if not re.match(r"\$\{\w+:[^-=?+]", form):
        return None
    return f"for a default, write {form.replace(':', ':-', 1)}"


def _first_lines(text: str, spans: dict[str, Span]) -> dict[str, int]:
    places: dict[str, int] = {}
    for span in set(spans.values()):
        for match in re.compile(NAME).finditer(text, *span):
            if spans.get(match[0]) == span:
                places.setdefault(match[0], match.start())
    lines, line, done = {}, 1, 0
    for place, name in sorted((places.get(name, span[0]), name) for name, span in spans.items()):
        line += text.count("\n", done, place)
        lines[name], done = line, place
    return lines


def _complaint(fault: faults.Fault, subject: str, name: str | None, hint: str) -> ArithError:
    error = value_error(fault, subject, name, hint)
    error.__notes__ = [hint]  # for a traceback
    return error


class Complaints:
    def __init__(self, template: Envsubst, fillable: list[str], in_command: bool) -> None:
        self._template = template
        self._list, self._option = f"only={fillable}", "extended=True"
        if in_command:
            names = " ".join(f"${name}" for name in fillable)
            self._list, self._option = f"--envsubst '{names}'", "--extended"

    def of_unset(self, needs: dict[str, Need]) -> ArithError:
        text = self._template.text
        lines = _first_lines(text, {name: need.span for name, need in needs.items()})
        first = next(iter(lines))
        advice = f"write ${{{first}:-}} if it may be empty"
        if needs[first].is_number:
            number = TRUTH_NUMBERS.get(first.lower(), f"${{{first}:-0}}")
            advice = on_substring(text[slice(*needs[first].span)][:200]) or f"write {number}"
        subject = ", ".join(f"{name} (line {line})" for name, line in lines.items())
        hint = (
            f"set {'it' if len(lines) == 1 else 'them'}, or {advice}. "
            f"To fill in only the other names, use {self._list}"
        )
        return _complaint(faults.UNBOUND, subject, first, hint)

    def of_unfillable(self, start: int, name: str | None) -> ArithError:
        text = self._template.text
        line = text[start : start + 80].splitlines()[0]
        option, hint = self._option, f"to keep it as text, use {self._list}"
        if name is None:
            reason = (
                "arithmetic with a parameter or a command needs a list of names, and then stays"
            )
            return _complaint(faults.UNFILLABLE.about(reason), line, name, hint)
        form = "".join(line.partition("}")[:2])
        remedy = f"a list of names without {name}"
        is_extended = isinstance(self._template, Extended)
        if is_extended and not form.endswith("}"):
            reason = f"this form is never closed: it needs a }}, or {remedy}"
        elif is_extended or re.match(r"\$\{(#?\w+\[|!)", form):
            reason = f"even {option} cannot fill this form: it needs {remedy}"
        elif form.endswith("}") and not re.match(r"\$\{\w+:[-=?+]", form):
            reason = f"this form needs {option}, or {remedy}"
        else:
            reason = f"this form does not close on its line: it needs a }}, {option}, or {remedy}"
        if advice := on_substring(form):
            hint = f"{advice}, and {hint}"
        return _complaint(faults.UNFILLABLE.about(reason), form, name, hint)
