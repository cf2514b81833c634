"""What a task may ask of the evaluator, which lies above it. Each is named for its answer."""

from __future__ import annotations

from typing import Any

from .._errors.frames import SUBSCRIPT_QUOTING, Filling, Layout


class Subscript:
    """The text between brackets. It means a key or an index, by the kind of its array."""

    __slots__ = ("cover", "index", "own_text", "parameter", "ready", "text")

    def __init__(
        self,
        text: str,
        ready: str | None = None,
        own_text: str | None = None,
        parameter: Any = None,
        cover: str | None = None,
    ) -> None:
        self.text = text  # as messages show it
        self.ready = ready  # what it stands for, if it has been expanded already
        self.own_text = own_text  # as much of it as may make a call
        self.parameter = parameter  # the ${name[text]} that has it in parsed form
        self.cover = cover  # of `ready`: see _expansion/nested_subscripts.py
        self.index: int | None = None  # kept from a read: `a[i++] += 1` counts once

    def label(self, array: str) -> str:
        return f"{array}[{self.text if self.ready is None else self.ready}]"

    @staticmethod
    def filled(skeleton: str, filling: Filling, may_call: bool) -> Subscript:
        layout = Layout(Filling(filling.results, filling.sources, False).parts(skeleton))
        # A text that had only quotes to remove gets no backslashes.
        shown = layout.text.translate(SUBSCRIPT_QUOTING) if filling.results else layout.text
        cover = layout.own_text()
        return Subscript(shown, layout.text, cover if may_call else None, cover=cover)

    @staticmethod
    def unescaped(text: str, own_text: str | None, cover: str | None) -> Subscript:
        """For one to which expansion has given backslashes."""
        if "\\" not in text:
            return Subscript(text, text, own_text)
        kept, at = [], 0
        while at < len(text):
            if text[at] == "\\":
                at += 1
            kept.append(at)
            at += 1
        own_text = "".join([own_text[at] for at in kept]) if own_text else None
        cover = "".join([cover[at] for at in kept]) if cover else None
        return Subscript(text, "".join([text[at] for at in kept]), own_text, cover=cover)


class KeyOf:
    """A str in an associative array, and else an int."""

    __slots__ = ("array", "is_associative", "subscript")

    def __init__(self, array: str, subscript: Subscript, is_associative: bool) -> None:
        self.array, self.subscript, self.is_associative = array, subscript, is_associative


class NumberOf:
    """Of a value that is assigned to an integer variable."""

    __slots__ = ("value",)

    def __init__(self, value: int | str | None) -> None:
        self.value = value


class ResultOf:
    """Of a formula inside an expansion. An error's message starts with `prefix`."""

    __slots__ = ("formula", "prefix")

    def __init__(self, formula: Any, prefix: str | None = None) -> None:
        self.formula, self.prefix = formula, prefix


class TextOf:
    """Of a word. `quoting` is a table for str.translate, which escapes what stood in quotes."""

    __slots__ = ("quoting", "word")

    def __init__(self, word: Any, quoting: dict[int, str] | None = None) -> None:
        self.word, self.quoting = word, quoting
