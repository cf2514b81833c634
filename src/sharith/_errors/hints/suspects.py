"""Finds the value that is at fault: that of a variable, or what an expansion gave."""

from __future__ import annotations

import re

from ..._int64 import is_decimal
from ..display import shorten
from ..frames import Piece
from .scene import BLANKS, REFERENCE, Scene, expansion_of, is_valid

_PARAMETER = rf"\$(\w+)|\$\{{(!?(?:{REFERENCE}|\d+))\}}"
ASSIGNS = r"\s*(?:[-+*/%&^|]|<<|>>)?=(?![=~])|\s*(?:\+\+|--)(?!\s*[\w(])"
"""Matches what follows a name that is being assigned."""


def is_assigned(scene: Scene, start: int, end: int) -> bool:
    """For the name or the element in that stretch."""
    is_stepped = re.search(r"(\+\+|--)\s*\Z", scene.before(start))
    return bool(is_stepped or re.match(ASSIGNS, scene.after(end)))


class Suspect:
    """A value, and the stretch of a scene that stands for it."""

    def __init__(self, text: str, origin: str, scene: Scene, start: int, end: int) -> None:
        self.text, self.origin = text, origin
        self.scene, self.start, self.end = scene, start, end
        self.is_expansion = origin.startswith(("$", "`"))
        self.is_command = bool(re.match(r"`|\$\((?!\()|\$\{[\s|]", origin))
        prefix = re.search(r"(?<![\w#])(\d\d?#|0[xX])\Z", scene.before(start))
        self.prefix = prefix[0] if prefix and self.is_expansion else ""

    @property
    def parameter(self) -> str | None:
        """What to write in `${ }` to get the value, if that is all it takes."""
        if not self.is_expansion:
            return self.origin
        match = re.fullmatch(_PARAMETER, shorten(self.origin, 100), re.ASCII)
        is_list = self.origin.endswith(("[@]}", "[*]}"))
        return match[1] or match[2] if match and not is_list else None

    @property
    def expansion(self) -> str:
        return self.origin if self.is_expansion else expansion_of(self.origin)

    @property
    def must_stay_a_name(self) -> bool:
        """An expansion cannot be assigned, and is not made inside a value."""
        if self.is_expansion:
            return False
        is_in_value = bool(self.scene.variable or self.scene.piece_here())
        return is_in_value or is_assigned(self.scene, self.start, self.end)

    @property
    def is_malformed(self) -> bool:
        """An expansion may also stand for an operator."""
        bare = self.text.strip(BLANKS)
        if self.is_expansion and re.fullmatch(r"[-+*/%&^|<>=!~,()]{0,3}", bare):
            return False
        return not is_valid(self.prefix + self.text)

    def __str__(self) -> str:
        verb = "printed" if self.is_command else "gives" if self.is_expansion else "holds"
        return f"{shorten(self.origin, 30)} {verb} {shorten(self.text, 25)!r}"


def of_piece(scene: Scene, piece: Piece) -> Suspect:
    return Suspect(piece.result, piece.source, scene, piece.start, piece.end)


def _of_variable(scene: Scene) -> Suspect | None:
    outer = scene.outer
    if not (scene.variable and outer):
        return None
    start, end = outer.at, outer.reference_end()
    is_own_element = "[" in scene.variable and end > start and not outer.piece_here()
    origin = outer.written(start, end) if is_own_element else scene.variable
    is_whole = origin.endswith("]") == scene.variable.endswith("]")
    return Suspect(scene.text, origin if is_whole else scene.variable, outer, start, end)


def values_on_the_way(scenes: list[Scene]) -> list[Suspect]:
    """The values that were being evaluated, the outermost first."""
    values = []
    for scene in scenes:
        if variable := _of_variable(scene):
            values.append(variable)
        piece = scene.piece_here()
        if piece and not is_decimal(piece.result):
            values.append(of_piece(scene, piece))
    return values


def just_before(scene: Scene) -> list[Suspect]:
    """The expansions that end where the error is. After `50%`, that is at the next token."""
    reached = len(scene.text[: scene.at].rstrip(BLANKS))
    pieces = [piece for piece in scene.pieces if reached <= piece.end <= scene.at]
    return [of_piece(scene, piece) for piece in pieces[-3:]]


def in_the_number(scene: Scene) -> list[Suspect]:
    """The expansions that follow the place with nothing but digits or a base between."""
    numeral = re.match(r"[\w#@]*", scene.after(scene.at))
    end = scene.at + (numeral.end() if numeral else 0)
    pieces = [piece for piece in scene.pieces if scene.at < piece.start <= end]
    return [of_piece(scene, piece) for piece in pieces[:3]]


def missing_operands(scene: Scene) -> list[Suspect]:
    """The empty expansions that leave an operator bare, if the error is at one of them."""
    missing = []
    empty = [piece for piece in scene.pieces if not piece.result.strip(BLANKS)]
    for piece in sorted(empty, key=lambda piece: abs(piece.start - scene.at))[:3]:
        suspect = of_piece(scene, piece)
        follows_operand = re.search(r"[\w)\]]\s*\Z", scene.before(piece.start))
        is_bare = re.match(r"\s*([*/%<>=&|^?:,)]|!=|\Z)", scene.after(piece.end))
        lacks_digits = suspect.prefix.endswith("#") and not scene.after(piece.start)[:1].isalnum()
        if lacks_digits or (is_bare and not follows_operand):
            missing.append(suspect)
    for suspect in missing:
        between = scene.text[min(suspect.end, scene.at) : max(suspect.end, scene.at)]
        if len(between.strip(BLANKS)) <= 3:  # an operator, or a base
            return sorted(missing, key=lambda each: each.start)
    return []
