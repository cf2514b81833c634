"""Text that is checked once and evaluated many times."""

from __future__ import annotations

from . import _expansion
from ._limits import DEFAULT_MAX_WORK
from ._options import DEFAULTS, Options, checked_text
from ._runtime.driver import Call
from ._runtime.quick import decline, quick_function
from ._runtime.sources import checked_source
from ._tasks import finish
from ._variables.mapping_store import as_store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    import numpy as np
    from numpy.typing import NDArray

    from ._columns.evaluator import ColumnEvaluator
    from ._options import Dialect, Overflow
    from ._variables.mapping_store import Variables


class Expression:
    """A compiled expression, made by ``compile``. It is immutable, pickles and is thread-safe."""

    __slots__ = ("__weakref__", "_columns", "_names", "_options", "_quick", "_text")

    def __init__(self, text: str, **options: Any) -> None:
        self._text = checked_text(text)
        self._options = Options(**options)
        self._quick = quick_function(self._text, self._options)
        self._names: tuple[frozenset[str], frozenset[str]] | None = None
        self._columns: ColumnEvaluator | None = None
        # Plain text that the quick path took has no fault.
        if self._quick is decline or _expansion.needs_expansion(self._text):
            checked_source(self._text, self._options)

    def evaluate(self, variables: Variables = None) -> int:
        """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
        value = self._quick(variables)
        if value is None:
            options = self._options
            return finish(Call(as_store(variables), options).text(self._text, options.expanded))
        return value

    def evaluate_columns(
        self,
        columns: Any,
        *,
        out: NDArray[np.int64] | None = None,
        threads: int | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> NDArray[np.int64]:
        """What ``evaluate`` gives on each row, as a NumPy array.

        ``columns`` is a mapping of arrays, lists and ints, a pandas or Polars DataFrame, or an
        Arrow table. ``threads`` is the most to use, by default one for each core. ``variables``
        holds what is the same in every row: ints, and indexed arrays to look up.
        """
        evaluator = self._columns or self._new_column_evaluator()
        return evaluator.evaluate(columns, out, threads, variables)

    def mask(
        self,
        columns: Any,
        *,
        threads: int | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> NDArray[np.bool_]:
        """Which rows ``evaluate_columns`` does not give 0 for, as a NumPy array of bools."""
        evaluator = self._columns or self._new_column_evaluator()
        return evaluator.mask(columns, threads, variables)

    def _new_column_evaluator(self) -> ColumnEvaluator:
        from ._columns.evaluator import ColumnEvaluator
        from ._rule import Rule

        self._columns = ColumnEvaluator(Rule(self._text, self._options, self.evaluate))
        return self._columns

    @property
    def text(self) -> str:
        """The text that was compiled."""
        return self._text

    @property
    def reads(self) -> frozenset[str]:
        """The names that the text visibly reads. A value can name more."""
        return self._visible_names()[0]

    @property
    def writes(self) -> frozenset[str]:
        """The names that the text visibly assigns. A value can assign more, unless ``readonly``."""
        return self._visible_names()[1]

    def _visible_names(self) -> tuple[frozenset[str], frozenset[str]]:
        if self._names is None:
            from ._runtime.names import visible_names

            self._names = visible_names(checked_source(self._text, self._options))
        return self._names

    def _changed_options(self) -> dict[str, Any]:
        defaults = DEFAULTS.keywords()
        return {
            key: value for key, value in self._options.keywords().items() if value != defaults[key]
        }

    def __getstate__(self) -> dict[str, Any]:
        return {"text": self._text, **self._changed_options()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Expression.__init__(self, **state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        options = "".join(f", {key}={value!r}" for key, value in self._changed_options().items())
        return f"sharith.compile({self._text!r}{options})"


def compile(
    text: str,
    *,
    expanded: bool = False,
    dialect: Dialect = "bash",
    overflow: Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
) -> Expression:
    """Checks the syntax of ``text`` now, and gives an ``Expression`` to evaluate many times."""
    return Expression(
        text,
        expanded=expanded,
        dialect=dialect,
        overflow=overflow,
        nounset=nounset,
        readonly=readonly,
        max_work=max_work,
    )
