"""What expansion needs from the call that it is part of."""

from __future__ import annotations

from abc import abstractmethod

from .._variables.scope import Scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .._tasks import Task
    from .nodes import Formula, Node, Word


class Trail:
    """What the expansion of one formula leaves for its evaluation."""

    __slots__ = ("results", "subscripts", "word")

    def __init__(self, word: Formula | None = None) -> None:
        self.word = word
        self.results: dict[Node, str] = {}
        # As in bash, a subscript comes out with backslashes, so that its text cannot close it.
        # This is the way back from that form.
        self.subscripts: dict[str, str] = {}


class Context(Scope):
    __slots__ = ("args", "run_command", "trail")
    trail: Trail
    args: Sequence[str]
    run_command: Callable[[str], str] | None

    @abstractmethod
    def expand(self, word: Word, quoting: dict[int, str] | None = None) -> Task[str]:
        """`quoting` is a table for str.translate, which escapes what stood in quotes."""

    @abstractmethod
    def arithmetic(self, word: Formula, prefix: str | None = None) -> Task[int]:
        """Expands and evaluates. An error's message starts with `prefix`."""
