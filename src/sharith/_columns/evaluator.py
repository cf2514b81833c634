"""What Expression.evaluate_columns and Expression.mask do."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine.steps import ArrayLayout
from .._errors.classes import ArithError, ArithWarning
from .._evaluator.rule import Rule
from .._limits import DEFAULT_MAX_WORK
from . import refusals
from .arguments import check_out, check_threads, clobbers, row_count
from .paths import Input, Needs, PathFollower
from .plans import INTEGERS, MASK, TypedPlan, kinds_of
from .sources import Column, column_names, read_column
from .variables import checked_variables, is_array, layout_of, number_of

_MAX_PLANS = 8  # for one rule: each mix of column types has its own
_CALLER = 4  # as the stacklevel of a warning


def _needs_of(rule: Rule) -> Needs:
    follower = PathFollower(
        rule, lambda graph, name: Input(graph.column(name, INTEGERS), graph.one)
    )
    follower.follow()
    return follower.needs


class _Given:
    """What one call has for each name that the rule needs."""

    def __init__(self, rule: Rule, needs: Needs, table: Any, variables: object) -> None:
        self.columns: dict[str, Column] = {}
        self.constants: dict[str, Any] = {}  # as the caller gave them
        self.inputs: dict[str, Column | int | None] = {}
        self.arrays: dict[str, ArrayLayout] = {}
        present = column_names(table)
        variables = checked_variables(variables, present)
        for name, at in needs.arrays.items():
            if name in present:
                raise refusals.subscripted_column(rule, name, at)
            if variables.get(name) is None:
                raise refusals.missing_array(rule, name, at, variables)
            self.constants[name] = variables[name]
            self.arrays[name] = layout_of(name, self.constants[name], rule.flags)
        for name, at in needs.values.items():
            if name not in present and variables.get(name) is None:
                raise refusals.missing_column(rule, name, at, table, present)
        for name, at in needs.assigned.items():
            if name in variables and is_array(variables[name]):
                raise refusals.assignment_to_array(rule, at)
        for name in needs.values:
            value = read_column(table, name) if name in present else variables[name]
            if isinstance(value, Column):
                self.inputs[name] = self.columns[name] = value
            else:
                self.constants[name] = value
                self.inputs[name] = number_of(name, value, rule.flags)

    def row(self, row: int) -> Mapping[str, Any]:
        numbers = {name: int(each.fetch(row, row + 1)[0]) for name, each in self.columns.items()}
        return self.constants | numbers


class ColumnEvaluator:
    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._needs = None if rule.has_expansions else _needs_of(rule)
        self._plans: dict[tuple[str, ...], TypedPlan] = {}
        self._latest: dict[str, TypedPlan] = {}  # by the format of the result

    def evaluate(self, columns: Any, out: Any, threads: Any, variables: Any) -> NDArray[np.int64]:
        result: NDArray[np.int64] | None = None
        if plan := self._latest.get(INTEGERS):
            result = plan.fill_quickly(columns, out, threads, variables)
        return self._run(columns, out, threads, variables, INTEGERS) if result is None else result

    def mask(self, columns: Any, threads: Any, variables: Any) -> NDArray[np.bool_]:
        result: NDArray[np.bool_] | None = None
        if plan := self._latest.get(MASK):
            result = plan.fill_quickly(columns, None, threads, variables)
        return self._run(columns, None, threads, variables, MASK) if result is None else result

    def _run(self, table: Any, out: Any, threads: Any, variables: Any, result_format: str) -> Any:
        """The general route, which takes any input and words any error."""
        if self._needs is None:
            raise refusals.expansion(self._rule, table)
        if threads is not None:
            check_threads(threads)
        if out is not None:
            check_out(out)
        given = _Given(self._rule, self._needs, table, variables)
        rows = row_count(table, given.columns, out)
        is_safe = out is not None and not any(
            clobbers(out, each) for each in given.columns.values()
        )
        result = np.asarray(out) if is_safe else np.empty(rows, result_format)
        if rows:
            for name in self._fill(result, self._needs, given, threads, result_format):
                warnings.warn(f"{name}: bad array subscript", ArithWarning, stacklevel=_CALLER)
        if out is None:
            return result
        if not is_safe:
            out[:] = result
        return out

    def _fill(
        self, result: Any, needs: Needs, given: _Given, threads: int | None, result_format: str
    ) -> list[str]:
        """Gives the arrays in which an index has reached back past the start."""
        if self._some_rows_may_exhaust_the_budget(needs, given):
            for row in range(len(result)):
                result[row] = self._evaluate_row(given, row)
            return []
        if self._rule.max_work < DEFAULT_MAX_WORK and not needs.work_varies:
            self._evaluate_row(given, 0)  # all rows cost the same, in later calls too
        plan = self._plan(given, result_format)
        done, warned = plan.fill(result, given.inputs, given.arrays, threads)
        if done < len(result):
            self._evaluate_row(given, done)
            raise RuntimeError(f"row {done} changed while it was being evaluated")
        return warned

    def _some_rows_may_exhaust_the_budget(self, needs: Needs, given: _Given) -> bool:
        # A negative index into a list that ends in None has to search it.
        lists = [each for each in given.constants.values() if isinstance(each, list)]
        search = max((len(each) for each in lists if each and each[-1] is None), default=0)
        most_work = needs.most_work + needs.look_up_count * search
        return needs.work_varies and most_work > self._rule.max_work

    def _plan(self, given: _Given, result_format: str) -> TypedPlan:
        kinds = kinds_of(given.inputs, self._rule.flags)
        key = (result_format, *kinds)
        plan = self._plans.get(key)
        if plan is None:
            plan = TypedPlan(self._rule, dict(zip(given.inputs, kinds, strict=True)), result_format)
            if len(self._plans) >= _MAX_PLANS:
                self._plans = {}
            self._plans[key] = plan
        self._latest[result_format] = plan
        return plan

    def _evaluate_row(self, given: _Given, row: int) -> int:
        """The expression's own `evaluate` words the error of a failing row."""
        try:
            return self._rule.evaluate(given.row(row))
        except (ArithError, TypeError) as error:
            if isinstance(error, ArithError):
                error.row = row
            error.__notes__ = [f"in row {row}"]
            raise
