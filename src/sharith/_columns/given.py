"""What one call has for each name that its rule needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._engine.steps import ArrayLayout
from .._evaluator.rule import Rule
from .._int64 import is_truth
from . import refusals
from .arguments import clobbers, may_overlap
from .encoding import Keys, encode, holds_text
from .keys import layout_for_keys
from .paths import KeyedLookUp, Needs
from .sources import Column, Unreadable, column_in, read_column
from .variables import check_keys, for_evaluate, is_array, layout_of, number_of

_KEY_CHARACTER_COST = 3  # at most: it is expanded, and may then be evaluated


class NullRead(Exception):
    pass


class _Null:
    """Stands for a null in a record, and ends the evaluation that reads it."""

    def __index__(self) -> int:
        raise NullRead


class Given:
    """A look-up by key has an input and an array of its own, both under its text."""

    def __init__(
        self,
        rule: Rule,
        needs: Needs,
        table: Any,
        present: Collection[Any],
        variables: Mapping[str, Any],
        takes_nulls: bool,
    ) -> None:
        self.columns: dict[str, Column] = {}
        self.inputs: dict[str, Column | int | Unreadable] = {}
        self.arrays: dict[str, ArrayLayout] = {}
        self._rule, self._table, self._present = rule, table, present
        self._variables, self.needs, self.takes_nulls = variables, needs, takes_nulls
        self._constants: dict[str, Any] = {}  # as the caller gave them
        self._keys: dict[str, Keys] = {}
        self._record: dict[str, Any] | None = None

        self._check_names(needs)
        for name in needs.arrays:
            self._constants[name] = variables[name]
        for name in needs.values:
            self.inputs[name] = self._number_or_column(name, name in needs.arrays)
        for name, at in needs.inverted.items():
            if self._holds_truths(name):
                raise refusals.inverted_truth(rule, name, at)
        for label, look_up in needs.look_ups.items():
            if look_up:
                self.inputs[label], self.arrays[label] = self._by_key(look_up)
            else:
                self.arrays[label] = layout_of(label, variables[label], rule.flags)

    def _check_names(self, needs: Needs) -> None:
        rule, present, variables = self._rule, self._present, self._variables
        for name, at in needs.arrays.items():
            if name in present:
                raise refusals.subscripted_column(rule, name, at)
            if variables.get(name) is None:
                raise refusals.missing_array(rule, name, at, variables)
        for name, at in (needs.values | needs.keys).items():
            if name not in present and variables.get(name) is None:
                raise refusals.missing_column(rule, name, at, self._table, present)
        for name, at in needs.assigned.items():
            if name in variables and is_array(variables[name]):
                raise refusals.assignment_to_array(rule, at)

    def _holds_truths(self, name: str) -> bool:
        if name in self.columns:
            return self.columns[name].holds_truths
        value = column_in(self._table, name) if name in self._present else self._variables.get(name)
        if isinstance(value, np.ndarray):
            return bool(value.dtype == np.bool_)
        if isinstance(value, Mapping):
            value = list(value.values())
        return any(map(is_truth, value if isinstance(value, list) else [value]))

    def _read(self, name: str) -> Any:
        """A Column, or what is the same in every row."""
        if name in self.columns:
            return self.columns[name]
        if name not in self._present:
            value = self._variables[name]
        else:
            value = read_column(name, column_in(self._table, name), self.takes_nulls)
        if isinstance(value, Column):
            self.columns[name] = value
        else:
            self._constants[name] = _Null() if value is None else value
        return value

    def _number_or_column(self, name: str, has_subscript: bool) -> Column | int | Unreadable:
        value = self._read(name)
        if isinstance(value, Column):
            return value
        if value is None:
            return Unreadable.NULL
        return number_of(name, value, self._rule.flags, has_subscript)

    def _read_key(self, name: str) -> Any:
        """Keys for a column of text, and else as `_read`."""
        if name in self._present and name not in self._keys:
            value = column_in(self._table, name)
            if isinstance(value, str):
                self._constants[name] = value
                return value
            if holds_text(value):
                self._keys[name] = encode(name, value, self.takes_nulls)
                self.columns[name] = self._keys[name].codes
        return self._keys.get(name) or self._read(name)

    def _by_key(self, look_up: KeyedLookUp) -> tuple[Column | int, ArrayLayout]:
        """An index for each row, and the array that it is for."""
        name, key_name = look_up.array, look_up.key_name
        array = self._variables[name]
        key = self._read_key(key_name) if key_name else ""
        if isinstance(array, dict):
            check_keys(name, array)
        elif isinstance(key, Column):
            return key, layout_of(name, array, self._rule.flags)
        if isinstance(key, Column):
            key = self._keys[key_name] = encode(key_name, key, self.takes_nulls)
        index, keys = (key.codes, key.distinct) if isinstance(key, Keys) else (0, [key])
        return index, layout_for_keys(self._rule, look_up, array, keys)

    def is_clobbered_by(self, out: Any) -> bool:
        arrays = [each for each in self._constants.values() if isinstance(each, np.ndarray)]
        overlaps = [may_overlap(out, array) for array in arrays]
        return any(overlaps + [clobbers(out, column) for column in self.columns.values()])

    def most_work(self) -> int:
        """In one row. A negative index has to search a list that ends in None."""
        lists = [each for each in self._constants.values() if isinstance(each, list)]
        search = max((len(each) for each in lists if each and each[-1] is None), default=0)
        keys = [self._constants.get(name) for name in self.needs.keys]
        for each in self._keys.values():
            keys += each.distinct
        longest = max([len(key) for key in keys if isinstance(key, str)], default=0)
        per_look_up = search + _KEY_CHARACTER_COST * longest
        return self.needs.most_work + self.needs.look_up_count * per_look_up

    def row(self, row: int) -> dict[str, Any]:
        """As `evaluate` takes it."""
        if self._record is None:
            self._record = {name: for_evaluate(each) for name, each in self._constants.items()}
        record = self._record.copy()
        for name, column in self.columns.items():
            item = self._keys.get(name, column).at(row)
            record[name] = _Null() if item is None else item
        return record
