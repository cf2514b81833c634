"""The variables as an envsubst template has them: text, of listed names, and never written."""

from typing import Any

from .._engine import codes
from .._errors import faults
from .._errors.classes import ArithError
from .._int64 import as_integer, is_decimal, parse_decimal
from .._runtime.context import Context
from .._variables.mappings import check_variables, look_up
from .._variables.scope import MAX_NAMEREF_LINKS
from .._variables.store import GuardedStore, Store


def _advice(name: str | None, text: str, flags: int) -> str:
    """It tells the kind of value at most."""
    if name and not text:
        return f"{name} is empty: for a default, write ${{{name}:-0}}"
    if name and text.isascii() and text.isdigit() and not flags & codes.POSIX:
        return f"a leading 0 would make it octal: write 10#${name}"
    if is_decimal(text.strip()):
        return "it has a blank or a line end beside its digits"
    return "in arithmetic, a value is never read as a name or an expression"


def check_decimal(context: Context, subject: str, name: str | None, text: str) -> None:
    """`subject` is the variable or the expansion that gave the text. `name` is the former."""
    if not is_decimal(text):
        hint = _advice(name if subject == name else None, text, context.flags)
        raise value_error(faults.NOT_DECIMAL.about("the value"), subject, name, hint)
    if context.flags & codes.CHECKED and parse_decimal(text) is None:
        raise value_error(faults.OVERFLOW, subject, name)


def value_error(
    fault: faults.Fault, subject: str, name: str | None, hint: str | None = None
) -> ArithError:
    error = fault.error_about(subject)
    error.name, error.hint = name, hint
    return error


class Values(Store):
    def __init__(self, variables: Any, only: frozenset[str] | None, context: Context) -> None:
        check_variables(variables)
        self._store = GuardedStore(variables) if isinstance(variables, Store) else None
        self._mapping = {} if variables is None else variables
        self._only, self._context = only, context
        self._assigned: dict[str, str | None] = {}
        self.replaced: dict[str, str | None] = {}  # what `undo` puts back
        self.in_arithmetic = False  # which then reads a bare name

    def _given(self, name: str) -> Any:
        for _ in range(MAX_NAMEREF_LINKS):
            if self._only is not None and name not in self._only:
                break
            if not self._store:
                return look_up(self._mapping, name)
            if "n" not in self._store.attributes(name):
                return [] if self._store.array_kind(name) else self._store.get(name)
            name = str(self._store.get(name))
        return None

    def text(self, name: str) -> str | None:
        value = self._assigned.get(name)
        if value is None and (value := self._given(name)) is None:
            return None
        if isinstance(value, str):
            self._context.check_length(len(value), f"the value of {name}")
            return str.__str__(value)
        try:
            return str(as_integer(value))
        except TypeError:
            message = f"a template takes a str or an int, not a {type(value).__name__}"
            raise value_error(faults.WRONG_TYPE.about(message), name, name) from None
        except ValueError:
            raise value_error(faults.TOO_MANY_DIGITS, name, name) from None

    def is_set(self, name: str) -> bool:
        return self._assigned.get(name) is not None or self._given(name) is not None

    def get(self, name: str) -> str | None:
        text = self.text(name)
        if self.in_arithmetic:
            if text is None:
                raise value_error(faults.UNBOUND, name, name)
            check_decimal(self._context, name, name, text)
        return text

    def set(self, name: str, value: int | str) -> None:
        self.replaced.setdefault(name, self._assigned.get(name))
        self._assigned[name] = str(value)

    def undo(self) -> None:
        self._assigned.update(self.replaced)
