"""A template in which only `$name`, `${name}`, `${name:-word}` and its kin, and `$(( ))` count."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._anchors import MOST_LINKS, anchor
from .._engine import codes
from .._errors import faults
from .._expansion import parsed
from .._expansion.nodes import Node, Parameter, Word
from .._expansion.scanner import Scanner
from .._expansion.words import Expander
from .._limits import NAME_SURCHARGE
from .._runtime.reading import compiling_surcharge, parsing_surcharge
from .._syntax.names import visible_names
from .._texts import NAME, is_name
from .template import Found, Template

_START = (
    rf"\$(?:(?P<bare>{NAME})|\{{(?P<braced>{NAME})(?:\}}|(?P<operator>:[-=?+]))"
    r"|(?P<arithmetic>\(\())"
)


def checked_names(only: Iterable[str]) -> frozenset[str]:
    if isinstance(only, (str, bytes)) or not isinstance(only, Iterable):
        raise TypeError(f"only must be a list of names, not {type(only).__name__}")
    names = list(only)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"only must hold names as str, not {type(name).__name__}")
        if not is_name(name):
            raise ValueError(f"only holds {name!r}, which is not a name such as 'PORT'")
    return frozenset(map(str.__str__, names))


def _empty_word(text: str, start: int, end: int) -> Word:
    word = Word(text, start, end)
    word.parts = []
    return word


class Envsubst(Template):
    """It also knows the tokens that only `Extended` finds: `$$`, a `{` and an edit."""

    _start, _brace = _START, r"\}"

    def __init__(self, text: str, expander: Expander, only: frozenset[str] | None) -> None:
        super().__init__(text, expander)
        self._only = only
        self._starts = re.compile(self._start, re.ASCII)
        self._in_word = re.compile(f"{self._start}|{self._brace}", re.ASCII)
        self._scanner = Scanner(text, self.context.flags, self.context.spend)
        self._unclosed: set[int] = set()  # the starts of defaults that have no end

    def expansions(self) -> Iterator[Found]:
        text, only, end = self.text, self._only, 0
        next_start = self._starts.search
        while match := next_start(text, end):
            start, end = match.span()
            self.at = start
            if match.lastgroup in ("bare", "braced"):
                name = match[match.lastgroup]
                if only is None or name in only:
                    yield start, end, name
                else:
                    self.context.surcharge(NAME_SURCHARGE)
            elif not (close := self._end_in_bash(match) or self._end_of_default(match)):
                self.context.surcharge(NAME_SURCHARGE)
            else:
                end = close
                if word := self.word_at(start, end):
                    yield start, end, word

    def _end_in_bash(self, match: re.Match[str]) -> int | None:
        """If the match starts arithmetic or an edit, and that is ever closed."""
        if match.lastgroup == "arithmetic":
            return self._scanner.arithmetic_end(match.start())
        return self._scanner.end(match.start()) if match.lastgroup == "edited" else None

    def _end_of_default(self, match: re.Match[str]) -> int | None:
        """If the match starts one, and that is ever closed."""
        if not match["operator"] or match.start() in self._unclosed:
            return None
        starts, at = [match.start()], match.end()
        while starts and (inner := self._in_word.search(self.text, at)):
            self._scanner.count_token(at, inner.end())
            at = self._end_in_bash(inner) or inner.end()
            if inner[0] == "}":
                starts.pop()
            elif inner["operator"] or inner[0] == "{":
                starts.append(inner.start())
        if starts:
            self._scanner.count_token(at, len(self.text))
            self._unclosed.update(starts)
            return None
        return at

    def parse(self, start: int, end: int) -> Word | None:
        """None if it shows a name that is not to be replaced."""
        text, at = self.text, start
        whole = _empty_word(text, start, end)
        open_words = [whole]
        is_plain_brace: list[bool] = []  # for each that is open
        names: set[str] = set()
        while match := self._in_word.search(text, at, end):
            parts = open_words[-1].parts
            parts += filter(None, [text[at : match.start()]])
            at = match.end()
            if match[0] == "{":
                is_plain_brace.append(True)
                parts.append("{")
            elif match[0] == "}":
                if is_plain_brace.pop():
                    parts.append("}")
                else:
                    open_words.pop().end = match.start()
            elif match["bare"] or match["braced"]:
                node = self._parameter(match, end)
                parts.append(node)
                names.add(node.name)
                if node.operands:
                    open_words += node.operands
                    is_plain_brace.append(False)
                if len(open_words) % MOST_LINKS == 0:
                    anchor(node)
            elif close := self._end_in_bash(match):
                parts += self._as_in_bash(match, text[match.start() : close], names)
                at = close
            else:
                parts.append(self.plain(match[0]))
            if len(open_words) > codes.MAX_NESTING + 1:
                raise faults.TOO_DEEP.about("expansions are").error()
        return whole if self._only is None or names <= self._only else None

    def _parameter(self, match: re.Match[str], limit: int) -> Parameter:
        node = Parameter(self.text, *match.span(), match["bare"] or match["braced"])
        node.in_document = True
        if match["operator"]:
            node.operator = match["operator"]
            node.operands = (_empty_word(self.text, match.end(), limit),)
        return node

    def _as_in_bash(self, match: re.Match[str], source: str, names: set[str]) -> list[str | Node]:
        """Parses what the match starts, and adds those that it shows to `names`."""
        # To arithmetic, the carriage return of a line's end would be an illegal character.
        word = parsed.document(source.replace("\r\n", "\n"), self.context.flags).word
        if self._only is not None:
            self._pay_for_names(source)
            names.update(*visible_names(word, self.context.functions or ()))
        parts: list[str | Node] = word.parts
        return parts

    def _pay_for_names(self, source: str) -> None:
        self.context.surcharge(parsing_surcharge(source) + compiling_surcharge(source))
