"""A text with its options. It counts its calls, and then gets a function of its own."""

from __future__ import annotations

import sys
from types import FunctionType
from typing import Any

from .._engine import codes
from .._engine.cache import Cache
from .._engine.interface import Program, Writes
from .._engine.programs import new_program, program_for
from .._errors.classes import ArithError
from .._errors.frames import Frame
from .._expansion import has_keys_to_escape, needs_expansion
from .._int64 import MAX, MIN, parse_decimal
from .._limits import MAX_LENGTH, STEP_COST
from .._runtime.context import Context
from .._runtime.options import Options
from .._syntax import strict
from .evaluator import Evaluator
from .generated import functions as generated
from .host import DICTS, Host

Unawaited = list[Any] | None

_MOST_SHARED_REFERENCES = 32  # past these, the C core may have one name twice
_RUN_ON_PLAIN_NUMBERS = 1 / 32  # of one by the Evaluator, as it has little to gain from a function


def _on_plain_numbers(program: Program, variables: Any, declared: Any, flags: int) -> int | None:
    """None, with nothing written, unless they are all that it needs."""
    known, references = {}, program.references
    for which, (name, subscript) in enumerate(references):
        if subscript is not None or name in declared:
            continue
        value = variables.get(name)
        if type(value) is str:
            value = parse_decimal(value)
        elif value is None and not flags & codes.NOUNSET:
            value = 0
        if type(value) is int and MIN <= value <= MAX:
            known[which] = value
    may_write = not flags & codes.READONLY and len(references) <= _MOST_SHARED_REFERENCES
    writes: Writes = [] if may_write else None
    instruction, _, number = program.resume(program.new_stack(), 0, 0, known, writes)
    if instruction[0] != codes.OP_RETURN:
        return None
    if writes:
        variables.update(writes)
    return number


class Prepared(generated.Candidate):
    """With a `key`, it is in the cache, and the caller's own functions come with the Host."""

    is_sound = False
    """Whether its syntax is known to be good."""

    _calls: strict.Calls = ()  # of a strict rule

    def __init__(self, text: str, options: Options, key: Any = None) -> None:
        self._text, self._options, self._key = text, options.in_effect(), key
        flags, max_work, functions = self._options
        self.wait = generated.NEVER
        self._program: Program | None = None  # if there is nothing to expand
        if len(text) > MAX_LENGTH or len(text) + STEP_COST > max_work:
            return
        if flags & codes.LITERAL_KEYS and has_keys_to_escape(text, flags):
            return
        if flags & codes.STRICT:
            try:
                self._calls = strict.check_rule(text, flags, functions)
            except ArithError:
                return
        if len(text) <= generated.LONGEST_TEXT:
            self.wait = generated.threshold
        if flags & codes.EXPANDED or not needs_expansion(text):
            if functions:
                self._program = program_for(text, flags, functions, text)
            else:
                self._program = new_program(text, flags)
            self.is_sound = self._program.last[0] == codes.OP_RETURN

    def weight(self) -> int:
        """The most bytes that it takes."""
        if len(self._text) > self._options.max_work:
            return sys.maxsize  # it can never run, so it is not kept
        size = 250 + 100 * len(self._calls)
        if type(self.evaluate) is FunctionType:
            return size + generated.weight_of(self.evaluate)
        return size + (self._program.size if self._program else 4 * len(self._text))

    def evaluate(
        self, variables: Any, host: Host | None = None, unawaited: Unawaited = None
    ) -> int:
        """The generated function takes the place of this method."""
        self.wait -= _RUN_ON_PLAIN_NUMBERS
        if self.wait < 0 and self.is_due():
            self._generate(variables)
            return self.evaluate(variables, *((host, unawaited) if host else ()))
        program, options = self._program, self._options
        if program and type(variables) in DICTS and not options.functions:
            number = _on_plain_numbers(
                program, variables, host.declared if host else (), options.flags
            )
            if number is not None:
                return number
        self.wait -= 1 - _RUN_ON_PLAIN_NUMBERS
        if host and options.functions:
            options = host.options.with_flags(options.flags)
            strict.check_calls(self._text, self._calls, options.functions or {})
        context = Context(options, host.on_warning if host else None, unawaited)
        evaluator = Evaluator(context, variables, host)
        if not program:
            return evaluator.finish(evaluator.text(self._text))
        context.spend(STEP_COST + len(self._text))
        return evaluator.finish(evaluator.run(Frame(self._text, own_text=self._text), program))

    def _generate(self, variables: Any) -> None:
        if self._key:
            function = generated.for_expression(self._text, self._options, variables)
        else:
            function = generated.for_expression(self._text, self._options, {}, _elsewhere)
        if function:
            self._program = None
            self.evaluate = function  # type: ignore[method-assign]
            cache.weigh_again(self._key)


def _elsewhere(text: str, flags: int, variables: Any, host: Host, *rest: Any) -> Any:
    """The function of an Expression is for a dict. That for other variables is in the cache."""
    if rest[-1] is not None or type(variables) in DICTS:
        return generated.start_again(text, flags, variables, host, *rest)
    return cache[text, host.shared_options, False, 0].evaluate(variables, host)


def _for_key(key: tuple[str, Any, bool, int]) -> Prepared:
    text, options, _, more_flags = key
    if more_flags or options[2]:
        flags, max_work, functions = options
        options = Options(flags | more_flags, max_work, functions and dict(functions))
    return Prepared(text, options, key)


cache = Cache(_for_key, lambda _, prepared: prepared.weight(), is_kept_longest=True)
"""By the text, the options, whether the variables are a dict, and any more flags."""
