"""The state of one call: its options, its budget, and where it stands."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Awaitable, Callable
from types import CoroutineType
from typing import Any

from .._engine import codes
from .._engine.interface import Instruction
from .._errors import faults
from .._errors.classes import ArithError, ArithWarning
from .._errors.frames import Frame
from .._int64 import is_truth
from .._limits import MAX_LENGTH
from .inversions import is_inverted
from .options import Options
from .tasks import refuse_to_wait

_PACKAGE = __name__.partition(".")[0]

# An error keeps such a value for its hint. Any other may hold much of the caller's data.
_SCALARS = (int, str, float, complex, bytes)
_MODULES_OF_SCALARS = ("datetime", "decimal", "fractions")


class Context:
    """The C evaluator makes one for each helper. It alone gives arguments after `unawaited`."""

    __slots__ = (
        "depth",
        "flags",
        "frame",
        "functions",
        "in_expansion",
        "in_subscript",
        "max_work",
        "on_warning",
        "prefix",
        "unawaited",
        "warned",
        "work_left",
    )

    def __init__(
        self,
        options: Options,
        on_warning: Callable[[str], object] | None = None,
        unawaited: list[Awaitable[Any]] | None = None,
        work_done: int = 0,
        depth: int = 0,
        frame: Frame | None = None,
        prefix: str | None = None,
        in_subscript: bool = False,
        in_expansion: bool = False,
        warned: set[str] | None = None,
    ) -> None:
        self.flags, self.max_work, self.functions = options
        self.on_warning = on_warning
        self.work_left = self.max_work - work_done
        self.depth = depth  # the number of open evaluations
        self.frame = frame  # the innermost of them
        self.prefix = prefix  # the parameter whose offset or length is being evaluated
        self.in_subscript = in_subscript
        self.in_expansion = in_expansion
        self.warned = warned
        self.unawaited = unawaited  # in an asynchronous call, what on_warning has given

    def unwind(self) -> None:
        """To go on from the top after an error."""
        self.depth, self.frame, self.prefix = 0, None, None

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise self.placed(faults.TOO_MUCH_WORK.about(self.max_work).error())

    def refund(self, work: int) -> None:
        """A budget that the caller has given is a hard limit."""
        if not self.flags & codes.OWN_BUDGET:
            self.work_left += work

    def check_length(self, length: int, what: str) -> None:
        if length > MAX_LENGTH:
            raise self.placed(faults.TOO_LONG.about(what).error())

    def warn(self, message: str) -> None:
        self.spend(len(message))
        if self.warned is None:
            self.warned = set()
        if message in self.warned:
            return
        self.warned.add(message)
        outcome = (self.on_warning or _issue_warning)(message)
        if isinstance(outcome, CoroutineType):
            if self.unawaited is None:
                refuse_to_wait("on_warning", outcome)
            self.unawaited.append(outcome)

    def placed(self, error: ArithError, name: str | None = None) -> ArithError:
        """Adds where it arose. `name` is the variable that the fault is about, if any."""
        frame = error._sharith_frame = self.frame
        if self.flags:
            error._sharith_flags = self.flags
            error._sharith_function_names = tuple(self.functions) if self.functions else ()
        if name is None and frame and (frame.outer or frame.variable):
            name = frame.innermost_variable()
        if name is not None:
            error.name = name
        if self.in_subscript:
            error.in_subscript = True
        if self.in_expansion and error.outcome == "fail":
            error._sharith_outcome = "abort"
        return error

    def error_here(self, fault: faults.Fault, subject: str | None = None) -> ArithError:
        """With the text and the token at which the machine stands."""
        frame = self.frame
        assert frame
        text, at = frame.expanded(frame.at) if frame.filling else (frame.text, frame.at)
        return fault.error_at(text, at, self.prefix, subject)

    def error(self, fault: faults.Fault, subject: str, name: str | None = None) -> ArithError:
        """In the form `subject: reason`."""
        error = self.error_here(fault, subject) if self.frame else fault.error_about(subject)
        return self.placed(error, name)

    def recursion(self) -> ArithError:
        return self.placed(self.error_here(faults.RECURSION))

    def refusal(
        self, fault: faults.Fault, label: str, name: str | None, value: object
    ) -> ArithError:
        """For a value that is refused as it is read. `label` is the name with any subscript."""
        error = self.error(fault, label, name)
        is_scalar = isinstance(value, _SCALARS) or type(value).__module__ in _MODULES_OF_SCALARS
        error._sharith_refused_value = label, value if is_scalar else None
        return error

    def refuse_inverted_truth(self, label: str, name: str | None, value: object) -> None:
        """For what the machine has asked for, as it is about to become a number."""
        frame = self.frame
        if not self.flags & codes.STRICT or self.in_expansion or not frame or not is_truth(value):
            return
        if is_inverted(frame.text, frame.at):
            error = self.error(faults.INVERTED_TRUTH, label, name)
            error.hint = f"{label} is a bool, and {faults.USE_NOT}"
            raise error

    def failure(self, instruction: Instruction) -> ArithError:
        """For the instruction at which the machine has stopped for good."""
        op, end, at, _ = instruction
        frame = self.frame
        assert frame
        text = frame.text
        if frame.filling:
            is_last_token = not text[at + 1 :].strip(" \t\n")
            text, at = frame.expanded(at)
            if is_last_token and text[at] == "-":
                at += 1  # to bash, the sign of a number in a hole is a token of its own
        elif op == codes.OP_FAIL:
            text = text[:end]
        return self.placed(faults.fault_of(instruction, self.flags).error_at(text, at, self.prefix))

    def wrong_type(self, name: str, message: str, value: object = None) -> Exception:
        if not self.flags & codes.STRICT:
            return TypeError(message)
        error = self.refusal(faults.WRONG_TYPE.about(message), name, name, value)
        error.args = (message,)
        return error


def _issue_warning(message: str) -> None:
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame = frame.f_back
    # warnings.warn would keep every distinct message for ever, in the caller's registry.
    module = frame.f_globals.get("__name__", "<unknown>")
    warnings.warn_explicit(message, ArithWarning, frame.f_code.co_filename, frame.f_lineno, module)
