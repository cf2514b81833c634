"""Gives the Evaluator the answers that a store and the caller's functions have given already."""

from collections.abc import Callable
from functools import partial
from types import CoroutineType
from typing import Any

from ..._variables.store import refuse_coroutine
from ..evaluator import Evaluator
from ..host import is_inlined


class Replay:
    """It stands in for the store until the log is used up, so that each call is made once."""

    def __init__(self, evaluator: Evaluator, log: list[Any]) -> None:
        self._answers, self._scope = log[::-1], evaluator.scope
        self._has_attributes = self._answers.pop()
        self._store, self._scope.store = self._scope.store, self  # type: ignore[assignment]
        self._scope.attributes = partial(self._answer, "attributes", self._scope.attributes)
        evaluator.functions = {
            name: function if is_inlined(function) else partial(self._answer, "", function)
            for name, function in evaluator.functions.items()
        }

    def _answer(self, method: str, ask: Callable[..., Any], *arguments: object) -> Any:
        if not self._answers:
            return ask(*arguments)
        if method == "attributes" and not self._has_attributes:
            return ""
        answer = self._answers.pop()
        if not self._answers:
            self._scope.store = self._store
        if method and type(answer) is CoroutineType:
            refuse_coroutine(method, answer)
        return answer

    def __getattr__(self, method: str) -> Any:
        return partial(self._answer, method, getattr(self._store, method))
