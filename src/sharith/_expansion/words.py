"""Expands a word, part by part."""

from __future__ import annotations

import re
from collections.abc import Awaitable, Callable, Iterator, Sequence

from .._errors import faults
from .._errors.frames import SUBSCRIPT_QUOTING, Part
from .._runtime.requests import ResultOf
from .._runtime.tasks import Task, Wait
from .._variables.scope import Scope
from .nested_subscripts import (
    ESCAPED_CLOSER,
    ESCAPED_OPENER,
    SET_APART,
    WITHOUT_MARKS,
    replaced_cover,
    with_backslashes,
)
from .nodes import (
    DEFAULT_OPERATORS,
    Arithmetic,
    Brackets,
    Command,
    Formula,
    Malformed,
    Node,
    Parameter,
    Quoted,
    Word,
    leaves,
    node_error,
)
from .parameters import ParameterExpansion


class Trail:
    """What the expansion of one formula or template leaves behind."""

    __slots__ = ("covers", "results", "subscripts", "word", "words")

    def __init__(self, word: Word) -> None:
        self.word = word
        self.results: dict[Node, str] = {}
        self.words: dict[Word, str] = {}  # the results of those that have been expanded
        self.subscripts: set[str] = set()  # with the backslashes that they were given
        self.covers: dict[Node, str] = {}  # of the results that have brackets from a replacement

    def parts(self) -> Iterator[Part]:
        for part, in_subscript in leaves(self.word):
            if isinstance(part, str):
                yield part, None, in_subscript
            else:
                yield self.results[part], part.source, in_subscript

    def _taken_word(self, node: Node) -> Word | None:
        """That of `${u:-m[$k]}`, if it is what the expansion gave."""
        if isinstance(node, Parameter) and node.operator in DEFAULT_OPERATORS:
            return (
                node.operands[0] if self.words.get(node.operands[0]) == self.results[node] else None
            )
        return None

    def _covered(self, word: Word) -> Iterator[tuple[str, str, bool]]:
        """Each piece of the word's result, its cover, and whether it stands in a subscript."""
        remaining: list[tuple[str | Node | None, bool, bool]] = [(word, False, False)]
        while remaining:
            part, in_subscript, in_quotes = remaining.pop()
            if part is None:
                yield "]", ESCAPED_CLOSER, False
            elif isinstance(part, Brackets):
                yield "[", ESCAPED_OPENER, False
                inside = [(each, True, False) for each in reversed(part.parts)]
                remaining += [(None, False, False), *inside]
            elif isinstance(part, Word):
                in_quotes = in_quotes or (in_subscript and isinstance(part, Quoted))
                remaining += [(each, in_subscript, in_quotes) for each in reversed(part.parts)]
            elif isinstance(part, str):
                cover = part.translate(WITHOUT_MARKS)
                yield part, cover.translate(SET_APART) if in_quotes else cover, in_subscript
            elif taken := self._taken_word(part):
                remaining.append((taken, in_subscript, in_quotes))
            else:
                text = self.results[part]
                yield text, self.covers.get(part) or "\0" * len(text), in_subscript

    def cover(self) -> str | None:
        """See nested_subscripts.py. None if each subscript was plain to see, and holds no other."""
        word = self.word
        plain = sum(isinstance(part, Brackets) for part in word.parts)
        if word.text.count("[", word.start, word.end) == plain:
            return None
        return "".join(
            with_backslashes(cover, text) if in_subscript else cover
            for text, cover, in_subscript in self._covered(word)
        )

    def note_replacement(self, node: Parameter, redo: Callable[[str], str]) -> None:
        word = node.operands[1]
        own = [
            cover[bracket.start()] != "\0"
            for text, cover, _ in self._covered(word)
            for bracket in re.finditer("[][]", text)
        ]
        if any(own):
            self.covers[node] = replaced_cover(self.results[node], self.words[word], own, redo)


class Expander:
    __slots__ = ("args", "context", "run_command", "scope", "trail")
    trail: Trail

    def __init__(
        self,
        scope: Scope,
        args: Sequence[str],
        run_command: Callable[[str], str | Awaitable[str]] | None,
    ) -> None:
        self.scope, self.context = scope, scope.context
        self.args, self.run_command = args, run_command
        self.trail = Trail(Word("", 0, 0))

    def expand(self, word: Word, quoting: dict[int, str] | None = None) -> Task[str]:
        context = self.context
        outer, context.in_expansion = context.in_expansion, True
        texts, size = [], 0
        for part in word.parts:
            if isinstance(part, str):
                text = part
            elif isinstance(part, Word):
                text = yield from self._enclosed(part, quoting)
            else:
                if isinstance(part, Parameter):
                    text = yield from self._parameter(part, quoting)
                else:
                    text = self.trail.results[part] = yield from self._other(part, quoting)
                context.spend(len(text))
            size += len(text)
            context.check_length(size, "the expanded text")
            texts.append(text)
        context.in_expansion = outer
        self.trail.words[word] = text = "".join(texts)
        return text

    def parameter(self, node: Parameter) -> ParameterExpansion:
        return ParameterExpansion(self.scope, self.args, node)

    def _parameter(self, node: Parameter, quoting: dict[int, str] | None) -> Task[str]:
        expansion = self.parameter(node)
        text = self.trail.results[node] = yield from expansion.expand(quoting)
        if expansion.redo and isinstance(self.trail.word, Formula):
            self.trail.note_replacement(node, expansion.redo)
        return text

    def _enclosed(self, word: Word, quoting: dict[int, str] | None) -> Task[str]:
        if not isinstance(word, Brackets):
            text: str = yield self.expand(word)
            return text.translate(quoting) if quoting else text
        outer, self.context.in_subscript = self.context.in_subscript, True
        text = (yield self.expand(word)).translate(SUBSCRIPT_QUOTING)
        self.context.in_subscript = outer
        self.trail.subscripts.add(text)
        return f"[{text}]"

    def _other(self, node: Node, quoting: dict[int, str] | None) -> Task[str]:
        if isinstance(node, Arithmetic):
            return str((yield ResultOf(node.body)))
        if isinstance(node, Command):
            return (yield from self._output(node))
        if isinstance(node, Malformed):
            if node.after:
                yield from self.parameter(node.after).fetch()
            raise self.context.placed(node_error(node, node.fault, node.at))
        home = self.scope.get("HOME") if node.source == "~" else None
        if home is None:
            raise self.context.placed(node_error(node, faults.UNSUPPORTED_TILDE))
        return str(home).translate(quoting or {})

    def _output(self, node: Command) -> Task[str]:
        if self.run_command is None:
            raise self.context.placed(node_error(node, faults.NO_COMMAND_HOOK))
        output = self.run_command(node.command)
        if isinstance(output, Awaitable):
            output = yield Wait(output)
        if not isinstance(output, str):
            raise TypeError(f"run_command must return a str, not {type(output).__name__}")
        output = str.__str__(output)
        if "\0" in output:
            self.context.warn("warning: command substitution: ignored null byte in input")
        return output.replace("\0", "").rstrip("\n")
