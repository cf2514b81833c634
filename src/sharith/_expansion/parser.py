"""Text to a word of literals and expansions."""

from __future__ import annotations

import re

from .._anchors import MOST_LINKS, anchor
from .._engine import codes
from .._engine.python.lexer import read_defaulted
from .._errors import faults
from .._runtime.tasks import Task, finish
from .._texts import NAME
from . import ansi_c
from .braces import Braces, read_braces
from .nodes import (
    DEFAULT_OPERATORS,
    SOURCE_LAST,
    TRANSFORMS,
    UNKNOWN_TRANSFORM,
    UNQUOTED_SOURCE_FIRST,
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
from .portability import parameter_extension
from .scanner import Scanner
from .skeleton import skeleton_of

# How a stretch of text is read.
QUOTES = 1  # double quotes are removed
BARE = 2  # outside any quotes: single quotes and backslashes quote too
SUBSCRIPTS = 4  # [ ] hold a subscript
OPERAND = 8  # the word of ${name:-word}
IN_QUOTES = 16  # between double quotes
DOCUMENT = 32  # a here-document's body
UNQUOTED = QUOTES | BARE

_special = re.compile(r"[$`\\\"'[]").search
_expands_in_5_2 = re.compile(r"\$(?!['\"])|[`~]").search
_expands_in_5_3 = re.compile(r"\$(?!['\"])|`").search
_short_parameter = re.compile(rf"{NAME}|[-0-9@*#?$!]", re.ASCII).match
_NAME_AMONG_QUOTES = rf'"*{NAME}[\w"]*'
_ANSI_C_STRING = r"\$'((?:[^'\\]|\\.)*)'"
_TILDE = r"(~(?:[-+]?[0-9]*|\w[\w.@-]*))(:[^/'\"\\]*)?(?=/|\Z)"


def _backquoted_command(body: str, mode: int) -> str:
    return re.sub(r"\\([$`\\\"])" if mode & IN_QUOTES else r"\\([$`\\])", r"\1", body)


def _has_odd_quotes(part: str | Node, first_character: str) -> bool:
    """Whether a double quote opens or closes in that part of an operand."""
    if isinstance(part, Parameter) and part.text[part.start + 1] != "{":
        return part.source.count('"') % 2 == 1
    return first_character == '"'


class Parser:
    """Unless the text is `trusted`, as the caller's own is and a value is not, it runs nothing."""

    def __init__(self, scanner: Scanner, *, trusted: bool, flags: int) -> None:
        self.text = scanner.text
        self.trusted = trusted
        self.flags = flags
        self.posix = bool(flags & codes.POSIX)
        self.first_fault: Malformed | None = None
        self.has_commands = False
        self._scanner = scanner
        self._in_document = False
        self._has_dollar_quotes = trusted  # whether $'...' and $"..." are quotes here
        self._depth = 0
        self._parsed: dict[tuple[int, int], Node] = {}  # a subscript is read in two ways

    def arithmetic(self) -> Word:
        return finish(self._arithmetic(0, len(self.text)))

    def document(self) -> Word:
        self._in_document, self._has_dollar_quotes = True, False
        return finish(self._word(0, len(self.text), DOCUMENT))

    def expansion_in_document(self, at: int) -> Node:
        """Just the one that starts at `at`, with `$` and a bracket or with a backtick."""
        self._in_document, self._has_dollar_quotes = True, False
        node, _ = finish(self._part(Word(self.text, 0, len(self.text)), at, DOCUMENT))
        assert isinstance(node, Node)
        return node

    def key(self) -> Word:
        return finish(self._word(0, len(self.text), UNQUOTED))

    def _fault(self, start: int, end: int, fault: faults.Fault, at: int | None = None) -> Malformed:
        node = Malformed(self.text, start, end, fault, start if at is None else at)
        self.first_fault = self.first_fault or node
        return node

    def _unclosed(self, at: int, end: int, closer: str) -> Malformed:
        return self._fault(at, end, faults.UNCLOSED.about(closer))

    def _no_closing(self, start: int, end: int, closer: str, at: int) -> Malformed:
        """As `_unclosed`, where bash notices it only while it expands."""
        shown = '"`"' if closer == "`" else f"`{closer}'"
        node = self._fault(start, end, faults.NO_CLOSING.about(shown), at)
        node.form = SOURCE_LAST
        return node

    def _end(self, start: int, limit: int) -> int | None:
        end = self._scanner.end(start)
        return end if end and end <= limit else None

    def _literal(self, start: int, end: int, value: str) -> Quoted:
        quoted = Quoted(self.text, start, end)
        quoted.parts = [value]
        return quoted

    def _arithmetic(self, start: int, end: int) -> Task[Formula]:
        # With nothing to expand, bash only removes double quotes: a['1'] fails, a['1']+$x works.
        expands = _expands_in_5_3 if self.flags & codes.BASH_5_3 else _expands_in_5_2
        has_subscripts = not self.posix and expands(self.text, start, end)
        mode = QUOTES | (SUBSCRIPTS if has_subscripts else 0)
        word: Formula = yield self._word(start, end, mode, Formula)
        if self.posix and (quotes := [part for part in word.parts if isinstance(part, Quoted)]):
            word.parts = [
                self._fault(start, end, faults.NOT_POSIX.about("a quote"), quotes[0].start)
            ]
        word.skeleton = skeleton_of(word) if self.text.find("$", start, end) >= 0 else None
        return word

    def _word(self, start: int, end: int, mode: int, kind: type[Word] = Word) -> Task[Word]:
        """word: (literal | escape | quoted | subscript | expansion)*"""
        faults.check_length(end - start, "an expansion")
        text = self.text
        word = kind(text, start, end)
        parts: list[str | Node] = []
        word.parts = parts
        literal: list[str] = []
        at = start
        while match := _special(text, at, end):
            literal.append(text[at : match.start()])
            part, at = yield from self._part(word, match.start(), mode)
            if mode & OPERAND and _has_odd_quotes(part, match[0]):
                mode ^= QUOTES | IN_QUOTES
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
        if mode & SUBSCRIPTS and self.flags & codes.STRICT and (end := self._kept_end(at, limit)):
            return text[at:end], end
        if char == "$":
            return (yield from self._dollar(word, at, mode))
        if char == "'" and mode & BARE:
            close = text.find("'", at + 1, limit)
            close = limit if close < 0 else close
            return self._literal(at, close + 1, text[at + 1 : close]), min(close + 1, limit)
        if char == "[" and mode & SUBSCRIPTS and (end := self._end(at, limit)):
            return (yield self._word(at + 1, end - 1, UNQUOTED, Brackets)), end
        if char == '"' and mode & OPERAND:
            return "", at + 1
        if char == '"' and mode & QUOTES:
            end = self._end(at, limit)
            if not end and self.trusted:
                return self._unclosed(at, limit, char), limit
            inner = mode & (SUBSCRIPTS | DOCUMENT) | IN_QUOTES
            quoted = yield self._word(at + 1, end - 1 if end else limit, inner, Quoted)
            return quoted, end or limit
        if char == "`":
            if end := self._end(at, limit):
                command = _backquoted_command(text[at + 1 : end - 1], mode)
                return self._command(at, end, command), end
            if self._in_document:
                return self._no_closing(at, limit, char, at), limit
            return self._unclosed(at, limit, char), limit
        return char, at + 1

    def _kept_end(self, at: int, limit: int) -> int | None:
        """In a rule's index, a default and a subscript wait until the machine gets to them."""
        if self.text[at] == "[":
            return self._end(at, limit)
        default = read_defaulted(self.text, at)
        return default[3] if default and default[3] <= limit else None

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
        is_quote = mode & QUOTES and text.startswith(("$'", '$"'), at, limit)
        if is_quote and self._has_dollar_quotes:
            return self._dollar_quote(at, limit, mode)
        match = _short_parameter(text, at + 1, limit)
        if mode & OPERAND and not self.posix:
            # Bash takes an operand's quotes out first, so that ${u:-"$x"y} reads xy.
            match = re.compile(_NAME_AMONG_QUOTES, re.ASCII).match(text, at + 1, limit) or match
        if match:
            node = Parameter(text, at, match.end(), match[0].replace('"', ""))
            node.in_document = bool(mode & DOCUMENT)
            return node, match.end()
        if text.startswith(("${", "$(", "$["), at, limit):
            if (at, mode) not in self._parsed:
                self._depth += 1
                if self._depth > codes.MAX_NESTING:
                    raise faults.TOO_DEEP.about("expansions are").error()
                self._parsed[at, mode] = yield self._expansion(word, at, mode)
                if self._depth % MOST_LINKS == 0:
                    anchor(self._parsed[at, mode])
                self._depth -= 1
            return self._parsed[at, mode], self._parsed[at, mode].end
        return "$", at + 1

    def _dollar_quote(self, at: int, limit: int, mode: int) -> tuple[str | Node, int]:
        if self.posix:
            return self._fault(at, limit, faults.NOT_POSIX.about(self.text[at : at + 2])), limit
        if self.text[at + 1] == '"':
            return "", at + 1
        if not (match := re.compile(_ANSI_C_STRING, re.DOTALL).match(self.text, at, limit)):
            return "$", at + 1
        value, end = ansi_c.decode(match[1]), match.end()
        return self._literal(at, end, value) if mode & BARE else ansi_c.single_quoted(value), end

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
        if self._scanner.starts_brace_command(at):
            return self._brace_command(word, at)
        if bracket == "{":
            return (yield from self._parameter(word, at, mode))
        if end := self._end(at, word.end):
            return self._command(at, end, self.text[at + 2 : end - 1])
        closer = ")" if bracket == "(" else "]"
        if self._in_document and self.text.startswith(("$((", "$["), at):
            return self._no_closing(word.start, word.end, closer, at)
        return self._unclosed(at, word.end, closer)

    def _brace_command(self, word: Word, at: int) -> Node:
        if not (end := self._end(at, word.end)):
            return self._unclosed(at, word.end, "}")
        if self.text[at + 2] == "|" and self.trusted:  # it gives REPLY, which no hook can tell
            return self._fault(at, end, faults.UNSUPPORTED.about("${| command; }"))
        return self._command(at, end, self.text[at + 2 : end - 1])

    def _parameter(self, word: Word, start: int, mode: int) -> Task[Node]:
        end = self._end(start, word.end)
        close = end - 1 if end else word.end
        braces = read_braces(self._scanner, start, close, is_closed=bool(end))
        if not braces or not (end or braces.operator):
            return self._bad_substitution(word, start, mode)
        node = Parameter(self.text, start, end or close, braces.name, braces.prefix)
        node.in_document, node.operator = bool(mode & DOCUMENT), braces.operator
        node.in_default = bool(mode & OPERAND)
        if braces.subscript:
            node.index = yield from self._arithmetic(*braces.subscript)
            node.key = yield self._word(*braces.subscript, UNQUOTED)
        if not end:
            return _after(node, self._no_closing(word.start, word.end, "}", start))
        node.operands = yield from self._operands(braces, mode)
        if self.posix and (extension := parameter_extension(node, self.flags)):
            return self._fault(start, end, faults.NOT_POSIX.about(extension))
        if node.operator == ":" and braces.operands[0][0] == close:
            return _after(node, self._bad_substitution(word, start, mode))
        if node.operator == UNKNOWN_TRANSFORM:
            node.operands = (Word(self.text, start, end),)
            node.operands[0].parts = [self._bad_substitution(word, start, mode)]
        elif node.operator not in ("@", *TRANSFORMS) and node.operator.startswith("@"):
            fault = faults.UNSUPPORTED.about(f"the {node.operator} transformation")
            return self._fault(start, end, fault)
        return node

    def _bad_substitution(self, word: Word, at: int, mode: int) -> Malformed:
        node = self._fault(word.start, word.end, faults.BAD_SUBSTITUTION, at)
        if mode & OPERAND:
            node.form = UNQUOTED_SOURCE_FIRST
        return node

    def _operands(self, braces: Braces, mode: int) -> Task[tuple[Word, ...]]:
        operator, spans = braces.operator, braces.operands
        if operator in DEFAULT_OPERATORS:
            if operator[-1] == "?" or mode & BARE:
                return ((yield from self._bare_word(*spans[0])),)
            inner = mode & (SUBSCRIPTS | DOCUMENT) | QUOTES | OPERAND
            return ((yield self._word(*spans[0], inner)),)
        # A here-document has dollar quotes only here, and only in an expansion that stands alone.
        outer = self._has_dollar_quotes
        self._has_dollar_quotes = outer or (self._in_document and self._depth == 1)
        words: list[Word] = []
        for start, end in spans:
            if operator == ":":
                words.append((yield from self._arithmetic(start, end)))
            elif operator in ("/#", "/%") and not words:  # the anchor hides a tilde
                words.append((yield self._word(start, end, UNQUOTED)))
            else:
                words.append((yield from self._bare_word(start, end)))
        self._has_dollar_quotes = outer
        return tuple(words)

    def _bare_word(self, start: int, end: int) -> Task[Word]:
        match = re.compile(_TILDE).match(self.text, start, end)
        word: Word = yield self._word(match.end() if match else start, end, UNQUOTED)
        if match and match[2]:  # bash takes this with the tilde, and so does not expand it
            word.parts.insert(0, self._literal(*match.span(2), match[2]))
        if match:
            word.parts.insert(0, Tilde(self.text, *match.span(1)))
        return word


def _after(parameter: Parameter, fault: Malformed) -> Malformed:
    fault.after = parameter
    return fault
