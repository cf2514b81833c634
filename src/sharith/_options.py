"""The keyword options, checked and turned into the engine's flags."""

from __future__ import annotations

import operator

from ._engine import codes
from ._int64 import MAX
from ._limits import DEFAULT_MAX_WORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

    Dialect = Literal["bash", "posix"]
    Overflow = Literal["wrap", "raise"]


class Options:
    __slots__ = ("expanded", "flags", "max_work")

    def __init__(
        self,
        expanded: bool = False,
        dialect: str = "bash",
        overflow: str = "wrap",
        nounset: bool = False,
        readonly: bool = False,
        max_work: int = DEFAULT_MAX_WORK,
    ) -> None:
        if dialect not in ("bash", "posix"):
            raise ValueError(f"dialect must be 'bash' or 'posix', not {dialect!r}")
        if overflow not in ("wrap", "raise"):
            raise ValueError(f"overflow must be 'wrap' or 'raise', not {overflow!r}")
        try:
            self.max_work = min(operator.index(max_work), MAX)
        except TypeError:
            raise TypeError(f"max_work must be an int, not {type(max_work).__name__}") from None
        if self.max_work < 1:
            raise ValueError(f"max_work must be positive, not {max_work}")
        self.expanded = bool(expanded)
        self.flags = (
            (codes.POSIX if dialect == "posix" else 0)
            | (codes.CHECKED if overflow == "raise" else 0)
            | (codes.NOUNSET if nounset else 0)
            | (codes.READONLY if readonly else 0)
        )

    def keywords(self) -> dict[str, Any]:
        return {
            "expanded": self.expanded,
            "dialect": "posix" if self.flags & codes.POSIX else "bash",
            "overflow": "raise" if self.flags & codes.CHECKED else "wrap",
            "nounset": bool(self.flags & codes.NOUNSET),
            "readonly": bool(self.flags & codes.READONLY),
            "max_work": self.max_work,
        }


DEFAULTS = Options()


def checked_text(text: object) -> str:
    """The text as exactly a str: a subclass could compare equal to another text in a cache."""
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}")
    return str.__str__(text)
