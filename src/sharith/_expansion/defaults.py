"""`${x:-word}`, `${x:=word}`, `${x:?word}` and `${x:+word}`, each also without the colon."""

from __future__ import annotations

from .._errors import faults
from .._errors.classes import ArithError
from .._limits import reading_cost
from .._runtime.requests import NumberOf, TextOf
from .._runtime.tasks import Task
from .._texts import is_name
from .fetching import ALL, Fetched
from .portability import skip


def takes_word(operator: str, value: int | str | None) -> bool:
    is_missing = value is None or (value == "" and operator[0] == ":")
    return is_missing != (operator[-1] == "+")


def value_or_word(parameter: Fetched, quoting: dict[int, str] | None) -> Task[str]:
    operator, (word,) = parameter.node.operator, parameter.node.operands
    value = parameter.whole_value()
    is_set_anyway = parameter.pointer and parameter.items
    if not (operator[-1] == "+" if is_set_anyway else takes_word(operator, value)):
        skip(word, parameter.context)
        return value or ""
    if operator[-1] == "=" and not is_name(parameter.name) and not parameter.node.prefix:
        raise _cannot_assign(parameter, "$" + parameter.name)
    text: str = yield TextOf(word, quoting if operator[-1] in "-+" else None)
    if operator[-1] == "?":
        standard = "parameter null or not set" if operator[0] == ":" else "parameter not set"
        fault = faults.PARAMETER_NOT_SET.about(text if word.parts else standard)
        raise parameter.context.error(fault, parameter.label, parameter.name)
    return (yield from _assign(parameter, text)) if operator[-1] == "=" else text


def _cannot_assign(
    parameter: Fetched, subject: str, reason: str = "cannot assign in this way"
) -> ArithError:
    return parameter.context.error(faults.CANNOT_ASSIGN.about(reason), subject)


def _assign(parameter: Fetched, text: str) -> Task[str]:
    scope, target = parameter.scope, parameter.target
    if parameter.node.prefix and not is_name(parameter.pointer or ""):
        if parameter.node.name in ALL:
            raise _cannot_assign(parameter, "$" + parameter.label)
        if parameter.pointer is not None:
            raise parameter.context.error(faults.INVALID_NAME, parameter.pointer)
        raise parameter.context.error(faults.INVALID_INDIRECTION, parameter.label)
    value: int | str = text
    if parameter.subscript:
        parameter.subscript.index = None  # bash evaluates the subscript again
        parameter.context.spend(reading_cost(parameter.subscript.text))
    if target and not parameter.sigil and "i" in (letters := scope.attributes(target)):
        scope.check_writable(target, letters)
        if parameter.subscript:  # which comes before the value
            key = yield from scope.locate(target, parameter.subscript, writing=True)
            if key is None:
                raise _cannot_assign(parameter, parameter.label, "bad array subscript")
            scope.make_array(target)
            value = yield NumberOf(text)
            yield from scope.put(target, key, letters, value)
            return str(value)
        value = yield NumberOf(text)
    letters = scope.attributes(parameter.name)
    complaint = yield from scope.write(parameter.name, parameter.subscript, letters, value)
    if complaint is not None:
        subject, _, reason = (complaint or f"{parameter.name}: cannot assign").rpartition(": ")
        raise _cannot_assign(parameter, subject, reason)
    return str(value)
