"""Takes single rows to `evaluate`, which keeps the work budget and words errors."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from .._engine import codes
from .._errors import faults
from .._errors.classes import ArithError, LimitError
from .._evaluator import evaluate_text
from .._evaluator.rule import Rule
from .._limits import DEFAULT_MAX_WORK
from .failures import Site
from .given import Given
from .terms import NO_TERM
from .variables import for_evaluate, has_integer_keys


class _NullRead(Exception):
    pass


class _Null:
    """Stands for a null in a record, and ends the evaluation that reads it."""

    def __index__(self) -> int:
        raise _NullRead


class Rows:
    def __init__(self, rule: Rule, given: Given) -> None:
        self._rule, self._given = rule, given
        self._constants: dict[str, Any] | None = None

    def _record(self, row: int) -> dict[str, Any]:
        given = self._given
        if self._constants is None:
            self._constants = {name: for_evaluate(each) for name, each in given.constants.items()}
        record = self._constants.copy()
        for name, column in given.columns.items():
            record[name] = given.keys.get(name, column).at(row)
        return {name: _Null() if item is None else item for name, item in record.items()}

    def may_exhaust_the_budget(self) -> bool:
        """Whether some rows may, and others not."""
        given, needs = self._given, self._given.needs
        if not needs.work_varies:
            return False
        # A negative index has to search a list that ends in None.
        lists = [each for each in given.constants.values() if isinstance(each, list)]
        search = max((len(each) for each in lists if each and each[-1] is None), default=0)
        keys = [given.constants.get(name) for name in needs.keys]
        for each in given.keys.values():
            keys += each.distinct
        longest = max([len(key) for key in keys if isinstance(key, str)], default=0)
        per_look_up = search + longest
        return needs.most_work + needs.look_up_count * per_look_up > self._rule.options.max_work

    def count_affordable(self, rows: int) -> int:
        """The rows before the first that needs too much work."""
        doubtful = rows if self.may_exhaust_the_budget() else 0
        if self._rule.options.max_work < DEFAULT_MAX_WORK and not self._given.needs.work_varies:
            doubtful = 1  # all rows cost the same, in later calls too
        for row in range(doubtful):
            try:
                self._rule.evaluate(self._record(row))
            except LimitError:
                return row
            except (_NullRead, ArithError, TypeError):
                continue  # the kernel comes to that too
        return rows

    def raise_error(self, row: int, failure: Callable[[], tuple[Site, int] | None]) -> NoReturn:
        """`evaluate` stops at a null, and has no negative keys. Then `failure` tells the place."""
        record = self._record(row)
        try:
            if not any(map(has_integer_keys, self._given.constants.values())):
                with suppress(_NullRead):
                    self._rule.evaluate(record)
            if found := failure():
                self._fail_at(*found, record)
            with suppress(_NullRead):
                self._rule.evaluate(record)
        except (ArithError, TypeError) as error:
            if isinstance(error, ArithError):
                error.row = row
            error.__notes__ = [f"in row {row}"]
            raise
        raise RuntimeError(f"row {row} changed while it was being evaluated")

    def _fail_at(self, site: Site, index: int, record: dict[str, Any]) -> None:
        text = site.text
        if site.instruction:
            op, end, at, _ = site.instruction
            fault = faults.fault_of(site.instruction, self._rule.flags)
            raise fault.error_at(text[:end] if op == codes.OP_FAIL else text, at)
        if site.index_term != NO_TERM:
            text += f"[{index}]"
            if index < 0 and self._rule.flags & codes.STRICT:
                raise faults.NEGATIVE_INDEX.about(index).error_about(text)
        evaluate_text(text, record, self._rule.options)
