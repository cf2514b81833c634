"""A template that follows the body of a here-document."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

from .._engine import codes
from .._expansion import parsed
from .._expansion.continuations import join_lines, original_place
from .._expansion.nodes import Parameter, Word
from .._expansion.parser import Parser
from .._expansion.scanner import Scanner
from .._expansion.words import Expander, Trail
from .._limits import STEP_COST
from .._runtime.context import Context
from .._runtime.tasks import Task
from .._texts import PLAIN_PARAMETER
from .template import Found, Template, check_filled_length

_SPECIAL = rf"{PLAIN_PARAMETER}|\$[-0-9@*#?$!({{\[]|\\[$`\\]|`"


def word_insertion(expander: Expander, word: Word) -> Task[str]:
    expander.trail = Trail(word)
    return expander.expand(word)


def nameref_insertion(expander: Expander, name: str, letters: str) -> Task[str]:
    node = Parameter(name, 0, len(name), name)
    node.in_document = True
    expansion = expander.parameter(node)
    expansion.letters = letters
    return expansion.expand(None)


def _scalar_insertion(expander: Expander, name: str) -> str:
    value = expander.scope.get(name)
    if value is not None:
        return str(value)
    if expander.context.flags & codes.NOUNSET:
        raise expander.scope.unbound(name)
    return ""


class HereDocument(Template):
    def __init__(self, text: str, context: Context, may_run_commands: bool) -> None:
        super().__init__(text, context)
        self._may_run_commands = may_run_commands
        self.at = 0  # the start of the latest expansion
        self.may_fail = False  # by an expansion so far that is malformed, or lacks its hook
        self._given, self.text = text, join_lines(text)
        self._scanner = Scanner(self.text, self.context.flags, self.context.spend)

    def expansions(self) -> Iterator[Found]:
        text, end = self.text, 0
        next_special = re.compile(_SPECIAL).search
        while match := next_special(text, end):
            self.at, end = match.span()
            if name := match[1] or match[2]:
                yield self.at, end, name
            elif match[0] in ("${", "$(", "$[", "`"):
                end, enclosed = self._enclosed(self.at)
                yield self.at, end, enclosed
            elif match[0][0] == "$" and (word := self.word_at(self.at, end)):
                yield self.at, end, word

    def _enclosed(self, start: int) -> tuple[int, Word]:
        """With its end, which is that of the text if it is never closed."""
        end = self._scanner.arithmetic_end(start) or self._scanner.end(start)
        word = self.word_at(start, end) if end else None
        return end or len(self.text), word or self._parse_in_place(start)

    def parse(self, start: int, end: int) -> Word | None:
        reading = parsed.document(self.text[start:end], self.context.flags)
        lacks_hook = reading.has_commands and not self._may_run_commands
        return None if reading.first_fault or lacks_hook else reading.word

    def _parse_in_place(self, start: int) -> Word:
        """For an expansion that may fail with a message that shows the whole template."""
        self.may_fail = True
        parser = Parser(self._scanner, trusted=True, flags=self.context.flags)
        node = parser.expansion_in_document(start)
        word = Word(self.text, node.start, node.end)
        word.parts = [node]
        return word

    def plain(self, text: str) -> str:
        if "\\" not in text:
            return text
        between_pairs = text.split("\\\\")
        return "\\".join([each.replace("\\$", "$").replace("\\`", "`") for each in between_pairs])

    def fill(self, expander: Expander) -> Task[str]:
        text, output = self.text, io.StringIO()
        size = done = 0
        for start, end, expansion in self.expansions():
            spare = self.set_work_aside()
            if not isinstance(expansion, str):
                insertion = yield from word_insertion(expander, expansion)
            else:
                letters = expander.scope.attributes(expansion)
                if "n" in letters:
                    insertion = yield from nameref_insertion(expander, expansion, letters)
                else:
                    insertion = _scalar_insertion(expander, expansion)
                self.context.spend(STEP_COST + len(insertion))
            self.context.refund(spare + len(insertion))  # as the result has a limit of its own
            size += output.write(self.plain(text[done:start]) + insertion)
            done = end
            check_filled_length(size)
        rest = self.plain(text[done:])
        check_filled_length(size + len(rest))
        return output.getvalue() + rest

    def line_number(self) -> int:
        return self._given.count("\n", 0, original_place(self._given, self.at)) + 1
