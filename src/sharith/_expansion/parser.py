"""Text to a word of literals and expansions."""

from __future__ import annotations

import re

from .. import _faults as faults
from .._engine import codes
from .._tasks import finish
from . import ansi_c
from .nodes import (
    Arithmetic,
    Brackets,
    Command,
    Formula,
    Malformed,
    Node,
    Parameter,
    Quoted,
    Tilde,
    Word,
)
from .scanner import Scanner
from .shortcuts import shortcut_for
from .skeleton import skeleton_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._tasks import Task

# How a stretch of text is read.
QUOTES = 1  # double quotes are removed
BARE = 2  # outside any quotes: single quotes and backslashes quote too
SUBSCRIPTS = 4  # [ ] hold a subscript
OPERAND = 8  # the word of ${name:-word}
IN_QUOTES = 16  # between double quotes
DOCUMENT = 32  # a here-document's body
UNQUOTED = QUOTES | BARE

_special = re.compile(r"[$`\\\"'[]").search
_expands = re.compile(r"\$(?!['\"])|[`~]").search
_short_parameter = re.compile(r"[A-Za-z_]\w*|[-0-9@*#?$!]", re.ASCII).match
_long_parameter = re.compile(r"[A-Za-z_]\w*|[0-9]+|[-@*#?$!]", re.ASCII).match
_operator = re.compile(r":?[-=?+]|:|##?|%%?|/[/#%]?|\^\^?|,,?|~~?|@[QEPAKakUuL]$").match
_ansi_c_string = re.compile(r"\$'((?:[^'\\]|\\.)*)'", re.DOTALL).match
_tilde = re.compile(r"~[-+]?[0-9]*(?=/|$)").match

DEFAULT_OPERATORS = ("-", "=", "?", "+", ":-", ":=", ":?", ":+")
TRIMS = ("#", "##", "%", "%%")


def _join_lines(text: str) -> str:
    return re.sub(r"\\\n|(\\.)", lambda match: match[1] or "", text) if "\\\n" in text else text


def _backquoted_command(body: str, mode: int) -> str:
    return re.sub(r"\\([$`\\\"])" if mode & IN_QUOTES else r"\\([$`\\])", r"\1", body)


class Parser:
    """Unless the text is `trusted`, as the caller's own is and a value is not, it runs nothing."""

    def __init__(self, text: str, *, trusted: bool, flags: int) -> None:
        self.text = _join_lines(text) if trusted else text
        self.trusted = trusted
        self.flags = flags
        self.posix = bool(flags & codes.POSIX)
        self.first_fault: Malformed | None = None
        self.has_commands = False
        self._scanner = Scanner(self.text)
        self._depth = 0
        self._parsed: dict[tuple[int, int], Node] = {}  # a subscript is read in two ways

    def arithmetic(self) -> Word:
        return finish(self._arithmetic(0, len(self.text)))

    def document(self) -> Word:
        return finish(self._word(0, len(self.text), DOCUMENT))

    def key(self) -> Word:
        return finish(self._word(0, len(self.text), UNQUOTED))

    def _fault(self, start: int, end: int, fault: faults.Fault, at: int | None = None) -> Malformed:
        node = Malformed(self.text, start, end)
        node.fault, node.at = fault, start if at is None else at
        node.after = None
        self.first_fault = self.first_fault or node
        return node

    def _unclosed(self, at: int, end: int, closer: str) -> Malformed:
        return self._fault(at, end, faults.UNCLOSED.about(closer))

    def _end(self, start: int, limit: int) -> int | None:
        end = self._scanner.end(start)
        return end if end and end <= limit else None

    def _literal(self, start: int, end: int, value: str) -> Quoted:
        quoted = Quoted(self.text, start, end)
        quoted.parts = [value]
        return quoted

    def _arithmetic(self, start: int, end: int) -> Task[Formula]:
        # With nothing to expand, bash only removes double quotes: a['1'] fails, a['1']+$x works.
        has_subscripts = not self.posix and _expands(self.text, start, end)
        mode = QUOTES | (SUBSCRIPTS if has_subscripts else 0)
        word: Formula = yield self._word(start, end, mode, Formula)
        if self.posix and (quotes := [part for part in word.parts if isinstance(part, Quoted)]):
            word.parts = [
                self._fault(start, end, faults.NOT_POSIX.about("a quote"), quotes[0].start)
            ]
        word.skeleton = skeleton_of(word)
        return word

    def _word(self, start: int, end: int, mode: int, kind: type[Word] = Word) -> Task[Word]:
        """word: (literal | escape | quoted | subscript | expansion)*"""
        text = self.text
        word = kind(text, start, end)
        parts: list[str | Node] = []
        word.parts = parts
        literal: list[str] = []
        at = start
        while match := _special(text, at, end):
            literal.append(text[at : match.start()])
            part, at = yield from self._part(word, match.start(), mode)
            if isinstance(part, str):
                literal.append(part)
                continue
            parts += filter(None, ["".join(literal), part])
            literal.clear()
            if isinstance(part, Malformed):
                return word
        parts += filter(None, ["".join(literal) + text[at:end]])
        return word

    def _part(self, word: Word, at: int, mode: int) -> Task[tuple[str | Node, int]]:
        """What the special character at `at` starts, and where that ends."""
        text, char, limit = self.text, self.text[at], word.end
        if char == "\\":
            return self._escape(at, limit, mode)
        if char == "$":
            return (yield from self._dollar(word, at, mode))
        if char == "'" and mode & BARE:
            close = text.find("'", at + 1, limit)
            close = limit if close < 0 else close
            return self._literal(at, close + 1, text[at + 1 : close]), min(close + 1, limit)
        if char == "[" and mode & SUBSCRIPTS and (end := self._end(at, limit)):
            return (yield self._word(at + 1, end - 1, UNQUOTED, Brackets)), end
        if char == '"' and mode & QUOTES:
            end = self._end(at, limit)
            if not end and self.trusted and not mode & OPERAND:
                return self._unclosed(at, limit, char), limit
            inner = mode & (SUBSCRIPTS | OPERAND | DOCUMENT) | IN_QUOTES
            return (
                yield self._word(at + 1, end - 1 if end else limit, inner, Quoted)
            ), end or limit
        if char == "`":
            if not (end := self._end(at, limit)):
                return self._unclosed(at, limit, char), limit
            return self._command(at, end, _backquoted_command(text[at + 1 : end - 1], mode)), end
        return char, at + 1

    def _escape(self, at: int, limit: int, mode: int) -> tuple[str | Node, int]:
        if at + 1 == limit:
            return "\\", limit
        char = self.text[at + 1]
        if char == "\n":
            return "", at + 2
        if mode & BARE:
            return self._literal(at, at + 2, char), at + 2
        is_escape = (
            char in "$`\\"
            or (char == '"' and mode & (QUOTES | IN_QUOTES))
            or (mode & OPERAND and (char == "}" or mode & IN_QUOTES))
        )
        return char if is_escape else "\\" + char, at + 2

    def _command(self, start: int, end: int, command: str) -> Node:
        if not self.trusted:
            return self._fault(start, end, faults.COMMAND_IN_VALUE)
        self.has_commands = True
        node = Command(self.text, start, end)
        node.command = command
        return node

    def _dollar(self, word: Word, at: int, mode: int) -> Task[tuple[str | Node, int]]:
        text, limit = self.text, word.end
        if match := _short_parameter(text, at + 1, limit):
            node = Parameter(text, at, match.end(), match[0])
            node.in_document = bool(mode & DOCUMENT)
            return node, match.end()
        if text.startswith(("${", "$(", "$["), at, limit):
            if (at, mode) not in self._parsed:
                self._depth += 1
                if self._depth > codes.MAX_NESTING:
                    raise faults.TOO_DEEP.about("expansions are").error()
                self._parsed[at, mode] = yield self._expansion(word, at, mode)
                self._depth -= 1
            return self._parsed[at, mode], self._parsed[at, mode].end
        if self.trusted and mode & QUOTES and text.startswith(("$'", '$"'), at, limit):
            if self.posix:
                return self._fault(at, limit, faults.NOT_POSIX.about(text[at : at + 2])), limit
            if text[at + 1] == '"':
                return "", at + 1
            if match := _ansi_c_string(text, at, limit):
                value, end = ansi_c.decode(match[1]), match.end()
                if mode & BARE:
                    return self._literal(at, end, value), end
                return "'" + value.replace("'", "'\\''") + "'", end
        return "$", at + 1

    def _expansion(self, word: Word, at: int, mode: int) -> Task[Node]:
        """expansion: "$((" arithmetic "))" | "$[" arithmetic "]" | "$(" command ")" | parameter"""
        bracket = self.text[at + 1]
        end = self._scanner.arithmetic_end(at)
        if end and end <= word.end:
            if bracket == "[" and self.posix:
                return self._fault(at, end, faults.NOT_POSIX.about("$[ ]"))
            margin = 1 if bracket == "[" else 2
            node = Arithmetic(self.text, at, end)
            node.body = yield from self._arithmetic(at + 1 + margin, end - margin)
            return node
        end = self._end(at, word.end)
        if bracket == "{":
            parameter = (yield from self._parameter(at, end, mode)) if end else None
            if parameter and not _lacks_offset(parameter):
                return parameter
            fault = self._fault(word.start, word.end, faults.BAD_SUBSTITUTION, at)
            if isinstance(parameter, Parameter):
                fault.after = parameter
            return fault
        if not end:
            return self._unclosed(at, word.end, ")" if bracket == "(" else "]")
        return self._command(at, end, self.text[at + 2 : end - 1])

    def _parameter(self, start: int, end: int, mode: int) -> Task[Node | None]:
        """parameter: "${" ("#" | "!")? name ("[" subscript "]")? (operator operands)? "}" """
        text, at, close = self.text, start + 2, end - 1
        prefix = ""
        if text[at] in "#!" and (match := _long_parameter(text, at + 1, close)):
            # In ${#-1} and ${!:-1} the sign is itself the parameter.
            is_special = not match[0].isalnum() and not match[0].isidentifier()
            if not is_special or match.end() == close or (text[at] == "!" and match[0] in "#?@*"):
                prefix, at = text[at], at + 1
        if not (match := _long_parameter(text, at, close)):
            return None
        node = Parameter(text, start, end, match[0], prefix)
        node.in_document = bool(mode & DOCUMENT)
        at = match.end()
        if node.name.isidentifier() and text[at] == "[":
            after = self._end(at, close)
            if not after or after == at + 2:
                return None
            node.index = yield from self._arithmetic(at + 1, after - 1)
            node.key = yield self._word(at + 1, after - 1, UNQUOTED)
            at = after
        elif prefix == "!" and node.name.isidentifier() and at + 1 == close and text[at] in "*@":
            node.operator, at = text[at], close
        if at < close:
            match = _operator(text, at, close)
            if not match or prefix == "#":
                return None
            if prefix + node.name in ("#", "?", "-", "!@", "!#") and match[0][0] in "^,~":
                return None
            if node.name == "#" and not prefix and at + 1 == close:
                return None  # ${#%} is read as the length of $%
            if match[0][0] == "@":
                return self._fault(
                    start, end, faults.UNSUPPORTED.about(f"the {match[0]} transformation")
                )
            node.operator = match[0]
            node.operands = yield from self._operands(node.operator, match.end(), close, mode)
            node.shortcut = shortcut_for(node, self.flags)
        if self.posix and (extension := _extension(node)):
            return self._fault(start, end, faults.NOT_POSIX.about(extension))
        return node

    def _operands(self, operator: str, at: int, end: int, mode: int) -> Task[tuple[Word, ...]]:
        if operator in DEFAULT_OPERATORS:
            if operator[-1] == "?" or mode & BARE:
                return ((yield from self._bare_word(at, end)),)
            return ((yield self._word(at, end, mode & (SUBSCRIPTS | DOCUMENT) | QUOTES | OPERAND)),)
        split = end
        if operator == ":":
            split = self._offset_end(at, end)
        elif operator[0] == "/":
            # In ${x///y} the pattern is a slash.
            split = self._scanner.find("/", at + (operator == "//" and self.text[at] == "/"), end)
        read = self._arithmetic if operator == ":" else self._bare_word
        first = yield from read(at, split)
        return (first, (yield from read(split + 1, end))) if split < end else (first,)

    def _bare_word(self, start: int, end: int) -> Task[Word]:
        tilde = _tilde(self.text, start, end)
        word: Word = yield self._word(tilde.end() if tilde else start, end, UNQUOTED)
        if tilde:
            word.parts.insert(0, Tilde(self.text, start, tilde.end()))
        return word

    def _offset_end(self, at: int, end: int) -> int:
        """The colon before the length, which is not that of a conditional: ${x:a?1:2:3}."""
        conditionals = 0
        while (at := self._scanner.find("?:(", at, end)) < end:
            if self.text[at] == "(":
                at = self._end(at, end) or end
                continue
            conditionals += 1 if self.text[at] == "?" else -1
            if conditionals < 0:
                break
            at += 1
        return at


def _lacks_offset(node: Node) -> bool:
    return (
        isinstance(node, Parameter)
        and node.operator == ":"
        and node.operands[0].start + 1 == node.end
    )


def _extension(node: Parameter) -> str | None:
    if node.key:
        return "an array"
    if node.prefix == "!":
        return "indirection"
    if node.prefix == "#" and node.name in ("@", "*"):
        return f"the length of ${node.name}"
    if node.operator and node.name in ("@", "*"):
        return f"an operator on ${node.name}"
    if not node.operator or node.operator in DEFAULT_OPERATORS or node.operator in TRIMS:
        return None
    return {":": "a substring", "/": "replacement"}.get(node.operator[0], "case conversion")
