"""A text with its options. It is run directly as far as it can be, and then by an Evaluator."""

from __future__ import annotations

from typing import Any

from .._engine.codes import EXPANDED, OP_RETURN, OP_STORE, READONLY, STRICT
from .._engine.interface import Program
from .._engine.programs import new_program, program_for
from .._errors.frames import Filling, Frame
from .._expansion import has_keys_to_escape, needs_expansion, parsed
from .._limits import EVALUATION_COST, MAX_LENGTH
from .._runtime.context import Context
from .._runtime.options import Options
from .._syntax import strict
from .direct import words
from .direct.calls import (
    MAY_INVERT,
    MOST_WORK,
    NOTHING_DECLARED,
    Call,
    Unusual,
    add_plain_numbers,
    call_on,
)
from .direct.texts import Results, serve
from .evaluator import Evaluator, Machine, started
from .host import Host

Unawaited = list[Any] | None


class Prepared:
    """On its own, it leaves all to an Evaluator."""

    __slots__ = ("flags", "limit", "options", "text")

    is_sound = False
    """Whether its syntax is known to be good."""

    def __init__(self, text: str, options: Options) -> None:
        self.text, self.options, self.flags = text, options, options.flags
        self.limit = min(options.max_work, MOST_WORK)

    def weight(self) -> int:
        """The most bytes that it takes."""
        return 150 + 4 * len(self.text)

    def evaluate(
        self, variables: Any, host: Host | None = None, unawaited: Unawaited = None
    ) -> int:
        evaluator = self.evaluator(variables, host, unawaited)
        return evaluator.finish(evaluator.text(self.text))

    def evaluator(self, variables: object, host: Host | None, unawaited: Unawaited) -> Evaluator:
        on_warning = host.on_warning if host else None
        context = Context(self.options, on_warning, unawaited)
        return Evaluator(context, variables, host)

    def _frame(self, results: Results) -> Frame:
        return Frame(self.text, own_text=self.text)

    def _go_on(self, call: Call, machine: Machine, results: Results, unawaited: Unawaited) -> int:
        """Serves each request as one step, and hands the machine over at an unusual one."""
        program, stack, known, instruction, following, number = machine
        references = program.references
        indexes: dict[int, int] = {}
        while instruction[0] != OP_RETURN:
            work, surcharge = call.work, call.surcharge
            try:
                number = serve(call, references, instruction, number, known, results, indexes)
            except Unusual:
                break
            call.end_step(known, references)
            instruction, following, number = program.resume(stack, following, number, known)
        else:
            return number

        evaluator = self.evaluator(*call.for_evaluator(), unawaited)
        evaluator.context.spend(work)
        evaluator.context.surcharge(surcharge)
        holes = {key: each for key, each in known.items() if key < 0}
        machine = program, stack, holes, instruction, following, number
        return evaluator.finish(evaluator.run(self._frame(results), machine, indexes))


class _Plain(Prepared):
    """It has nothing to expand."""

    __slots__ = ("is_sound", "last_place", "program")

    def __init__(self, text: str, options: Options) -> None:
        super().__init__(text, options)
        flags, _, functions = options
        if flags & STRICT:
            strict.check_rule(text, flags, functions)
            self.flags |= MAY_INVERT if "~" in text else 0
        self.program: Program = (
            program_for(text, flags, functions, text) if functions else new_program(text, flags)
        )
        self.is_sound = self.program.last[0] == OP_RETURN
        # A store just before that place ends the program. The C core's `code` is a slow copy.
        is_short = len(text) <= 1000
        self.last_place = len(self.program.code) - 1 if self.is_sound and is_short else None

    def weight(self) -> int:
        return 150 + self.program.size

    def evaluate(
        self, variables: Any, host: Host | None = None, unawaited: Unawaited = None
    ) -> int:
        program, flags = self.program, self.flags
        if type(variables) is not dict:
            call = call_on(variables, host, flags, self.limit, len(self.text) + EVALUATION_COST)
            if call is None:
                return super().evaluate(variables, host, unawaited)
            return self._go_on(call, started(program, {}), (), unawaited)

        # Plain numbers need not even the state of a call.
        declared = host.declared if host else NOTHING_DECLARED
        known: dict[int, int] = {}
        add_plain_numbers(known, program.references, variables, declared, flags)
        stack = program.new_stack()
        instruction, following, number = program.resume(stack, 0, 0, known)
        while instruction[0] == OP_STORE and instruction[1] in known and not flags & READONLY:
            name = program.references[instruction[1]][0]
            if name in declared and "r" in declared[name]:
                break
            known[instruction[1]] = variables[name] = number
            if following == self.last_place:
                return number
            instruction, following, number = program.resume(stack, following, number, known)
        if instruction[0] == OP_RETURN:
            return number
        call = Call(variables, host, flags, self.limit, len(self.text) + EVALUATION_COST)
        machine = program, stack, known, instruction, following, number
        return self._go_on(call, machine, (), unawaited)


class _WithExpansions(Prepared):
    """Making them is the first step."""

    __slots__ = ("formula",)

    def __init__(self, text: str, options: Options, formula: words.OwnFormula) -> None:
        super().__init__(text, options)
        self.formula = formula
        self.limit -= formula.most_work  # which is not counted yet

    def weight(self) -> int:
        return parsed.prepared_weight_of(self.text)

    def _frame(self, results: Results) -> Frame:
        skeleton = self.formula.skeleton
        return Frame(skeleton, own_text=skeleton, filling=Filling(results, self.formula.sources))

    def evaluate(
        self, variables: Any, host: Host | None = None, unawaited: Unawaited = None
    ) -> int:
        formula, flags = self.formula, self.flags
        call: Call | None
        if type(variables) is dict:
            call = Call(variables, host, flags, self.limit, len(self.text))
        elif not (call := call_on(variables, host, flags, self.limit, len(self.text))):
            return super().evaluate(variables, host, unawaited)
        try:
            results, known = formula.holes(call)
            if known is None:  # the results have to be joined into a text
                number = formula.text.number(call, results, 0)
                call.end_step({}, ())
                return number
        except Unusual:
            known = None  # not handed over in here, where it would become the context of an error
        if known is None:
            return super().evaluate(*call.for_evaluator(), unawaited)

        program = formula.text.program
        if not call.is_on_dict:
            call.end_step(known, ())
        elif program.references:
            add_plain_numbers(known, program.references, variables, call.declared, flags)
        stack = program.new_stack()
        instruction, following, number = program.resume(stack, 0, 0, known)
        if instruction[0] == OP_RETURN:
            return number
        formula.count(call, results)
        machine = program, stack, known, instruction, following, number
        return self._go_on(call, machine, results, unawaited)


def prepare(text: str, options: Options) -> Prepared:
    options = options.in_effect()
    flags, max_work, functions = options
    is_affordable = len(text) <= MAX_LENGTH and len(text) + EVALUATION_COST <= max_work
    if is_affordable and not has_keys_to_escape(text, flags):
        if flags & EXPANDED or not needs_expansion(text):
            return _Plain(text, options)
        formula = None
        if len(text) <= MOST_WORK:
            formula = words.formulas[text, flags] if functions else words.formula_of(text, flags)
        if formula and len(text) + formula.most_work <= min(max_work, MOST_WORK):
            return _WithExpansions(text, options, formula)
    return Prepared(text, options)
