"""Runs programs for one call, and serves whatever the machine asks for."""

from __future__ import annotations

import sys

from .. import _expansion
from .._cache import Cache
from .._engine import codes, compile_program
from .._engine.codes import EVALUATION_COST, OP_HOLE, OP_LOAD, OP_NOTE, OP_RETURN, OP_STORE
from .._errors import ArithError, ArithSyntaxError, ArithWarning, LimitError, check_length
from .._expansion.context import Context, Trail
from .._int64 import parse_decimal
from .._limits import MAX_OPEN_EVALUATIONS
from .._variables.scope import Subscript
from .messages import error_at, failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .._engine.interface import Instruction, Program
    from .._expansion.nodes import Formula, Word
    from .._options import Options
    from .._tasks import Task
    from .._variables.scope import Value
    from .._variables.store import Store

_PACKAGE = __name__.partition(".")[0]

programs: Cache[tuple[str, int], Program] = Cache(lambda key: compile_program(*key))
"""(text, flags) to its program."""


class Frame:
    """One open evaluation."""

    __slots__ = ("at", "numbers", "spellings", "text", "trail", "variable")

    def __init__(
        self,
        text: str,
        variable: str | None = None,
        trail: Trail | None = None,
        numbers: Sequence[int] = (),
        spellings: Sequence[str] = (),
    ) -> None:
        self.text = text
        self.variable = variable  # whose value the text is
        self.trail = trail  # of the expansion that gave the text
        self.numbers, self.spellings = numbers, spellings  # of the holes, if it is a skeleton
        self.at = 0  # the name that is being served

    def fill(self, text: str) -> str:
        if not self.spellings:
            return text
        return text.translate(dict(enumerate(self.spellings, codes.FIRST_HOLE)))

    def position(self, at: int) -> int:
        return len(self.fill(self.text[:at]))


class Call(Context):
    __slots__ = ("depth", "frame", "max_work", "on_warning", "prefix", "warned", "work_left")

    def __init__(
        self,
        store: Store,
        options: Options,
        args: Sequence[str] = (),
        run_command: Callable[[str], str] | None = None,
        on_warning: Callable[[str], object] | None = None,
        declared: dict[str, str] | None = None,
    ) -> None:
        super().__init__(store, options.flags, declared)
        self.args, self.run_command, self.on_warning = args, run_command, on_warning
        self.max_work = self.work_left = options.max_work
        self.frame: Frame | None = None
        self.trail = Trail()
        self.depth = 0
        self.prefix = ""
        self.warned: set[str] = set()

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise LimitError(
                f"the evaluation needs more work than max_work={self.max_work:,} allows"
            )

    def warn(self, message: str) -> None:
        self.spend(len(message))
        if message not in self.warned:
            self.warned.add(message)
            (self.on_warning or _issue_warning)(message)

    def error(self, kind: type[ArithError], subject: str, reason: str) -> ArithError:
        error = kind(f"{subject}: {reason}", reason=reason)
        if self.frame:
            located = self._error_here(kind, reason)
            error.expression, error.position = located.expression, located.position
            error.token, error._frame = located.token, self.frame
        return error

    def _error_here(self, kind: type[ArithError], reason: str) -> ArithError:
        frame = self.frame
        assert frame
        text, at = frame.fill(frame.text), frame.position(frame.at)
        error = error_at(kind, reason, text, at, self.prefix)
        error._frame = frame
        return error

    def _failure(self, instruction: Instruction, frame: Frame) -> ArithError:
        op, end, at, detail = instruction
        end = frame.position(end) if op == codes.OP_FAIL else end
        error = failure((op, end, frame.position(at), detail), frame.fill(frame.text), self.prefix)
        error._frame = frame
        return error

    # Evaluation

    def text(self, text: str, expanded: bool) -> Task[int]:
        """Evaluates the caller's own text."""
        check_length(len(text), "the expression")
        if expanded or not _expansion.needs_expansion(text):
            return self.run(Frame(text))
        self.spend(len(text))
        return self.arithmetic(_expansion.words.parse_formula(text, self.flags, trusted=True)[0])

    def run(self, frame: Frame) -> Task[int]:
        self.spend(len(frame.text) + EVALUATION_COST)
        program = programs[frame.text, self.flags | (codes.HOLES if frame.numbers else 0)]
        references, resume, attributes = program.references, program.start(), self.attributes
        elements: dict[int, Subscript] = {}
        outer, self.frame = self.frame, frame
        self.depth += 1
        number = 0
        while True:
            instruction, number = resume(number)
            op, arg, frame.at, _ = instruction
            if op == OP_LOAD:
                name, text = references[arg]
                if text is not None:
                    elements[arg] = self._subscript_in(frame, text)
                    value = yield from self.read(name, elements[arg])
                elif "n" in attributes(name):
                    value = yield from self.read(name, None)
                elif (value := self.get(name)) is None:
                    self.require(name)
                if (plain := self.plain_number(value)) is None:
                    label = name if text is None else f"{name}[{elements[arg].text}]"
                    number = yield self._formula_value(str(value), label)
                else:
                    number = plain
            elif op == OP_RETURN:
                break
            elif op == OP_STORE:
                name, text = references[arg]
                subscript = (
                    None
                    if text is None
                    else elements.pop(arg, None) or self._subscript_in(frame, text)
                )
                if subscript is None and not attributes(name) and not self.flags & codes.READONLY:
                    self.store.set(name, number)
                elif complaint := (yield from self.write(name, subscript, number)):
                    self.warn(complaint)
            elif op == OP_HOLE:
                number = frame.numbers[arg]
            elif op == OP_NOTE:
                self.note(instruction, number)
            else:
                raise self._failure(instruction, frame)
        self.frame = outer
        self.depth -= 1
        return number

    def note(self, instruction: Instruction, number: int) -> None:
        """Only a traced program has notes, and whoever traces overrides this."""

    def _check_depth(self) -> None:
        if self.depth >= MAX_OPEN_EVALUATIONS:
            raise self._error_here(LimitError, "expression recursion level exceeded")

    def plain_number(self, value: Value) -> int | None:
        """None if the value has to be evaluated."""
        if value is None or value == "":
            return 0
        self._check_depth()  # in bash even a number opens an evaluation
        return value if isinstance(value, int) else parse_decimal(value)

    def _formula_value(self, text: str, name: str | None) -> Task[int]:
        if self.flags & codes.POSIX and name:
            constant = text.strip(" \t\n")
            digits = constant[1:] if constant.startswith(("+", "-")) else constant
            if constant and not (digits.isalnum() and digits[0].isdigit()):
                raise self.error(
                    ArithSyntaxError, name, "a value that is not a constant is not in POSIX"
                )
            text = text if constant else "0"
        return self.run(Frame(text, name))

    def number(self, value: Value) -> Task[int]:
        plain = self.plain_number(value)
        return (yield self._formula_value(str(value), None)) if plain is None else plain

    # Subscripts

    def _subscript_in(self, frame: Frame, text: str) -> Subscript:
        if frame.numbers:
            inner = Frame(text, None, None, frame.numbers, frame.spellings)
            return Subscript(frame.fill(text), lambda associative: self._ready(inner, associative))
        if frame.trail and text in frame.trail.subscripts:
            inner = Frame(frame.trail.subscripts[text])
            return Subscript(text, lambda associative: self._ready(inner, associative))
        return self.subscript(text)

    def subscript(self, text: str) -> Subscript:
        def evaluate(associative: bool) -> Task[int | str]:
            if not _expansion.needs_expansion(text) and "'" not in text:
                return self._ready(Frame(text), associative)
            self.spend(len(text))
            if associative:
                return self.expand(_expansion.words.parse_key(text))
            return self.arithmetic(
                _expansion.words.parse_formula(text, self.flags, trusted=False)[0]
            )

        return Subscript(text, evaluate)

    def _ready(self, frame: Frame, associative: bool) -> Task[int | str]:
        """A subscript with nothing left to expand."""
        if associative:
            return frame.fill(frame.text)
        return (yield from self._nested(frame, ""))

    def _nested(self, frame: Frame, prefix: str) -> Task[int]:
        number = self.plain_number(frame.text)
        if number is None:
            outer, self.prefix = self.prefix, prefix
            number = yield self.run(frame)
            self.prefix = outer
        return number

    # Expansion

    def document(self, text: str) -> Task[str]:
        check_length(len(text), "the template")
        self.spend(len(text))
        return self.expand(_expansion.words.parse_document(text, self.flags))

    def expand(self, word: Word, quoting: dict[int, str] | None = None) -> Task[str]:
        return _expansion.words.expand(self, word, quoting)

    def arithmetic(self, word: Formula, prefix: str | None = None) -> Task[int]:
        outer = self.trail
        self.trail = trail = Trail(word)
        text = yield from self.expand(word)
        self.trail = outer
        if not text and self.flags & codes.POSIX:
            return (yield from self.run(Frame(text)))
        skeleton = None if self.flags & codes.TRACED else word.skeleton  # a hole has no note
        filled = skeleton.filled(trail.results) if skeleton else None
        frame = Frame(filled[0], None, trail, *filled[1:]) if filled else Frame(text, None, trail)
        return (yield from self._nested(frame, f"{prefix}: " if prefix else ""))


def _issue_warning(message: str) -> None:
    import warnings

    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame = frame.f_back
    # warnings.warn would keep every distinct message for ever, in the caller's registry.
    module = frame.f_globals.get("__name__", "<unknown>")
    warnings.warn_explicit(message, ArithWarning, frame.f_code.co_filename, frame.f_lineno, module)
