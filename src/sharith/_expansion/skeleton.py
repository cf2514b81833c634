"""Lets one program serve `$i + 1` for every value of `i`.

Where each expansion gives a plain number, the engine compiles a skeleton of the text, with a hole
in the place of each. The skeleton has the same tokens as the expanded text, so it behaves alike.
"""

from __future__ import annotations

from itertools import pairwise

from .._engine.codes import FIRST_HOLE, MAX_HOLES
from .._int64 import parse_decimal
from .nodes import Brackets, Node, Quoted, Word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

_HOLES = [chr(FIRST_HOLE + number) for number in range(MAX_HOLES)]
_DECIMAL = "10#"


def parse_padded(text: str) -> int | None:
    """The value of `10#text`."""
    return int(text) if len(text) <= 18 and text.isascii() and text.isdigit() else None


def _joins_number(char: str) -> bool:
    return char.isalnum() or char in ("_", "@", "#")


def _flatten(word: Word, in_brackets: bool, parts: list[str | Node]) -> bool:
    """Quotes nest in brackets and brackets in quotes, but no deeper."""
    for part in word.parts:
        if isinstance(part, Brackets):
            parts.append("[")
            if not _flatten(part, True, parts):
                return False
            parts.append("]")
        elif isinstance(part, Quoted):
            if not _flatten(part, in_brackets, parts):
                return False
        elif isinstance(part, str) and any(
            char in _HOLES or char in "[]$`\\'\"" or (in_brackets and char == "~") for char in part
        ):
            return False
        else:
            parts.append(part)
    return True


class Skeleton:
    """`literals` surround `expansions`, of which those that are `decimal` had `10#` before them."""

    def __init__(self, literals: list[str], expansions: list[Node], decimal: list[bool]) -> None:
        self.literals, self.expansions, self.decimal = literals, expansions, decimal

    def text(self, negative: Sequence[bool]) -> str:
        """A minus sign stays in the text, where it may join another: x-$y."""
        holes = zip(negative, _HOLES, self.literals[1:], strict=False)
        return self.literals[0] + "".join("-" * sign + hole + after for sign, hole, after in holes)

    def filled(self, results: Mapping[Node, str]) -> tuple[str, list[int], list[str]] | None:
        """The text, and each hole's number and spelling. None unless all results are numbers."""
        negative, numbers, spellings = [], [], []
        for node, decimal in zip(self.expansions, self.decimal, strict=True):
            result = results[node]
            number = parse_padded(result) if decimal else parse_decimal(result)
            if number is None:
                return None
            negative.append(number < 0)
            numbers.append(abs(number))
            spellings.append(_DECIMAL + result if decimal else result.lstrip("-"))
        return self.text(negative), numbers, spellings


def skeleton_of(word: Word, posix: bool) -> Skeleton | None:
    """None unless each expansion is a token of its own."""
    parts: list[str | Node] = []
    if not _flatten(word, False, parts):
        return None
    literals, expansions, decimal = [""], [], []
    for part in parts:
        if isinstance(part, str):
            literals[-1] += part
        else:
            decimal.append(literals[-1].endswith(_DECIMAL))
            literals[-1] = literals[-1].removesuffix(_DECIMAL)
            expansions.append(part)
            literals.append("")
    stand_apart = all(literals[1:-1]) and not any(
        _joins_number(before[-1:]) or _joins_number(after[:1])
        for before, after in pairwise(literals)
    )
    if not stand_apart or not 0 < len(expansions) <= MAX_HOLES or (posix and any(decimal)):
        return None
    return Skeleton(literals, expansions, decimal)
