"""The texts that are being evaluated, and where each came from. Errors and hints read them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from .._anchors import Link
from .._engine.codes import FIRST_HOLE, MAX_HOLES

Part = tuple[str, str | None, bool]
"""Text, the expansion that gave it if one did, and whether it stands in a subscript."""

ESCAPED_IN_SUBSCRIPT = "[]$`~\\'\""
SUBSCRIPT_QUOTING = {ord(char): "\\" + char for char in ESCAPED_IN_SUBSCRIPT}
"""As in bash, an expanded subscript gets backslashes, so that its text cannot close it."""


class Piece:
    """`source` is an expansion as it was written, and `result` what it gave."""

    __slots__ = ("end", "result", "source", "start")

    def __init__(self, start: int, end: int, result: str, source: str) -> None:
        self.start, self.end, self.result, self.source = start, end, result, source


class Layout:
    """An expanded text, with the place of each expansion, and its subscripts as they stand."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.pieces: list[Piece] = []
        self.subscripts: set[str] = set()
        texts: list[str] = []
        size = subscript_start = 0
        for plain, source, in_subscript in parts:
            text = plain.translate(SUBSCRIPT_QUOTING) if in_subscript else plain
            if source is not None:
                self.pieces.append(Piece(size, size + len(text), plain, source))
            if not in_subscript:
                self.subscripts.add("".join(texts[subscript_start:]))
                subscript_start = len(texts) + 1
            texts.append(text)
            size += len(text)
        self.text = "".join(texts)

    def own_text(self, cover: str = "\0") -> str:
        """The text with `cover` over what the expansions gave. The default is in no name."""
        texts, done = [], 0
        for piece in self.pieces:
            texts += [self.text[done : piece.start], cover * (piece.end - piece.start)]
            done = piece.end
        return "".join(texts) + self.text[done:]


class Filling:
    """What the expansions of a text gave, for the holes of its skeleton."""

    __slots__ = ("is_whole", "results", "sources")

    def __init__(
        self, results: Sequence[int | str], sources: Sequence[str], is_whole: bool = True
    ) -> None:
        self.results, self.sources = results, sources
        self.is_whole = is_whole  # else it is for one subscript, which has nothing escaped

    def parts(self, skeleton: str) -> Iterator[Part]:
        escapes = self.is_whole and bool(self.results)
        depth, index = 0, -1
        for char in skeleton:
            if char == "]":
                depth -= 1
            in_subscript = escapes and depth > 0
            if char == "[":
                depth += 1
            if 0 <= ord(char) - FIRST_HOLE < MAX_HOLES:
                index = max(index + 1, ord(char) - FIRST_HOLE)  # the last hole serves all the rest
                yield str(self.results[index]), self.sources[index], in_subscript
            else:
                yield char, None, in_subscript


class Frame(Link):
    """One open evaluation: of the caller's text, of a value, of a subscript or in an expansion."""

    __slots__ = (
        "array",
        "at",
        "cover",
        "filling",
        "outer",
        "own_text",
        "parts",
        "subscripts",
        "text",
        "variable",
    )

    def __init__(
        self,
        text: str,
        outer: Frame | None = None,
        variable: str | None = None,
        array: str | None = None,
        own_text: str | None = None,
        filling: Filling | None = None,
        joined_from: str | None = None,
    ) -> None:
        self.text, self.outer = text, outer
        self.variable = variable  # whose value the text is, as `x` or `a[i]`
        self.array = array  # whose subscript the text is
        self.own_text = own_text  # as much of the text as may make a call
        self.filling = filling  # if the text is a skeleton
        self.at = 0  # where the machine stands
        self.parts: Callable[[], Iterable[Part]] | None = None  # if expansion has made the text
        self.subscripts: Collection[str] = ()  # those that have been expanded, and escaped
        self.cover: str | None = None  # if they have subscripts of their own: nested_subscripts.py
        if joined_from is not None:
            self.leave_skeleton(joined_from)

    def leave_skeleton(self, skeleton: str) -> None:
        """For when the text is no longer the skeleton, but what the filling has made of it."""
        filling = self.filling
        assert filling
        self.filling = None
        self.parts = lambda: filling.parts(skeleton)

    def all_parts(self) -> Iterable[Part]:
        if self.filling:
            return self.filling.parts(self.text)
        return self.parts() if self.parts else [(self.text, None, False)]

    def layout(self) -> Layout:
        return Layout(self.all_parts())

    def expanded(self, at: int) -> tuple[str, int]:
        """For a skeleton: the expanded text, and the place in it that `at` has become."""
        assert self.filling
        if "[" in self.text:  # which may have escapes
            return self.layout().text, self.position(at)
        holes = dict(enumerate(map(str, self.filling.results), FIRST_HOLE))
        return self.text.translate(holes), len(self.text[:at].translate(holes))

    def position(self, at: int) -> int:
        """From a place in a skeleton to that in the expanded text."""
        if not self.filling:
            return at
        return len(Layout(self.filling.parts(self.text[:at])).text)

    def innermost_variable(self) -> str | None:
        frame: Frame | None = self
        while frame and frame.variable is None:
            frame = frame.outer
        return frame.variable.partition("[")[0] if frame and frame.variable else None
