"""Fills in an envsubst template. It goes on after an error, so as to find every unset name."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

from .._engine import codes
from .._engine.programs import program_for
from .._errors import faults
from .._errors.classes import ArithError, ArithSyntaxError, LimitError, UnboundVariableError
from .._errors.frames import Frame
from .._expansion import slices
from .._expansion.nodes import Formula, Parameter, Word
from .._expansion.parameters import ParameterExpansion
from .._expansion.words import Expander, Trail
from .._limits import STEP_COST
from .._runtime.requests import ResultOf, TextOf
from .._runtime.tasks import Task, finish
from .._syntax.names import visible_names
from .._variables.scope import Scope
from .arithmetic import FilledFormula, own_and_given
from .complaints import Complaints, Need, on_substring
from .envsubst import Envsubst
from .forms import Form
from .template import check_filled_length
from .values import Values, value_error

_FAILURE_COST = 32  # for going on after a form that has failed
_OF_FORMS_FOR_OTHERS = ("unsupported", "bad-substitution", "unclosed")  # GNU envsubst copies them


class _Expansion(ParameterExpansion):
    note_unset: Callable[[str], None]

    def check_bound(self) -> None:
        self.note_unset(self.name)

    def operate(self, quoting: dict[int, str] | None) -> Task[str]:
        node = self.node
        if node.operator.endswith("?") and self.value is None:
            self.note_unset(self.name)
        if node.operator != ":" or not self.value:
            return (yield from super().operate(quoting))
        offset: int = yield ResultOf(node.operands[0], self.label)
        if offset >= len(self.value):
            hint = on_substring(node.source)
            raise value_error(faults.PAST_THE_END, node.source, node.name, hint)
        return (yield from slices.substring_from(self, self.value, offset))


class Filler(Expander):
    """`scope` is over `values`, and `evaluate` runs arithmetic in it."""

    def __init__(
        self,
        template: Envsubst,
        values: Values,
        scope: Scope,
        evaluate: Callable[[Frame, str | None], Task[int]],
    ) -> None:
        super().__init__(scope, (), None)
        self.template, self._values, self._evaluate = template, values, evaluate
        self._is_lenient = not self.context.flags & codes.NOUNSET
        self._span = 0, 0  # of the expansion that is being filled
        self._unset: dict[str, Need] = {}  # with the first need of each
        self._open_formulas = 0
        self._lacks_a_number = False  # the form that is being filled
        self._error: tuple[ArithError, int] | None = None  # the first other one, and its place

    def fill(self, in_command: bool = False) -> str:
        template, output = self.template, io.StringIO()
        size = done = 0
        for start, end, expansion in template.expansions():
            self._span, spare = (start, end), template.set_work_aside()
            try:
                insertion = self._insertion(expansion)
            except LimitError:
                raise
            except ArithError as error:
                self._error, insertion = self._error or (error, start), ""
                self.context.spend(_FAILURE_COST)
            self.context.refund(spare + len(insertion))
            size += output.write(template.plain(template.text[done:start]) + insertion)
            done = end
            check_filled_length(size)
        if self._unset or self._error or (template.unfillable and not self._is_lenient):
            raise self._complaint(in_command)
        rest = template.plain(template.text[done:])
        check_filled_length(size + len(rest))
        return output.getvalue() + rest

    def _complaint(self, in_command: bool) -> ArithError:
        template = self.template
        errors = [self._error] if self._error else []
        # The author's own message, as of ${A:?}, is for the only name that is missing.
        explained = {error.name for error, _ in errors if error.code == "parameter-not-set"}
        complaints = Complaints(template, self._fillable_names(), in_command)
        if self._unset.keys() - explained:
            return complaints.of_unset(self._unset)
        if template.unfillable and not self._is_lenient:
            name, start = next(iter(template.unfillable.items()))
            errors.append((complaints.of_unfillable(start, name), start))
        error, template.failed_at = min(errors, key=lambda each: each[1])
        return error

    def _fillable_names(self) -> list[str]:
        left_out = self._unset.keys() | self.template.unfillable.keys()
        return [
            name
            for name, has_default in self.template.names.items()
            if name not in left_out and (has_default or self._values.is_set(name))
        ]

    def _insertion(self, expansion: str | Word) -> str:
        if not isinstance(expansion, str):
            self.trail = Trail(expansion)
            return finish(self.expand(expansion), self._serve)
        text = self._values.text(expansion)
        if text is None:
            self._note_unset(expansion)
        self.context.spend(STEP_COST + len(text or ""))
        return text or ""

    def _note_unset(self, name: str) -> None:
        self._lacks_a_number = self._lacks_a_number or self._open_formulas > 0
        if not self._is_lenient and name not in self._unset:
            self._unset[name] = Need(self._span, self._open_formulas > 0)

    def _serve(self, request: ResultOf | TextOf) -> Task[Any]:
        if isinstance(request, ResultOf):
            return self._arithmetic(request.formula, request.prefix)
        return self.expand(request.word, request.quoting)

    def parameter(self, node: Parameter) -> ParameterExpansion:
        if node.key or node.prefix == "!":
            raise value_error(faults.ONLY_IN_A_SHELL, node.source, node.name)
        expansion = _Expansion(self.scope, self.args, node)
        expansion.note_unset = self._note_unset
        return expansion

    def _enclosed(self, word: Word, quoting: dict[int, str] | None) -> Task[str]:
        if not isinstance(word, Form):
            return (yield from super()._enclosed(word, quoting))
        if (text := self._filled_form(word)) is not None:
            return text
        self._values.undo()
        self.context.spend(_FAILURE_COST)
        if isinstance(edit := word.parts[0], Parameter):  # as in ${TAG:latest}
            self.template.unfillable.setdefault(edit.name, self._span[0])
        copy = self._is_lenient and self.template.word_at(word.start + len("$"), word.end)
        return "$" + (yield self.expand(copy)) if copy else ""

    def _filled_form(self, form: Form) -> str | None:
        """None if its arithmetic has an unset name, or if it is to be copied."""
        self._values.replaced.clear()
        self._lacks_a_number, trail = False, self.trail
        try:
            text = finish(self.expand(form), self._serve)
        except ArithError as error:
            advice = isinstance(error, ArithSyntaxError) and on_substring(form.source)
            if advice:  # as in ${HOST:127.0.0.1}
                error.hint = advice
            is_copied = self._is_lenient and (advice or error.code in _OF_FORMS_FOR_OTHERS)
            if isinstance(error, LimitError) or not (is_copied or self._lacks_a_number):
                raise
            return None
        finally:
            self.trail, self._open_formulas = trail, 0
            self.context.unwind()
        return None if self._lacks_a_number else text

    def _arithmetic(self, formula: Formula, prefix: str | None) -> Task[int]:
        """Once a number is lacking, it only looks for more names that are unset."""
        outer, trail = self.trail, Trail(formula)
        self.trail = trail
        self._open_formulas += 1
        yield from self.expand(formula)
        self.context.spend(STEP_COST)
        parts = own_and_given(trail)
        own_text = " ".join(part for part in parts if isinstance(part, str))
        if "[" in own_text:
            raise value_error(faults.ONLY_IN_A_SHELL, formula.source.strip(), None)
        number = 0
        if not self._lacks_a_number:
            number = self._number(FilledFormula(parts, trail, self.context), prefix)
        if self._lacks_a_number:
            for name in visible_names(own_text, self.context.functions or ())[0]:
                if not self._values.is_set(name):
                    self._note_unset(name)
        self.trail = outer
        self._open_formulas -= 1
        return number

    def _number(self, formula: FilledFormula, prefix: str | None) -> int:
        text, context = formula.text, self.context
        frame = Frame(text, own_text=text)
        last = program_for(text, context.flags, context.functions, text).last
        if last[0] == codes.OP_FAIL and not self._is_lenient and not prefix and text.strip():
            # Or else the `and` of another language would be reported as an unset name.
            error = faults.syntax_error(last, text, context.flags, context.functions)
            raise formula.without_values(error, last[2], None)
        self._values.in_arithmetic = True
        try:
            return finish(self._evaluate(frame, prefix))
        except UnboundVariableError as error:
            if error.name is None or self._values.is_set(error.name):
                raise  # from one of the caller's functions
            self._note_unset(error.name)
            return 0
        except ArithError as error:
            hidden = formula.without_values(error, frame.at, prefix)
        finally:
            self._values.in_arithmetic = False
            self.context.unwind()
        raise hidden  # out here, it has no context that holds the values
