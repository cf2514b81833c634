"""Runs programs for one call, and serves whatever the machine and the other tasks ask for."""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

from .._anchors import MOST_LINKS, anchor
from .._engine import codes
from .._engine.codes import OP_CALL, OP_LOAD, OP_NOTE, OP_RETURN, OP_STORE
from .._engine.interface import Instruction, Program
from .._engine.programs import program_for
from .._errors import faults
from .._errors.frames import Frame
from .._expansion import (
    has_keys_to_escape,
    has_quoting,
    literal_keys,
    needs_expansion,
    parsed,
    words,
)
from .._expansion.nested_subscripts import protect_assembled, protect_subscripts
from .._expansion.nodes import Formula
from .._expansion.rule_defaults import value_unless_missing
from .._int64 import as_integer, parse_decimal
from .._limits import MAX_OPEN_EVALUATIONS, STEP_COST, reading_cost
from .._runtime.context import Context
from .._runtime.options import Options
from .._runtime.requests import KeyOf, NumberOf, ResultOf, Subscript, TextOf
from .._runtime.tasks import Task, finish
from .._syntax import strict
from .._templates import Kind
from .._templates.filler import Filler
from .._templates.here_document import HereDocument
from .._templates.pieces import envsubst_template
from .._templates.values import Values
from .._variables.mappings import as_store
from .._variables.scope import Scope, Value
from .host import Host

T = TypeVar("T")
_NO_HOLES: dict[int, int] = {}


class Observer(Protocol):
    """Watches an evaluation, whose programs then have notes."""

    def opened(self, frame: Frame, program: Program) -> None: ...
    def noted(self, instruction: Instruction, number: int) -> None: ...
    def read_unset(self, frame: Frame) -> None: ...
    def closed(self) -> None: ...
    def expanding(self) -> None: ...
    def expanded(self, frame: Frame, trail: words.Trail) -> None: ...


class Evaluator:
    __slots__ = (
        "_expander",
        "_has_escaped_keys",
        "context",
        "functions",
        "host",
        "may_call",
        "observer",
        "scope",
    )

    def __init__(self, context: Context, variables: object, host: Host | None = None) -> None:
        self.context, self.host = context, host
        self.scope = Scope(as_store(variables, context), context, host.declared if host else None)
        self.functions = context.functions or {}
        self.observer: Observer | None = None
        self.may_call = True  # while it is the caller's own text that is being expanded
        self._expander: words.Expander | None = None
        self._has_escaped_keys = False

    @property
    def expander(self) -> words.Expander:
        if self._expander is None:
            args, hook = (self.host.args, self.host.run_command) if self.host else ((), None)
            self._expander = words.Expander(self.scope, args, hook)
        return self._expander

    def finish(self, task: Task[T]) -> T:
        return finish(task, self.serve)

    def serve(self, request: KeyOf | NumberOf | ResultOf | TextOf) -> Task[Any]:
        if isinstance(request, KeyOf):
            return self.key(request.array, request.subscript, request.is_associative)
        if isinstance(request, NumberOf):
            return self._number(request.value)
        if isinstance(request, ResultOf):
            return self._arithmetic(request.formula, request.prefix)
        return self.expander.expand(request.word, request.quoting)

    # The caller's own text

    def text(self, text: str) -> Task[int]:
        context = self.context
        context.check_length(len(text), "the expression")
        if context.flags & codes.STRICT and len(text) <= context.work_left:  # else it fails below
            strict.check_rule(text, context.flags, context.functions)
        if has_keys_to_escape(text, context.flags) and len(text) <= context.work_left:
            text = literal_keys.with_escaped_keys(text, self.scope.is_associative)
            self._has_escaped_keys = True
        if context.flags & codes.EXPANDED or not needs_expansion(text):
            context.spend(STEP_COST + len(text))
            return self.run(Frame(text, own_text=text))
        context.spend(reading_cost(text))
        return self._arithmetic(parsed.formula(text, context.flags, trusted=True).word, None)

    def here_document(self, text: str) -> HereDocument:
        return HereDocument(text, self.context, self.expander.run_command is not None)

    def filled(self, text: str) -> Task[str]:
        return self.here_document(text).fill(self.expander)

    # Programs

    def _program(self, frame: Frame) -> Program:
        context = self.context
        return program_for(frame.text, context.flags, context.functions, frame.own_text)

    def run(
        self, frame: Frame, program: Program | None = None, holes: dict[int, int] = _NO_HOLES
    ) -> Task[int]:
        """For a text that has been paid for."""
        context, scope, observer = self.context, self.scope, self.observer
        program = program or self._program(frame)
        stack = program.new_stack()
        instruction, following, number = program.resume(stack, 0, 0, holes)
        references, resume, attributes = program.references, program.resume, scope.attributes
        subscripts: dict[int, Subscript] = {}  # from the load of an element to its store
        has_guarded_writes = context.flags & codes.READONLY or context.in_subscript
        context.frame = frame
        context.depth += 1
        if context.depth % MOST_LINKS == 0:
            anchor(frame)
        if observer:
            observer.opened(frame, program)
        while True:
            op, arg, frame.at, has_default = instruction
            if op == OP_LOAD and has_default:
                name, text = references[arg]
                number = yield from self.value_or_default(frame, name, text, attributes(name))
            elif op == OP_LOAD:
                name, text = references[arg]
                letters = attributes(name)
                if text is not None:
                    subscripts[arg] = self.subscript(frame, name, text)
                    value = yield from scope.read(name, subscripts[arg], letters)
                elif "n" in letters:
                    value = yield from scope.read(name, None, letters)
                else:
                    value = scope.read_scalar(name)
                plain = parse_decimal(value) if type(value) is str else value
                if type(plain) is int and context.depth < MAX_OPEN_EVALUATIONS:
                    number = plain
                else:
                    label = name if text is None else subscripts[arg].label(name)
                    plain = self.loaded_number(frame, name, label, value)
                    number = (yield self.value(str(value), label)) if plain is None else plain
            elif op == OP_RETURN:
                break
            elif op == OP_STORE:
                name, text = references[arg]
                letters = attributes(name)
                if text is not None:
                    subscript = subscripts.pop(arg, None) or self.subscript(frame, name, text)
                    yield from self.store(name, subscript, letters, number)
                elif "n" in letters or "r" in letters or has_guarded_writes:
                    yield from self.store(name, None, letters, number)
                else:
                    scope.store.set(name, number)
            elif op == OP_CALL:
                number = self._call(references[arg][0], program.take(stack, number))
            elif op == OP_NOTE and observer:
                observer.noted(instruction, number)
            else:
                raise context.failure(instruction)
            instruction, following, number = resume(stack, following, number, holes)
        context.frame = frame.outer
        context.depth -= 1
        if observer:
            observer.closed()
        return number

    def value_or_default(
        self, frame: Frame, name: str, text: str | None, letters: str
    ) -> Task[int]:
        subscript = None if text is None else self.subscript(frame, name, text)
        value = yield from value_unless_missing(self.scope, name, subscript, letters)
        if value is None:
            return strict.default_at(frame.text, frame.at - len("${"), self.context.flags)
        return self.scope.strict_number(name, subscript.label(name) if subscript else name, value)

    def store(
        self, name: str, subscript: Subscript | None, letters: str, number: int
    ) -> Task[None]:
        if complaint := (yield from self.scope.write(name, subscript, letters, number)):
            self.scope.warn_of_unwritten(name, complaint)

    def _call(self, name: str, arguments: list[int]) -> int:
        self.context.spend(STEP_COST)
        return self.returned_number(name, self.functions[name](*arguments))

    def returned_number(self, name: str, result: Any) -> int:
        try:
            number = as_integer(result)
        except TypeError:
            message = f"function {name!r} returned a {type(result).__name__}, not an integer"
            raise TypeError(message) from None
        self.context.refuse_inverted_truth(f"{name}()", None, result)
        return self.scope.fitted(f"{name}()", number)

    # Values

    def _plain_number(self, value: Value) -> int | None:
        """None if the value has to be evaluated."""
        if value is None or value == "":
            return 0
        self._check_depth()  # in bash even a number opens an evaluation
        return value if isinstance(value, int) else parse_decimal(value)

    def _check_depth(self) -> None:
        if self.context.depth >= MAX_OPEN_EVALUATIONS:
            raise self.context.recursion()

    def loaded_number(self, frame: Frame, name: str, label: str, value: Value) -> int | None:
        if self.context.flags & codes.STRICT:
            value = self.scope.strict_number(name, label, value)
        if value is None and self.observer:
            self.observer.read_unset(frame)
        return self._plain_number(value)

    def value(self, text: str, label: str | None) -> Task[int]:
        """Evaluates the value of a variable, which is not a plain number."""
        if self.context.flags & codes.POSIX and label:
            constant = text.strip(" \t\n")
            digits = constant[1:] if constant.startswith(("+", "-")) else constant
            if constant and not (digits.isalnum() and digits[0].isdigit()):
                fault = faults.NOT_POSIX.about("a value that is not a constant")
                raise self.context.refusal(fault, label, label, text)
            text = text if constant else "0"
        self.context.spend(STEP_COST + len(text))
        return self.run(Frame(text, self.context.frame, label))

    def _number(self, value: Value) -> Task[int]:
        plain = self._plain_number(value)
        return (yield from self.value(str(value), None)) if plain is None else plain

    def nested(self, frame: Frame, prefix: str | None) -> Task[int]:
        """Evaluates a subscript, or the text that expansion has made."""
        context = self.context
        is_missing = not frame.text and context.flags & codes.POSIX and frame.array is None
        number = None if is_missing else self._plain_number(frame.text)
        if number is None:
            outer, context.prefix = context.prefix, prefix
            number = yield from self.run(frame)
            context.prefix = outer
        return number

    # Subscripts

    def subscript(self, frame: Frame, name: str, text: str) -> Subscript:
        """For the element at which the frame stands."""
        start = frame.at + len(name) + 1
        own_text = None
        if frame.own_text and self.context.functions:
            own_text = frame.own_text[start : start + len(text)]
        if frame.filling and not self.context.flags & codes.STRICT:  # which expands none of them
            return Subscript.filled(text, frame.filling, own_text is not None)
        if text in frame.subscripts:
            cover = frame.cover and frame.cover[start : start + len(text)]
            return Subscript.unescaped(text, own_text, cover)
        return Subscript(text, own_text=own_text)

    def key(self, array: str, subscript: Subscript, is_associative: bool) -> Task[int | str]:
        context, text, ready = self.context, subscript.text, subscript.ready
        if ready is None and not subscript.parameter:
            is_plain = not has_quoting(text) or (
                not is_associative and self._quotes_only_keys(text)
            )
            ready = text if is_plain else None
        if ready is not None:
            context.spend(len(ready))
        elif not subscript.parameter:
            context.spend(reading_cost(text))
        if ready is not None and is_associative:
            return ready
        outer = context.in_subscript, self.may_call
        context.in_subscript = True
        key: int | str
        if ready is not None:
            frame = Frame(ready, context.frame, array=array, own_text=subscript.own_text)
            if context.flags & codes.STRICT:
                strict.check_nested_index(frame, self.scope)
            if subscript.cover:
                protect_subscripts(frame, subscript.cover)
            key = yield from self.nested(frame, None)
        elif is_associative:
            key = yield self.expander.expand(self._parsed(subscript, is_associative))
        else:
            key = yield self._arithmetic(self._parsed(subscript, is_associative), None, array)
        context.in_subscript, self.may_call = outer
        return key

    def _quotes_only_keys(self, index: str) -> bool:
        """To expand such an index would take away the backslashes that its keys were given."""
        frame = self.context.frame
        if not self._has_escaped_keys or not frame or frame.innermost_variable():
            return False
        return not has_quoting(literal_keys.without_escaped_keys(index))

    def _parsed(self, subscript: Subscript, is_associative: bool) -> Any:
        if node := subscript.parameter:
            return node.key if is_associative else node.index
        text, flags = subscript.text, self.context.flags
        self.may_call = subscript.own_text == text
        if is_associative:
            word = parsed.key(text, flags).word
        else:
            word = parsed.formula(text, flags, trusted=False).word
        if flags & codes.STRICT:
            strict.check_expansions(word, self.scope)
        return word

    # Formulas

    def _arithmetic(
        self, formula: Formula, prefix: str | None, array: str | None = None
    ) -> Task[int]:
        """Expands and evaluates. `array` is given if the formula is a subscript."""
        context, expander = self.context, self.expander
        outer, trail = expander.trail, words.Trail(formula)
        expander.trail = trail
        if self.observer:
            self.observer.expanding()
        text = yield from expander.expand(formula)
        expander.trail = outer
        context.spend(STEP_COST)
        frame = Frame(text, context.frame, array=array)
        frame.parts, frame.subscripts, frame.cover = trail.parts, trail.subscripts, trail.cover()
        if context.functions and self.may_call:
            frame.own_text = frame.layout().own_text()
        if self.observer:
            self.observer.expanded(frame, trail)
        if context.flags & codes.STRICT:
            strict.check_index(frame, self.scope)
        if filled := self._filled_skeleton(formula, frame, trail):
            self._check_depth()
            outer_prefix, context.prefix = context.prefix, prefix
            number: int = yield from self.run(frame, *filled)
            context.prefix = outer_prefix
            return number
        if frame.cover:
            protect_assembled(frame, frame.cover, self.scope.is_associative)
        return (yield from self.nested(frame, prefix))

    def _filled_skeleton(
        self, formula: Formula, frame: Frame, trail: words.Trail
    ) -> tuple[Program, dict[int, int]] | None:
        """If the formula's skeleton can stand in for the frame's text, it takes its place."""
        context, skeleton = self.context, formula.skeleton
        # A hole has no note to observe, and a number alone needs no program.
        if not skeleton or self.observer or frame.array or parse_decimal(frame.text) is not None:
            return None
        if not (filled := skeleton.filling(trail.results)):
            return None
        own_text = skeleton.text if frame.own_text else None
        program = program_for(
            skeleton.text, context.flags | codes.HOLES, context.functions, own_text
        )
        if program.last[0] != OP_RETURN:
            return None
        frame.text, frame.own_text, frame.filling = skeleton.text, own_text, filled[0]
        return program, filled[1]


def envsubst_filler(text: str, kind: Kind, variables: object, options: Options) -> Filler:
    context = Context(options)
    template = envsubst_template(text, kind, context)
    values = Values(variables, template.only, context)
    evaluator = Evaluator(context, values)
    return Filler(template, values, evaluator.scope, evaluator.nested)
