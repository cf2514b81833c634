"""What Expression.evaluate_columns and Expression.mask do."""

from __future__ import annotations

import warnings
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .._engine import codes
from .._errors.classes import ArithWarning
from .._evaluator.rule import Rule
from . import refusals
from .arguments import check_out, check_threads, checked_errors, row_count
from .conditions import check_conditions, check_filter
from .given import Given
from .needs import Needs
from .nulls import Value
from .paths import Mode, PathFollower
from .plans import INTEGERS, MASK, TypedPlan, kind_of
from .quick import QuickRoute, has_quick_route
from .results import Destination, Result, destination_of
from .rows import Rows
from .tables import Table
from .variables import checked_variables, has_text_keys

_MAX_PLANS = 8  # for one rule: each mix of column types has its own
_CALLER = 5  # as the stacklevel of a warning


def _needs_of(rule: Rule, dicts: frozenset[str], result_format: str) -> Needs:
    """`dicts` are the names in `variables` that are taken for associative arrays."""
    follower = PathFollower(rule, dicts, lambda graph, name: Value(graph.column(name, INTEGERS)))
    follower.follow()
    check_conditions(rule, follower.needs.texts)
    if result_format == MASK:
        check_filter(rule)
    return follower.needs


class ColumnEvaluator:
    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._needs = lru_cache(_MAX_PLANS)(partial(_needs_of, rule))
        self._plan = lru_cache(_MAX_PLANS)(partial(TypedPlan, rule))
        self._quick_routes: dict[str, QuickRoute] = {}  # by the format of the result

    def evaluate(self, columns: Any, out: Any, threads: Any, variables: Any, errors: Any) -> Any:
        route = self._quick_routes.get(INTEGERS)
        result = route.fill(columns, out, threads, variables, errors) if route else None
        if result is None:
            result = self._run(columns, out, threads, variables, errors, INTEGERS)
        return result

    def mask(self, columns: Any, threads: Any, variables: Any, errors: Any) -> Any:
        route = self._quick_routes.get(MASK)
        result = route.fill(columns, None, threads, variables, errors) if route else None
        if result is None:
            result = self._run(columns, None, threads, variables, errors, MASK)
        return result

    def _run(
        self, columns: Any, out: Any, threads: Any, variables: Any, errors: Any, result_format: str
    ) -> Any:
        """The general route, which takes any input and words any error."""
        if self._rule.has_expansions:
            raise refusals.expansion(self._rule)
        mode = Mode.GIVES_NULLS if checked_errors(errors, out) == "null" else Mode.RAISES
        if threads is not None:
            check_threads(threads)
        if out is not None:
            check_out(out)
        table = Table(columns)
        variables = checked_variables(variables, table.names)
        dicts: frozenset[str] = frozenset()
        if self._rule.flags & codes.STRICT:
            dicts = frozenset([name for name, each in variables.items() if has_text_keys(each)])
        given = Given(self._rule, self._needs(dicts, result_format), table, variables)
        rows = row_count(table, given.columns, out)
        destination = destination_of(table, given.sources, rows)
        kinds = tuple([(name, kind_of(each)) for name, each in given.inputs.items()])
        plan = self._plan(dicts, kinds, result_format)
        has_marks = mode is Mode.GIVES_NULLS or plan.has_nulls
        if out is None:
            has_marks = has_marks or given.asks_for_marks(destination.library)
            result = Result(destination, rows, result_format, has_marks and result_format != MASK)
            self._fill(result, plan, given, threads, mode)
            return result.column()

        # A null must not leave `out` half written, as that may be one of the inputs.
        is_safe = not (has_marks or np.ma.isMaskedArray(out) or given.is_clobbered_by(out))
        result = Result(
            Destination(), rows, INTEGERS, has_marks, np.asarray(out) if is_safe else None
        )
        self._fill(result, plan, given, threads, mode)
        if (row := result.first_null()) is not None:
            raise ValueError(f"row {row} is null, and out has no place for nulls")
        if not is_safe:
            out[:] = result.values
        return out

    def _fill(
        self, result: Result, plan: TypedPlan, given: Given, threads: int | None, mode: Mode
    ) -> None:
        if not result.rows:
            return
        rows = Rows(self._rule, given)
        affordable = rows.count_affordable(result.rows)
        done, warned = 0, list[str]()
        if affordable:
            done, warned = plan.fill(result, affordable, given.inputs, given.arrays, threads, mode)
        if done < result.rows:
            rows.raise_error(done, lambda: plan.failure_in(done, given.inputs, given.arrays, mode))
        for name in warned:
            warnings.warn(f"{name}: bad array subscript", ArithWarning, stacklevel=_CALLER)
        latest = self._quick_routes.get(plan.result_format)
        is_new = not latest or latest.plan is not plan
        if is_new and has_quick_route(plan) and not rows.may_exhaust_the_budget():
            self._quick_routes[plan.result_format] = QuickRoute(plan, self._rule.flags)
