"""Text that is checked once and evaluated many times."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._errors.faults import check_affordable
from .._evaluator import Prepared, accelerated
from .._evaluator.rule import Rule
from .._limits import ALWAYS_CHECKED_LENGTH
from .._runtime.options import Options, options_among, options_from
from .._texts import checked_text
from . import aliases
from .old_pickles import options_stored_in, stored_options

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from .._columns.evaluator import ColumnEvaluator

    Integers = NDArray[np.int64]
else:
    Integers = Any  # NumPy is an extra


class Expression:
    """A compiled expression, made by ``compile``. It is immutable, pickles and is thread-safe."""

    __slots__ = (
        "__weakref__",
        "_sharith_columns",
        "_sharith_names",
        "_sharith_options",
        "_sharith_prepared",
        "_sharith_text",
    )
    _sharith_text: str
    _sharith_options: Options

    # Each of these is None until it is needed.
    _sharith_prepared: Prepared | None
    _sharith_names: tuple[frozenset[str], frozenset[str]] | None
    _sharith_columns: ColumnEvaluator | None

    def __init__(self, text: str, **options: Any) -> None:
        _fill(self, text, options_from({"readonly": None} | options))
        _prepare(self)

    @accelerated
    def evaluate(self, variables: aliases.Variables = None) -> int:
        """What bash's ``$(( text ))`` gives. Assignments are written to ``variables``."""
        prepared = self._sharith_prepared or _prepare(self)
        return prepared.evaluate({} if variables is None else variables)

    def evaluate_columns(
        self,
        columns: Any,
        *,
        out: Integers | None = None,
        threads: int | None = None,
        variables: Mapping[str, Any] | None = None,
        errors: aliases.OnErrors = "raise",
    ) -> Any:
        """What ``evaluate`` gives on each row, as a column of the table's own library.

        ``columns`` is a mapping of arrays, lists and ints, a pandas or Polars DataFrame, or an
        Arrow table. ``threads`` is the most to use, by default one for each core. ``variables``
        holds what is the same in every row: ints, and arrays and dicts to look up.

        A row that reads a null is null. With ``errors="null"``, so is one that its own values make
        fail.
        """
        evaluator = self._sharith_columns or _plan_columns(self)
        return evaluator.evaluate(columns, out, threads, variables, errors)

    def mask(
        self,
        columns: Any,
        *,
        threads: int | None = None,
        variables: Mapping[str, Any] | None = None,
        errors: aliases.OnErrors = "raise",
    ) -> Any:
        """Whether the value is not 0, for each row, as a column to filter the table with.

        It is False where ``evaluate_columns`` gives a null.
        """
        evaluator = self._sharith_columns or _plan_columns(self)
        return evaluator.mask(columns, threads, variables, errors)

    @property
    def text(self) -> str:
        """The text that was compiled."""
        return self._sharith_text

    @property
    def reads(self) -> frozenset[str]:
        """The names that the text visibly reads. A value can name more, unless ``strict``."""
        return _visible_names(self)[0]

    @property
    def writes(self) -> frozenset[str]:
        """The names that the text visibly assigns. A value can assign more, unless ``strict``."""
        return _visible_names(self)[1]

    @property
    def notes(self) -> tuple[str, ...]:
        """What in the text is legal but seldom meant, each with what to write instead."""
        from .._explain.reading import notes_of

        return notes_of(_rule(self))

    def __getstate__(self) -> dict[str, Any]:
        return {"text": self._sharith_text, **stored_options(self._sharith_options)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The text is not checked yet: an error here would lose all that is stored beside it."""
        _fill(self, state["text"], options_stored_in(state))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self._sharith_text)

    def __repr__(self) -> str:
        keywords = self._sharith_options.keywords()
        if keywords.get("strict"):
            keywords.setdefault("readonly", False)
        options = "".join(f", {key}={value!r}" for key, value in keywords.items())
        return f"sharith.compile({self._sharith_text!r}{options})"


def _fill(expression: Expression, text: str, options: Options) -> None:
    expression._sharith_text = checked_text(text)
    expression._sharith_options = options
    expression._sharith_prepared = expression._sharith_names = expression._sharith_columns = None


def _rule(expression: Expression) -> Rule:
    """Raises if the text has a fault."""
    check_affordable(expression._sharith_text, expression._sharith_options.max_work)
    return Rule(expression._sharith_text, expression._sharith_options)


def _prepare(expression: Expression) -> Prepared:
    text, options = expression._sharith_text, expression._sharith_options
    if len(text) > ALWAYS_CHECKED_LENGTH:
        check_affordable(text, options.max_work)
    prepared = Prepared(text, options)
    if not prepared.is_sound or options.functions:
        _rule(expression)
    expression._sharith_prepared = prepared
    return prepared


def _plan_columns(expression: Expression) -> ColumnEvaluator:
    from .._columns.evaluator import ColumnEvaluator

    expression._sharith_columns = ColumnEvaluator(_rule(expression))
    return expression._sharith_columns


def _visible_names(expression: Expression) -> tuple[frozenset[str], frozenset[str]]:
    if expression._sharith_names is None:
        expression._sharith_names = _rule(expression).names()
    return expression._sharith_names


def compile(
    text: str,
    *,
    expanded: bool = False,
    dialect: aliases.Dialect = "bash",
    overflow: aliases.Overflow = "wrap",
    nounset: bool = False,
    readonly: bool | None = None,
    max_work: int | None = None,
    extglob: bool = False,
    strict: bool = False,
    functions: aliases.Functions = None,
    literal_keys: bool = False,
) -> Expression:
    """Checks the syntax of ``text`` now, and gives an ``Expression`` to evaluate many times."""
    options, expression = options_among(locals()), object.__new__(Expression)
    _fill(expression, text, options)
    _prepare(expression)
    return expression
