"""Text that is checked once and evaluated many times."""

from __future__ import annotations

from collections.abc import Mapping

from ._evaluator import Prepared, accelerated
from ._lazy import LazyModule
from ._limits import DEFAULT_MAX_WORK
from ._options import DEFAULT_KEYWORDS, checked_options, checked_text, keywords_of
from ._rule import Rule

TYPE_CHECKING = False
if TYPE_CHECKING:
    import typing

    import numpy as np
    import numpy.typing as npt

    from . import _aliases as aliases
    from ._columns import evaluator as columns_evaluator
    from ._syntax import names
else:
    typing = LazyModule("typing")
    np = LazyModule("numpy")
    npt = LazyModule("numpy.typing")
    aliases = LazyModule("sharith._aliases")
    columns_evaluator = LazyModule("sharith._columns.evaluator")
    names = LazyModule("sharith._syntax.names")


class Expression:
    """A compiled expression, made by ``compile``. It is immutable, pickles and is thread-safe."""

    __slots__ = ("__weakref__", "_columns", "_names", "_options", "_prepared", "_text")

    def __init__(self, text: str, **options: typing.Any) -> None:
        self._text = checked_text(text)
        self._options = checked_options(**DEFAULT_KEYWORDS | options)
        self._prepared = Prepared(self._text, *self._options)
        self._names: tuple[frozenset[str], frozenset[str]] | None = None
        self._columns: columns_evaluator.ColumnEvaluator | None = None
        if not self._prepared.is_sound:
            self._rule()

    def _rule(self) -> Rule:
        return Rule(self._text, *self._options)

    @accelerated
    def evaluate(self, variables: aliases.Variables = None) -> int:
        """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
        return self._prepared.evaluate({} if variables is None else variables)

    def _column_evaluator(self) -> columns_evaluator.ColumnEvaluator:
        if self._columns is None:
            self._columns = columns_evaluator.ColumnEvaluator(self._rule())
        return self._columns

    def evaluate_columns(
        self,
        columns: typing.Any,
        *,
        out: npt.NDArray[np.int64] | None = None,
        threads: int | None = None,
        variables: Mapping[str, typing.Any] | None = None,
    ) -> npt.NDArray[np.int64]:
        """What ``evaluate`` gives on each row, as a NumPy array.

        ``columns`` is a mapping of arrays, lists and ints, a pandas or Polars DataFrame, or an
        Arrow table. ``threads`` is the most to use, by default one for each core. ``variables``
        holds what is the same in every row: ints, and indexed arrays to look up.
        """
        return (self._columns or self._column_evaluator()).evaluate(
            columns, out, threads, variables
        )

    def mask(
        self,
        columns: typing.Any,
        *,
        threads: int | None = None,
        variables: Mapping[str, typing.Any] | None = None,
    ) -> npt.NDArray[np.bool_]:
        """Whether the value is not 0, for each row, as a NumPy array to filter a table with."""
        return (self._columns or self._column_evaluator()).mask(columns, threads, variables)

    @property
    def text(self) -> str:
        """The text that was compiled."""
        return self._text

    @property
    def reads(self) -> frozenset[str]:
        """The names that the text visibly reads. A value can name more, unless ``strict``."""
        return self._visible_names()[0]

    @property
    def writes(self) -> frozenset[str]:
        """The names that the text visibly assigns. A value can assign more, unless ``strict``."""
        return self._visible_names()[1]

    def _visible_names(self) -> tuple[frozenset[str], frozenset[str]]:
        if self._names is None:
            rule = self._rule()
            self._names = names.visible_names(rule.source, bool(rule.functions))
        return self._names

    def __getstate__(self) -> dict[str, typing.Any]:
        return {"text": self._text, **keywords_of(*self._options)}

    def __setstate__(self, state: dict[str, typing.Any]) -> None:
        Expression.__init__(self, **state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        keywords = keywords_of(*self._options)
        options = "".join(f", {key}={value!r}" for key, value in keywords.items())
        return f"sharith.compile({self._text!r}{options})"


def compile(
    text: str,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool = False,
    max_work: int = DEFAULT_MAX_WORK,
    extglob: bool = False,
    strict: bool = False,
    functions: aliases.Functions = None,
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
        extglob=extglob,
        strict=strict,
        functions=functions,
    )
