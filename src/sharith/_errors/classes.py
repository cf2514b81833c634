"""The errors and the warning that sharith raises."""

from __future__ import annotations

from typing import Any

from . import display
from .frames import Frame

_MESSAGE_END = 300  # characters kept at each end of a long message


class ArithError(ValueError, ArithmeticError):
    """Any failure of an expression. ``str(error)`` is bash's message.

    ``reason`` is the cause alone, such as ``"division by 0"``. ``expression`` is the innermost
    text that was being evaluated, ``position`` an index into it and ``token`` the text there.
    ``code`` is a stable name of the fault, ``name`` the variable that it concerns, and
    ``in_subscript`` whether it arose inside a subscript. ``row`` is the first failing row of
    ``evaluate_columns``, and otherwise None.
    """

    code: str | None = None
    name: str | None = None
    in_subscript: bool = False
    row: int | None = None
    __notes__: list[str]
    _sharith_outcome: str | None = None  # where the public fields do not tell it

    # What the hint is worked out from. None of it keeps the caller's variables or functions alive.
    _sharith_frame: Frame | None = None
    _sharith_flags: int = 0
    _sharith_function_names: tuple[str, ...] = ()
    _sharith_in_command: bool = False
    _sharith_let: tuple[tuple[str, ...], int] | None = None  # nearby arguments, and which failed
    _sharith_refused_value: tuple[str, object] | None = None  # with the variable that held it

    def __init__(
        self,
        message: str,
        *,
        reason: str | None = None,
        expression: str = "",
        token: str = "",
        position: int = 0,
    ) -> None:
        super().__init__(message)
        self.reason = message if reason is None else reason
        self.expression = expression
        self.token = token
        self.position = position

    @property
    def hint(self) -> str | None:
        """The likely cause and its fix, where sharith knows one."""
        return _own_hint(self)

    @hint.setter
    def hint(self, hint: str | None) -> None:
        vars(self)["hint"] = hint

    @property
    def outcome(self) -> str:
        """What bash does after this error in ``(( ))``, ``let`` or ``[[ ]]``.

        ``"fail"``: it goes on with status 1. ``"abort"``: it drops the rest of the line.
        ``"exit"``: it exits, unless it is interactive.
        """
        if self.code in _REFUSALS:
            return "fail"
        if self._sharith_outcome:
            return self._sharith_outcome
        if isinstance(self, UnboundVariableError) or self.code == "parameter-not-set":
            return "exit"
        return "abort" if self.in_subscript or isinstance(self, ExpansionError) else "fail"

    def prefixed(self, command: str) -> str:
        """The message as that command prints it: ``"(("``, ``"let"``, ``"declare"`` or another."""
        # An assignment in arithmetic complains in its own name, and `declare` has no expression.
        is_assignment = isinstance(self, ReadonlyVariableError) and self.expression
        has_prefix = self.outcome == "fail" and not is_assignment
        return f"{command}: {self}" if has_prefix else str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # A subclass's property may add to our hint, and would add to its own result again.
        hint = _own_hint(self) if isinstance(type(self).hint, property) else self.hint
        state = {name: value for name, value in vars(self).items() if name not in _FOR_THE_HINT}
        kind = ArithError if type(self) is WrongTypeError else type(self)
        return kind, self.args, state | {"hint": hint}

    def __setstate__(self, state: dict[str, Any] | None) -> None:
        vars(self).update(state or {})
        if type(self) is ArithError and self.code == "wrong-type":
            self.__class__ = WrongTypeError

    def render(self) -> str:
        """The message, the expression with a caret under the place, and the hint."""
        message = str(self) if self.row is None else f"row {self.row}: {self}"
        if self.code != "unbound-variable" or " (line " not in message:  # a template lists them all
            message = display.shorten(message, _MESSAGE_END)
        return display.render_error(message, self.expression, self.position, self.hint)


_FOR_THE_HINT = {name for name in vars(ArithError) if name.startswith("_sharith_")}
_FOR_THE_HINT.remove("_sharith_outcome")

# The codes of what sharith refuses, and bash would not.
_REFUSALS = {
    *("too-long", "too-deep", "too-much-work", "overflow", "not-posix", "unsupported"),
    *("no-command-hook", "command-in-value", "missing-store-method"),
    *("empty-rule", "octal-literal", "chained-comparison", "bare-comparison", "stray-comma"),
    *("zero-fraction", "constant-condition", "date", "inverted-truth", "bad-call"),
    *("opaque-subscript", "unset-element", "whole-array", "not-decimal", "wrong-type"),
}


def _own_hint(error: ArithError) -> str | None:
    attributes = vars(error)
    if "hint" not in attributes:
        from .hints import hints, scene

        failure = scene.Failure(
            code=error.code,
            name=error.name,
            expression=error.expression,
            position=error.position,
            frame=error._sharith_frame,
            flags=error._sharith_flags,
            function_names=error._sharith_function_names,
            in_command=error._sharith_in_command,
            refused_value=error._sharith_refused_value,
            let=error._sharith_let,
        )
        attributes["hint"] = hints.hint_for(failure)
    hint: str | None = attributes["hint"]
    return hint


class ArithSyntaxError(ArithError):
    """The text is not valid arithmetic."""


class DivisionByZeroError(ArithError, ZeroDivisionError):
    """The right operand of ``/`` or ``%`` is 0."""


class ArithOverflowError(ArithError, OverflowError):
    """A value does not fit int64, under ``overflow="raise"``."""


class UnboundVariableError(ArithError):
    """An unset variable was read where that is an error, as under ``nounset``."""


class ReadonlyVariableError(ArithError):
    """The variable, or the mapping that holds it, cannot be assigned."""


class ExpansionError(ArithError):
    """A ``$`` expansion is malformed, failed, or is one that sharith refuses."""


class LimitError(ArithError):
    """The text is too long, too deeply nested or too much work."""


class WrongTypeError(ArithError, TypeError):
    """A value is of no type that ``strict`` takes. Being private, it pickles as an ArithError."""


class ArithWarning(UserWarning):
    """A message that bash prints before it goes on."""
