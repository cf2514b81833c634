"""What a hint is worked out from: the error, and each text that was being evaluated."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..._anchors import Link, hold
from ..._engine import codes, compile_program
from ..._texts import NAME
from ..display import shorten
from ..frames import SUBSCRIPT_QUOTING, Frame, Layout, Part, Piece

BLANKS = " \t\n"
LONGEST_HINT = 700
NEARBY = 200  # patterns see so many characters on each side of a place, as they may backtrack
REFERENCE = rf"{NAME}(?:\[(?:[^][]|\[[^][]*\])*\])?"


class Failure(NamedTuple):
    """What a hint needs of an ArithError."""

    code: str | None
    name: str | None
    expression: str
    position: int
    frame: Frame | None
    flags: int
    function_names: tuple[str, ...]
    in_command: bool  # whose users have flags, and none of Python's keywords or types
    refused_value: tuple[str, object] | None
    let: tuple[tuple[str, ...], int] | None


def with_fix(cause: str, fix: str) -> str:
    """A fix that is too long is left out whole, as a part of it would not work."""
    hint = f"{cause}: {fix}"
    return hint if len(hint) <= LONGEST_HINT else shorten(cause, 300)


def is_valid(text: str, allows_calls: bool = False, flags: int = 0) -> bool:
    program = compile_program(text, flags, len(text) if allows_calls else 0)
    return program.last[0] != codes.OP_FAIL


def may_assign(text: str) -> bool:
    """Then a fix cannot repeat it."""
    return bool(re.search(r"\+\+|--|[^=!<>]=[^=]", text))


def expansion_of(reference: str) -> str:
    return f"${{{reference}}}" if "[" in reference else f"${reference}"


def is_formula(text: str) -> bool:
    """Whether it was meant as arithmetic. `N/A`, `us-east-1` and `4 /tmp` compile too."""
    text = shorten(text.strip(BLANKS), 100)
    if is_valid(text):
        return not re.fullmatch(rf"{NAME}[\w/%-]*|\d+\s+(/[\w-]+)+", text)
    has_operator = re.search(r"[\w)] ?(\*|\+|[<>] |==|&&|\|\|)|[\w)] [-/%] |\w\[|\w\(", text)
    is_prose = re.search(r"[A-Za-z]:? +[A-Za-z]|[^ -~]|\A[^\w(!~-]", text)
    return bool(has_operator and not is_prose)


def _subscript_parts(text: str, outer: Scene) -> list[Part]:
    """The share of the outer text that a subscript was cut from, if it was."""
    start = outer.text.find("[", outer.at) + 1
    parts: list[Part] = []
    place, missing = 0, len(text)
    for plain, source, in_subscript in outer.parts:
        skipped = max(start - place, 0)
        place += len(plain.translate(SUBSCRIPT_QUOTING) if in_subscript else plain)
        if skipped and place <= start:
            continue
        if plain and not missing:
            break
        share = plain[skipped : skipped + missing]
        parts.append((share, source if share == plain else None, False))
        missing -= len(share)
    is_found = start and "".join(part[0] for part in parts) == text
    return parts if is_found else []


class Scene(Link):
    """One text after expansion, and the place in it at which evaluation stood."""

    def __init__(self, frame: Frame, outer: Scene | None = None) -> None:
        self.outer, self.variable, self.array = outer, frame.variable, frame.array
        self.parts: list[Part] = list(frame.all_parts())
        if outer and frame.array:
            self.parts = _subscript_parts(Layout(self.parts).text, outer) or self.parts
        layout = Layout(self.parts)
        self.text, self.pieces = layout.text, layout.pieces
        self.masked = layout.own_text("x")  # in which each expansion looks like a name
        self.at = frame.position(frame.at)
        if outer:
            hold(self, [outer])

    def before(self, at: int) -> str:
        return self.text[max(at - NEARBY, 0) : at]

    def after(self, at: int) -> str:
        return self.text[at : at + NEARBY]

    def reference_end(self) -> int:
        """Of the name or the element that starts at the place."""
        match = re.match(REFERENCE, self.after(self.at), re.ASCII)
        return self.at + match.end() if match else self.at

    def pieces_within(self, start: int, end: int) -> list[Piece]:
        return [piece for piece in self.pieces if start <= piece.start and piece.end <= end]

    def piece_here(self) -> Piece | None:
        return next((piece for piece in self.pieces if piece.start <= self.at < piece.end), None)

    def written(self, start: int, end: int) -> str:
        """That stretch as its author wrote it, with its expansions, on one line."""
        texts, done = [], start
        for piece in self.pieces_within(start, end):
            texts += [_as_typed(self.text[done : piece.start]), piece.source]
            done = piece.end
        return "".join([*texts, _as_typed(self.text[done:end])]).strip(BLANKS)

    def grouped(self, fix: str, start: int, end: int) -> str:
        """A fix for that stretch, in parentheses unless it is the whole text."""
        is_whole = not (self.text[:start] + self.text[end:]).strip(BLANKS)
        return fix if is_whole else f"({fix})"


def _as_typed(text: str) -> str:
    return re.sub(r"[ \t\n]+", " ", re.sub(r"\\([][])", r"\1", text))


def scenes_of(error: Failure) -> list[Scene]:
    """From the caller's own text to the one that failed."""
    frames = [error.frame or Frame(error.expression)]
    while frames[-1].outer:
        frames.append(frames[-1].outer)
    scenes: list[Scene] = []
    for frame in reversed(frames):
        scenes.append(Scene(frame, scenes[-1] if scenes else None))
    last = scenes[-1]
    for text in (last.text.lstrip(" \t"), last.text):
        if error.expression and text.startswith(error.expression):
            last.at = len(last.text) - len(text) + error.position
            break
    return scenes
