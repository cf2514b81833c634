"""What Expression.evaluate_columns and Expression.mask do."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine import codes
from .._errors.classes import ArithError, ArithWarning
from .._evaluator.rule import Rule
from .._limits import DEFAULT_MAX_WORK
from . import refusals
from .arguments import check_out, check_threads, checked_errors, row_count
from .given import Given, NullRead
from .paths import ROW_FAULTS, Input, Needs, PathFollower
from .plans import INTEGERS, MASK, TypedPlan, kinds_of
from .sources import column_names
from .variables import checked_variables

_MAX_PLANS = 8  # for one rule: each mix of column types has its own
_CALLER = 4  # as the stacklevel of a warning


def _needs_of(rule: Rule, dicts: frozenset[str]) -> Needs:
    follower = PathFollower(
        rule, dicts, lambda graph, name: Input(graph.column(name, INTEGERS), graph.one)
    )
    follower.follow()
    return follower.needs


class ColumnEvaluator:
    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._needs: dict[frozenset[str], Needs] = {}  # by the names of the dicts in `variables`
        self._plans: dict[tuple[object, ...], TypedPlan] = {}
        self._latest: dict[str, TypedPlan] = {}  # by the format of the result, and with no nulls

    def evaluate(
        self, columns: Any, out: Any, threads: Any, variables: Any, errors: Any
    ) -> NDArray[np.int64]:
        result: NDArray[np.int64] | None = None
        if (plan := self._latest.get(INTEGERS)) and type(errors) is str and errors == "raise":
            result = plan.fill_quickly(columns, out, threads, variables)
        if result is None:
            result = self._run(columns, out, threads, variables, errors, INTEGERS)
        return result

    def mask(self, columns: Any, threads: Any, variables: Any, errors: Any) -> NDArray[np.bool_]:
        result: NDArray[np.bool_] | None = None
        if (plan := self._latest.get(MASK)) and type(errors) is str and errors == "raise":
            result = plan.fill_quickly(columns, None, threads, variables)
        if result is None:
            result = self._run(columns, None, threads, variables, errors, MASK)
        return result

    def _run(
        self, table: Any, out: Any, threads: Any, variables: Any, errors: Any, result_format: str
    ) -> Any:
        """The general route, which takes any input and words any error."""
        if self._rule.has_expansions:
            raise refusals.expansion(self._rule, table)
        gives_nulls = checked_errors(errors, out) == "null"
        if threads is not None:
            check_threads(threads)
        if out is not None:
            check_out(out)
        present = column_names(table)
        variables = checked_variables(variables, present)
        given = Given(
            self._rule, self._needs_for(variables), table, present, variables, gives_nulls
        )
        rows = row_count(table, given.columns, out)
        is_safe = out is not None and not given.is_clobbered_by(out)
        outs = [np.asarray(out) if is_safe else np.empty(rows, result_format)]
        if gives_nulls and result_format == INTEGERS:
            outs.append(np.empty(rows, MASK))
        if rows:
            for name in self._fill(outs, given, threads, result_format):
                warnings.warn(f"{name}: bad array subscript", ArithWarning, stacklevel=_CALLER)
        if out is None:
            return outs[0] if len(outs) == 1 else np.ma.MaskedArray(outs[0], outs[1])
        if not is_safe:
            out[:] = outs[0]
        return out

    def _needs_for(self, variables: Any) -> Needs:
        dicts: frozenset[str] = frozenset()
        if self._rule.flags & codes.STRICT:
            dicts = frozenset([name for name, each in variables.items() if isinstance(each, dict)])
        needs = self._needs.get(dicts)
        if needs is None:
            needs = _needs_of(self._rule, dicts)
            if len(self._needs) >= _MAX_PLANS:
                self._needs = {}
            self._needs[dicts] = needs
        return needs

    def _fill(
        self, outs: list[Any], given: Given, threads: int | None, result_format: str
    ) -> list[str]:
        """Gives the arrays in which an index has reached back past the start."""
        needs, rows = given.needs, len(outs[0])
        if self._some_rows_may_exhaust_the_budget(given):
            for row in range(rows):
                number = self._evaluate_row(given, row)
                outs[0][row] = number or 0
                for nulls in outs[1:]:
                    nulls[row] = number is None
            return []
        if self._rule.options.max_work < DEFAULT_MAX_WORK and not needs.work_varies:
            self._evaluate_row(given, 0)  # all rows cost the same, in later calls too
        plan = self._plan(given, result_format)
        done, warned = plan.fill(outs, given.inputs, given.arrays, threads)
        if done < rows:
            self._evaluate_row(given, done)
            raise RuntimeError(f"row {done} changed while it was being evaluated")
        return warned

    def _some_rows_may_exhaust_the_budget(self, given: Given) -> bool:
        return given.needs.work_varies and given.most_work() > self._rule.options.max_work

    def _plan(self, given: Given, result_format: str) -> TypedPlan:
        kinds, dicts = kinds_of(given.inputs, self._rule.flags), given.needs.dicts
        key = (result_format, given.takes_nulls, dicts, *kinds.values())
        plan = self._plans.get(key)
        if plan is None:
            plan = TypedPlan(self._rule, dicts, kinds, result_format, given.takes_nulls)
            if len(self._plans) >= _MAX_PLANS:
                self._plans = {}
            self._plans[key] = plan
        if not given.takes_nulls:
            self._latest[result_format] = plan
        return plan

    def _evaluate_row(self, given: Given, row: int) -> int | None:
        """None for a null. The expression's own `evaluate` words the error of a failing row."""
        try:
            return self._rule.evaluate(given.row(row))
        except NullRead:
            return None
        except (ArithError, TypeError) as error:
            if isinstance(error, ArithError):
                if given.takes_nulls and error.code in ROW_FAULTS:
                    return None
                error.row = row
            error.__notes__ = [f"in row {row}"]
            raise
