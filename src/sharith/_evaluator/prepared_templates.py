"""A short template with its options. It counts its calls, and then gets a function of its own."""

from __future__ import annotations

import os
from typing import Any

from .._engine.cache import Cache
from .._int64 import parse_decimal
from .._runtime.context import Context
from .._runtime.options import Options
from .._templates import HERE_DOCUMENT, Kind, pieces
from .evaluator import Evaluator
from .generated import functions as generated
from .host import DICTS, Host

_LONGEST_TEMPLATE = 20_000


def _leave_it(*_: object) -> None:
    """The filler of envsubst starts again by itself."""


class _Template(generated.Candidate):
    def __init__(self, key: tuple[str, Options, Kind, bool]) -> None:
        self._key, self.wait = key, generated.threshold
        self.function: generated.Generated | None = None
        self.demands: dict[str, int] = {}

    def count_call(self, variables: Any) -> None:
        self.wait -= 1
        if self.wait >= 0 or not self.is_due():
            return
        text, options, kind, _ = self._key
        if not (cut := pieces.cut(text, options.flags, kind)):
            return
        names = [each for _, _, each in cut[0] if isinstance(each, str)]
        self.demands = dict.fromkeys(names, pieces.ANY) | dict(cut[1])
        after = generated.start_again if kind == HERE_DOCUMENT else _leave_it
        self.function = generated.for_template(text, cut, options, variables, after)
        _templates.weigh_again(self._key)

    def weight(self) -> int:
        text, _, kind, _ = self._key
        names = [*self.demands, *(kind[1] if isinstance(kind, tuple) else ())]
        size = 300 + 4 * len(text) + sum(150 + len(name) for name in names)
        return size + generated.weight_of(self.function) if self.function else size


_templates = Cache(_Template, lambda _, template: template.weight(), is_kept_longest=True)


def _prepared(text: str, options: Options, kind: Kind, variables: Any) -> _Template | None:
    """If it has a function."""
    if options.functions or len(text) > min(_LONGEST_TEMPLATE, options.max_work):
        return None
    template = _templates[text, options, kind, type(variables) in DICTS]
    if not template.function:
        template.count_call(variables)
    return template if template.function else None


def fill_text(text: str, variables: Any, options: Options, host: Host | None = None) -> str:
    variables = {} if variables is None else variables
    template = _prepared(text, options, HERE_DOCUMENT, variables)
    if template and template.function:
        filled: str = template.function(variables, host) if host else template.function(variables)
        return filled
    evaluator = Evaluator(Context(options, host.on_warning if host else None), variables, host)
    return evaluator.finish(evaluator.filled(text))


def fill_plainly(text: str, kind: Kind, variables: Any, options: Options) -> str | None:
    """For envsubst. None unless the template and its values are of the usual sort."""
    values: dict[str, Any] = {}  # a copy, which no other thread changes once it has been checked
    is_harmless = type(variables) in DICTS or variables is os.environ  # to read twice
    template = _prepared(text, options, kind, values) if is_harmless else None
    if not template or not template.function:
        return None
    for name, demand in template.demands.items():
        value = values[name] = variables.get(name)
        if type(value) is str and not demand:
            continue
        number = parse_decimal(value) if type(value) is str else value
        is_number = type(number) is int and 0 <= number < 2**63
        if not is_number and (value is not None or demand == pieces.NUMBER):
            return None
    filled: str | None = template.function(values)
    return filled
