"""Finds the forms of an envsubst template that are ours. docs/templates.md has the rule."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._anchors import MOST_LINKS, anchor
from .._engine import codes
from .._errors import faults
from .._expansion import parsed
from .._expansion.nodes import Malformed, Node, Parameter, Word
from .._expansion.scanner import Ends, Scanner
from .._limits import STEP_COST, reading_cost
from .._runtime.context import Context
from .._texts import NAME, is_name
from .forms import Form
from .template import Found, Memory, Template

_FORM_COST = 16  # for finding its names, and checking their values

EDIT = r"[#%/^,~]|@[QEPAKakUuL]\}"
_SUBSCRIPT = r"\[(?![^][\n]*\][.(\[])"  # but not JavaScript's ${a[0].b}
_NEVER_CLOSED = r"""["'`\r\n]|\Z|[^\w.(${}][^{}\n]*(?:\n|\Z|(?<=\$)\{)"""


def starts(operator: str, more: str) -> str:
    """A pattern for the start of a form. `other` is one that only a shell would fill."""
    return (
        rf"\$(?:(?P<bare>{NAME})|\{{(?P<braced>{NAME})\}}|(?P<arithmetic>\(\()"
        rf"|\{{(?P<defaulted>{NAME}){operator}|{more}"
        rf"|\{{[#!]?(?P<other>{NAME})(?=[*@]?\}}|[-=?+:]|{EDIT}|{_SUBSCRIPT}|{_NEVER_CLOSED}))"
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
    # After a $, only the forms that GNU envsubst knows count.
    _start = starts(":[-=?+]", rf"\$(?![A-Za-z_]|\{{{NAME}\}})")
    _in_default = r"[{}\n]"

    def __init__(self, text: str, context: Context, only: frozenset[str] | None) -> None:
        super().__init__(text, context)
        self.only = only
        self.names: dict[str, bool] = {}  # ours so far, and whether each has had a default
        self.unfillable: dict[str | None, int] = {}  # where each name first has such a form
        self.failed_at: int | None = None
        self._starts = re.compile(self._start, re.ASCII)
        self._tokens = re.compile(f"{self._start}|{self._in_default}", re.ASCII)
        self._scanner = Scanner(text, context.flags, context.spend)
        self._default_ends: Ends = {}
        self._forms: Memory[Form] = Memory()

    def is_ours(self, name: str) -> bool:
        return self.only is None or name in self.only

    def expansions(self) -> Iterator[Found]:
        end = 0
        while found := self._next(end, len(self.text)):
            match, end = found
            if name := match["bare"] or match["braced"]:
                yield match.start(), end, name
            elif word := self.word_at(match.start(), end):
                yield match.start(), end, word

    def line_number(self) -> int | None:
        return None if self.failed_at is None else self.text.count("\n", 0, self.failed_at) + 1

    def _next(self, at: int, limit: int) -> tuple[re.Match[str], int] | None:
        """The start and the end of the next form to fill. It looks inside those that it passes."""
        while match := self._starts.search(self.text, at, limit):
            if match.lastgroup and (end := self._end_if_ours(match, limit)):
                return match, end
            self.context.spend(STEP_COST)
            at = match.end()
        return None

    def _end_if_ours(self, match: re.Match[str], limit: int) -> int | None:
        kind, start = match.lastgroup or "", match.start()
        if kind == "arithmetic":
            end = self._scanner.arithmetic_end(start)
            return end if end and end <= limit and self._is_our_form(match, end) else None
        name = match[kind]
        if not self.is_ours(name):
            return None
        if kind in ("bare", "braced"):
            self.names.setdefault(name, False)
            return match.end()
        end = self._end_in_bash(match) or self._end_of_default(match)
        if not end or end > limit or (kind == "edited" and not self._is_our_form(match, end)):
            self.unfillable.setdefault(name, start)
            return None
        self._add_names({name: kind == "defaulted" and not match[0].endswith("?")})
        return end

    def _is_our_form(self, match: re.Match[str], end: int) -> bool:
        """For arithmetic, and for an edit, whose offset may have what is not ours."""
        self.context.check_length(end - match.start(), "an expansion")
        self.context.spend(_FORM_COST + reading_cost(self.text[match.start() : end]))
        form, is_arithmetic = self._form(match, end), match.lastgroup == "arithmetic"
        # Malformed text raises its own error, but with a list its arithmetic may hide a name.
        may_raise = isinstance(form.foreign, Malformed) and (self.only is None or not is_arithmetic)
        if (not form.foreign or may_raise) and all(map(self.is_ours, form.names)):
            self._add_names(form.names)
            return True
        if is_arithmetic and self.only is None:
            self.unfillable.setdefault(None, match.start())
        return False

    def _add_names(self, names: dict[str, bool]) -> None:
        for name, has_default in names.items():
            self.names[name] = has_default or self.names.get(name, False)

    def _end_in_bash(self, match: re.Match[str]) -> int | None:
        """If the match starts arithmetic or one of our edits, and that is ever closed."""
        if match.lastgroup == "arithmetic":
            return self._scanner.arithmetic_end(match.start())
        is_edit = match.lastgroup == "edited" and self.is_ours(match["edited"])
        return self._scanner.end(match.start()) if is_edit else None

    def _end_of_default(self, match: re.Match[str]) -> int | None:
        """If the match starts one, and that is ever closed."""
        if match.lastgroup != "defaulted":
            return None
        ends, at = self._default_ends, match.end()
        unclosed = [] if match.start() in ends else [match.start()]
        while unclosed:
            inner = self._tokens.search(self.text, at)
            reached = inner.end() if inner else len(self.text)
            self._scanner.count_token(at, reached, len(unclosed), ends)
            if not inner or inner[0] == "\n":
                ends.update(dict.fromkeys(unclosed))
                break
            skipped_to = self._end_in_bash(inner)
            at = skipped_to or reached
            if inner[0] == "}":
                ends[unclosed.pop()] = at
            elif "{" in inner[0] and not skipped_to and inner.lastgroup != "braced":
                unclosed.append(inner.start())
        return ends[match.start()]

    def parse(self, start: int, end: int) -> Word:
        """Any stretch of the text."""
        text, at = self.text, start
        whole = _empty_word(text, start, end)
        open_words = [whole]
        while open_words:
            word = open_words[-1]
            found = self._next(at, word.end)
            if plain := text[at : found[0].start() if found else word.end]:
                word.parts.append(self.plain(plain))
            if not found:
                at = open_words.pop().end + len("}")
                continue
            match, at = found
            if match.lastgroup in ("arithmetic", "edited"):
                word.parts.append(self._form(match, at))
                continue
            node = Parameter(text, match.start(), at, match[match.lastgroup or ""])
            node.in_document = True
            word.parts.append(node)
            if match.lastgroup == "defaulted":
                node.operator = text[match.end("defaulted") : match.end()]
                node.operands = (_empty_word(text, match.end(), at - len("}")),)
                open_words += node.operands
                at = match.end()
            if len(open_words) % MOST_LINKS == 0:
                anchor(node)
            if len(open_words) > codes.MAX_NESTING + 1:
                raise faults.TOO_DEEP.about("expansions are").error()
        return whole

    def _form(self, match: re.Match[str], end: int) -> Form:
        source = self.text[match.start() : end]
        if source not in self._forms:
            parts = self._parts_in_bash(source)
            form = Form(self.text, match.start(), end, parts, self.context.functions or ())
            self._forms.remember(source, form)
        return self._forms[source]

    def _parts_in_bash(self, source: str) -> list[str | Node]:
        # To arithmetic, the carriage return of a line's end would be an illegal character.
        word: Word = parsed.document(source.replace("\r\n", "\n"), self.context.flags).word
        return word.parts
