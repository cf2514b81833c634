"""What one call has for each name that its rule needs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._engine.steps import ArrayLayout
from .._evaluator.rule import Rule
from .._int64 import is_truth
from . import refusals
from .arguments import clobbers, may_overlap
from .column import Column
from .encoding import Keys, encode, holds_text
from .keys import is_missing_element, layout_for_keys
from .needs import KeyedLookUp, Needs
from .paths import Unreadable
from .sources import read_column, type_has_nulls
from .tables import Table
from .variables import has_text_keys, is_array, layout_of, number_of


class Given:
    """A look-up by key has an input and an array of its own, both under its text."""

    def __init__(
        self, rule: Rule, needs: Needs, table: Table, variables: Mapping[str, Any]
    ) -> None:
        self.needs = needs
        self.inputs: dict[str, Column | int | Unreadable] = {}
        self.arrays: dict[str, ArrayLayout] = {}
        self.sources: dict[str, Any] = {}  # what has been taken from the table, as it was
        self.columns: dict[str, Column] = {}
        self.keys: dict[str, Keys] = {}
        self.constants: dict[str, Any] = {}  # as the caller gave them, with None for a null
        self._rule, self._table, self._variables = rule, table, variables

        self._check_names()
        for name in needs.arrays:
            self.constants[name] = variables[name]
        for look_up, at in needs.literal_look_ups.items():
            if is_missing_element(rule, look_up, variables[look_up.array]):
                raise refusals.missing_element(rule, look_up, at, variables, table.names)
        for name in needs.values:
            self.inputs[name] = self._number_or_column(name)
        for name, at in needs.inverted.items():
            if self._holds_truths(name):
                raise refusals.inverted_truth(rule, name, at)
        for label, keyed in needs.look_ups.items():
            if keyed:
                self.inputs[label], self.arrays[label] = self._by_key(keyed)
            else:
                self.arrays[label] = layout_of(label, variables[label], rule.flags)

    def _check_names(self) -> None:
        rule, needs, present, variables = self._rule, self.needs, self._table.names, self._variables
        for name, at in needs.arrays.items():
            if name in present:
                raise refusals.subscripted_column(rule, name, at)
            if variables.get(name) is None:
                raise refusals.missing_array(rule, name, at, variables)
        for name, at in (needs.values | needs.keys).items():
            if name in present:
                self.sources[name] = self._table.column(name)
            elif name not in variables:
                raise refusals.missing_column(rule, name, at, present)
            elif variables[name] is None and name in needs.undefaulted:
                raise refusals.unbound(rule, name, at, "it is None in variables", None)
        for name, at in needs.assigned.items():
            if name in variables and is_array(variables[name]):
                raise refusals.assignment_to_array(rule, at)

    def _holds_truths(self, name: str) -> bool:
        if name in self.columns:
            return self.columns[name].holds_truths
        value = self.sources.get(name, self._variables.get(name))
        if isinstance(value, np.ndarray):
            return bool(value.dtype == np.bool_)
        if isinstance(value, Mapping):
            value = list(value.values())
        return any(map(is_truth, value if isinstance(value, list) else [value]))

    def _read(self, name: str) -> Any:
        """A Column, or what is the same in every row."""
        if name in self.columns:
            return self.columns[name]
        if name in self.sources:
            value = read_column(name, self.sources[name])
        else:
            value = self._variables[name]
        if isinstance(value, Column):
            self.columns[name] = value
        else:
            self.constants[name] = value
        return value

    def _number_or_column(self, name: str) -> Column | int | Unreadable:
        value = self._read(name)
        if isinstance(value, Column):
            return value
        is_empty = isinstance(value, str) and not value
        if value is None or (is_empty and name not in self.needs.undefaulted):
            return Unreadable.NULL
        return number_of(name, value, self._rule.flags, name in self.needs.arrays)

    def _read_key(self, name: str) -> Any:
        """Keys for a column of text, and else as `_read`."""
        if name in self.sources and name not in self.keys and name not in self.columns:
            value = self.sources[name]
            if isinstance(value, str):
                self.constants[name] = value
                return value
            if holds_text(value):
                self.keys[name] = encode(name, value)
                self.columns[name] = self.keys[name].codes
        return self.keys.get(name) or self._read(name)

    def _by_key(self, look_up: KeyedLookUp) -> tuple[Column | int | Unreadable, ArrayLayout]:
        """An index for each row, and the array that it is for."""
        array, key_name = self._variables[look_up.array], look_up.key_name
        key = self._read_key(key_name) if key_name else ""
        if isinstance(key, Column):
            if not has_text_keys(array):
                return key, layout_of(look_up.array, array, self._rule.flags)
            key = self.keys[key_name] = encode(key_name, key)
        if isinstance(key, Keys):
            return key.codes, layout_for_keys(self._rule, look_up, array, key.distinct)
        index = Unreadable.NULL if key is None else 0
        return index, layout_for_keys(self._rule, look_up, array, [key])

    def asks_for_marks(self, library: str) -> bool:
        """Whether the result has to be of a type with nulls, even where there are none."""
        if library == "pandas":
            return any(map(type_has_nulls, self.sources.values()))
        return not library and any(map(np.ma.isMaskedArray, self.sources.values()))

    def is_clobbered_by(self, out: Any) -> bool:
        arrays = [each for each in self.constants.values() if isinstance(each, np.ndarray)]
        overlaps = [may_overlap(out, array) for array in arrays]
        return any(overlaps + [clobbers(out, column) for column in self.columns.values()])
