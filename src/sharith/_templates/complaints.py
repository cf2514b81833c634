"""The errors about an envsubst template as a whole, with their ways out."""

import re

from .._errors import faults
from .._errors.classes import ArithError
from .._texts import NAME
from .envsubst import Envsubst
from .extended import Extended

Span = tuple[int, int]


def _first_lines(text: str, spans: dict[str, Span]) -> dict[str, int]:
    """For names, each with the span of an expansion that has it."""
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


def _with_hint(error: ArithError, name: str | None, hint: str) -> ArithError:
    error.name, error.hint = name, hint
    error.__notes__ = [hint]  # for a traceback
    return error


class Complaints:
    def __init__(self, template: Envsubst, fillable: list[str], in_command: bool) -> None:
        self._template = template
        self._list, self._option = f"only={fillable}", "extended=True"
        if in_command:
            names = " ".join(f"${name}" for name in fillable)
            self._list, self._option = f"--envsubst '{names}'", "--extended"

    def of_unset(self, spans: dict[str, Span]) -> ArithError:
        lines = _first_lines(self._template.text, spans)
        first = next(iter(lines))
        subject = ", ".join(f"{name} (line {line})" for name, line in lines.items())
        hint = (
            f"set {'it' if len(lines) == 1 else 'them'}, or write ${{{first}:-}} if it may be "
            f"empty. To fill in only the other names, use {self._list}"
        )
        return _with_hint(faults.UNBOUND.error_about(subject), first, hint)

    def of_unfillable(self, start: int, name: str | None) -> ArithError:
        text = self._template.text
        line = text[start : start + 80].splitlines()[0]
        option, hint = self._option, f"to keep it as text, use {self._list}"
        if name is None:
            reason = (
                "arithmetic with a parameter or a command needs a list of names, and then stays"
            )
            error = faults.UNFILLABLE.about(reason).error_about(line)
            return _with_hint(error, name, hint)
        form = "".join(line.partition("}")[:2])
        remedy = f"a list of names without {name}"
        if isinstance(self._template, Extended):
            reason = f"this form is unclosed, or even {option} cannot fill it: it needs {remedy}"
        elif form.endswith("}"):
            reason = f"this form needs {option}, or {remedy}"
        else:
            reason = f"this form does not close on its line: it needs a }}, {option}, or {remedy}"
        if re.match(r"\$\{\w+:[^-=?+]", form):
            hint = f"for a default, write {form.replace(':', ':-', 1)}, and {hint}"
        elif re.match(r"\$\{\w+(:[-=?+]|\[)|\$\{!", form) and form.endswith("}"):
            hint = f"no mode fills an array, an indirection or unpaired braces: {hint}"
        return _with_hint(faults.UNFILLABLE.about(reason).error_about(form), name, hint)
