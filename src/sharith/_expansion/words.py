"""Expands a word, part by part."""

from __future__ import annotations

from .._cache import Cache
from .._engine.codes import POSIX
from .._errors import ArithError, ArithSyntaxError, ExpansionError, check_length
from .nodes import Arithmetic, Brackets, Command, Fault, Formula, Node, Parameter, Quoted, Word
from .parameters import ParameterExpansion
from .parser import NOT_POSIX, Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .._tasks import Task
    from .context import Context

_SUBSCRIPT_QUOTING = {ord(char): "\\" + char for char in "[]$`~\\'\""}


def has_expansions(word: Word) -> bool:
    """False if there are only quotes and brackets, which do not nest deeply."""
    nodes = [part for part in word.parts if not isinstance(part, str)]
    return any(not isinstance(node, Word) or has_expansions(node) for node in nodes)


def _parse(key: tuple[str, Callable[[Parser], Word], bool, bool]) -> tuple[Any, Fault | None]:
    text, read, trusted, posix = key
    parser = Parser(text, trusted=trusted, posix=posix)
    return read(parser), parser.first_fault


_parsed = Cache(_parse)


def parse_formula(text: str, flags: int, *, trusted: bool) -> tuple[Formula, Fault | None]:
    return _parsed[text, Parser.arithmetic, trusted, bool(flags & POSIX)]


def parse_document(text: str, flags: int) -> Word:
    word: Word = _parsed[text, Parser.document, True, bool(flags & POSIX)][0]
    return word


def parse_key(text: str) -> Word:
    word: Word = _parsed[text, Parser.key, False, False][0]
    return word


def node_error(node: Node, reason: str, at: int | None = None) -> ArithError:
    kind = ArithSyntaxError if reason.endswith(NOT_POSIX) else ExpansionError
    at = node.start if at is None else at
    token = node.text[at : node.end]
    return kind(
        f"{node.source}: {reason}", reason=reason, expression=node.text, token=token, position=at
    )


def _run(context: Context, node: Command) -> str:
    if context.run_command is None:
        raise node_error(node, "command substitution needs a Shell with run_command")
    output = context.run_command(node.command)
    if not isinstance(output, str):
        raise TypeError(f"run_command must return a str, not {type(output).__name__}")
    output = str.__str__(output)
    if "\0" in output:
        context.warn("warning: command substitution: ignored null byte in input")
    return output.replace("\0", "").rstrip("\n")


def _home(context: Context, tilde: Node) -> str:
    home = context.get("HOME") if tilde.source == "~" else None
    if home is None:
        raise node_error(tilde, "of tilde expansion, only ~ with HOME set is supported")
    return str(home)


def expand(context: Context, word: Word, quoting: dict[int, str] | None) -> Task[str]:
    texts, size = [], 0
    for part in word.parts:
        if isinstance(part, str):
            text = part
        elif isinstance(part, Parameter):
            text = yield from ParameterExpansion(context, part).expand(quoting)
        elif isinstance(part, Arithmetic):
            text = str((yield context.arithmetic(part.body)))
        elif isinstance(part, Brackets):
            plain = yield context.expand(part)
            text = plain.translate(_SUBSCRIPT_QUOTING)
            context.trail.subscripts[text] = plain
            text = f"[{text}]"
        elif isinstance(part, Command):
            text = _run(context, part)
        elif isinstance(part, Fault):
            if part.after:
                yield from ParameterExpansion(context, part.after).fetch()
            raise node_error(part, part.reason, part.at)
        else:
            text = (
                (yield context.expand(part)) if isinstance(part, Quoted) else _home(context, part)
            )
            text = text.translate(quoting) if quoting else text
        if isinstance(part, (Parameter, Arithmetic, Command)):
            context.trail.results[part] = text
        size += len(text)
        check_length(size, "the expanded text")
        texts.append(text)
    context.spend(size + len(texts))
    return "".join(texts)
