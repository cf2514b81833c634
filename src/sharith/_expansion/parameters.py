"""Expands one parameter."""

from __future__ import annotations

from .._engine import codes
from .._errors import ExpansionError, UnboundVariableError, check_length
from .._variables.scope import Subscript, is_name, split_reference
from .edits import editor
from .nodes import Formula
from .parser import DEFAULTS, TRIMS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .._errors import ArithError
    from .._tasks import Task
    from .context import Context
    from .nodes import Parameter

_PATTERN_QUOTING = {ord(char): "\\" + char for char in "\\*?[]!^-#%"}
_REPLACEMENT_QUOTING = {ord(char): "\\" + char for char in "\\&"}
_ALL = ("@", "*")


def _is_special(name: str) -> bool:
    return (name.isascii() and name.isdigit()) or (len(name) == 1 and name in "@*#?-$!")


class ParameterExpansion:
    """The parameter is a `value`, or else `items`: the positions and values of `$@` or `a[@]`."""

    def __init__(self, context: Context, node: Parameter) -> None:
        self.context, self.node = context, node
        self.name, self.label = node.name, node.label
        self.subscript = Subscript(node.key.source, self._key) if node.key else None
        self.target: str | None = None  # the variable, once namerefs have been followed
        self.value: str | None = None
        self.items: dict[int | str, str] | None = None
        self.sigil = ""
        self.pointer: str | None = None  # the value of `name` in ${!name}

    def _key(self, associative: bool) -> Task[int] | Task[str]:
        assert self.node.key and self.node.index
        return (
            self.context.expand(self.node.key)
            if associative
            else self.context.arithmetic(self.node.index)
        )

    def _error(
        self, subject: str, reason: str, kind: type[ArithError] = ExpansionError
    ) -> ArithError:
        return self.context.error(kind, subject, reason)

    def expand(self, quoting: dict[int, str] | None) -> Task[str]:
        node = self.node
        if node.prefix == "#":
            return str((yield from self._length()))
        if node.prefix == "!" and (listing := self._listing()) is not None:
            return listing
        yield from self.fetch()
        if node.operator in DEFAULTS:
            return (yield from self._default(quoting))
        if self.items is None and self.value is None:
            self._check_bound()
            return ""
        if node.operator == ":":
            return (yield from self._slice())
        texts: Iterable[str] = [self.value or ""] if self.items is None else self.items.values()
        # With nothing to edit, bash does not expand the pattern.
        if node.operator and (
            self.items or (self.items is None and (self.value or node.operator not in TRIMS))
        ):
            pattern = yield self.context.expand(node.operands[0], _PATTERN_QUOTING)
            replacement = ""
            if len(node.operands) > 1:
                replacement = yield self.context.expand(node.operands[1], _REPLACEMENT_QUOTING)
            texts = map(editor(node.operator, pattern, replacement, self.context.spend), texts)
        return self._join(texts)

    def _joins_with_ifs(self) -> bool:
        node = self.node
        if (
            self.sigil != "*"
            or not node.in_document
            or node.operator[:1] in ("/", "^", ",", "~", "*")
        ):
            return self.sigil == "*"
        # In a here-document, bash joins these other forms with spaces.
        lists_keys = node.prefix == "!" and node.key and node.key.source == "*"
        trims = node.operator in TRIMS and (node.operands[0].parts or len(node.operator) == 2)
        return not (self.name == "*" or node.operator == ":" or trims or lists_keys)

    def _join(self, texts: Iterable[str]) -> str:
        separator = " "
        if self._joins_with_ifs() and (separators := self.context.get("IFS")) is not None:
            separator = str(separators)[:1]
        kept, size = [], -len(separator)
        for text in texts:
            size += len(text) + len(separator)
            check_length(size, "the expanded text")
            kept.append(text)
        if self.items is not None:
            self.context.spend(max(size, 0))
        return separator.join(kept)

    def _check_bound(self) -> None:
        if self.context.flags & codes.NOUNSET:
            is_short = not is_name(self.name) and self.node.text[self.node.start + 1] != "{"
            raise self._error("$" * is_short + self.label, "unbound variable", UnboundVariableError)

    def fetch(self) -> Task[None]:
        context, name = self.context, self.name
        if self.node.prefix != "!":
            yield from self._fetch()
        elif not self.subscript and is_name(name) and "n" in context.attributes(name):
            # Of a nameref, ${!name} is the name that it refers to.
            target, subscript = context.follow(name, None)
            if target is None:
                raise self._error(name, "invalid indirect expansion")
            self.value = f"{target}[{subscript.text}]" if subscript else target
            is_edited = self.node.operator and self.node.operator not in DEFAULTS
            if is_edited and not subscript and context.store.array_kind(target):
                first = context.get(target)  # bash edits this in place of an array's name
                self.value = None if first is None else str(first)
        else:
            yield from self._fetch()
            yield from self._fetch_indirectly()

    def _fetch(self) -> Task[None]:
        context, name = self.context, self.name
        value: int | str | None = None
        self.items = self.target = None
        if name in _ALL:
            context.spend(len(context.args))
            self.sigil, self.items = name, dict(enumerate(context.args, 1))
        elif name == "#":
            value = len(context.args)
        elif name.isdigit() and (digits := name.lstrip("0")):
            position = int(digits[:19])
            value = context.args[position - 1] if position <= len(context.args) else None
        elif not is_name(name):
            value = context.get(name[0])
        else:
            target, subscript = context.follow(name, self.subscript)
            self.target = target
            if subscript and subscript.text in _ALL:
                self.sigil, self.items = subscript.text, {}
                for key in context.keys(target) if target else ():
                    self.items[key] = str(context.element(str(target), key))
            elif target and subscript:
                value = yield from context.read_element(target, subscript)
            elif target:
                value = context.get(target)
        self.value = None if value is None else str(value)

    def _listing(self) -> str | None:
        """The forms of `${!...}` that give names or keys instead of following them."""
        context, node = self.context, self.node
        if node.operator in _ALL:
            names = [str.__str__(name) for name in context.store.names()]
            context.spend(len(names))
            self.sigil = node.operator
            return self._join(sorted(n for n in names if n.startswith(node.name) and is_name(n)))
        if self.subscript and self.subscript.text in _ALL and not node.operator:
            target, _ = context.follow(node.name, self.subscript)
            self.sigil = self.subscript.text if context.get("IFS") != "" else "@"
            return self._join(map(str, context.keys(target) if target else ()))
        return None

    def _fetch_indirectly(self) -> Task[None]:
        text = self._join(self.items.values()) if self.items else self.value
        if text is None:
            if is_name(self.name) and not (self.target and self.context.exists(self.target)):
                raise self._error(self.label, "invalid indirect expansion")
            self.label, self.items = "!" + self.label, None
            return
        self.pointer = text
        self.context.spend(len(text))
        reference = (text, None) if _is_special(text) else split_reference(text)
        if not reference:
            raise self._error(text, "invalid variable name")
        self.name, self.label = reference[0], "!" + self.label
        self.subscript = self.context.subscript(reference[1]) if reference[1] else None
        yield from self._fetch()

    def _length(self) -> Task[int]:
        context, subscript = self.context, self.subscript
        if not subscript:
            yield from self._fetch()
            if self.items is None and self.value is None:
                self._check_bound()
            return len(self.value or "") if self.items is None else len(self.items)
        target, _ = context.follow(self.name, subscript)
        if context.flags & codes.NOUNSET and not (target and context.store.array_kind(target)):
            raise self._error(self.name, "unbound variable", UnboundVariableError)
        if not target or not context.exists(target):
            return 0
        if subscript.text in _ALL:
            return len(context.keys(target))
        key = yield from context.locate(target, subscript, writing=False)
        if key is None:
            raise self._error(subscript.text + "]", "bad array subscript")
        value = context.element(target, key)
        return 0 if value is None else len(str(value))

    def _default(self, quoting: dict[int, str] | None) -> Task[str]:
        context, operator, (word,) = self.context, self.node.operator, self.node.operands
        value = self._join(self.items.values()) if self.items else self.value
        is_missing = value is None or (not value and operator[0] == ":")
        if self.pointer and self.items:
            is_missing = False
        if is_missing == (operator[-1] == "+"):
            return value or ""
        if operator[-1] == "=" and not is_name(self.name) and not self.node.prefix:
            raise self._error("$" + self.name, "cannot assign in this way")
        text: str = yield context.expand(word, quoting if operator[-1] in "-+" else None)
        if operator[-1] == "?":
            standard = "parameter null or not set" if operator[0] == ":" else "parameter not set"
            raise self._error(self.label, text if word.parts else standard)
        return (yield from self._assign(text)) if operator[-1] == "=" else text

    def _assign(self, text: str) -> Task[str]:
        if self.node.prefix and not is_name(self.pointer or ""):
            if self.pointer is not None:
                raise self._error(self.pointer, "invalid variable name")
            if self.name in _ALL:
                raise self._error("$" + self.label, "cannot assign in this way")
            raise self._error(self.label, "invalid indirect expansion")
        if self.target and not self.sigil and "i" in self.context.attributes(self.target):
            self.context.check_writable(self.target)
            value: int | str = yield self.context.number(text)
        else:
            value = text
        if self.subscript:
            self.subscript.index = None  # bash evaluates the subscript again
        complaint = yield from self.context.write(self.name, self.subscript, value)
        if complaint is not None:
            subject, _, reason = (complaint or f"{self.name}: cannot assign").rpartition(": ")
            raise self._error(subject, reason)
        return str(value)

    def _slice(self) -> Task[str]:
        context, items = self.context, self.items
        is_array = bool(self.target and context.store.array_kind(self.target))
        if items is not None and self.target and not is_array:
            self.value, items = items.get(0), None  # ${scalar[@]:1} is a substring
        if not items and self.value is None and self.name not in _ALL:
            return ""
        offset: int = yield self._operand_value(0)
        if items is None:
            return (yield from self._substring(self.value or "", offset))
        if self.name in _ALL:
            zero = context.get("0")
            items = items if zero is None else {0: str(zero), **items}
            end = len(context.args) + 1
        elif isinstance(last := next(reversed(items)), int):
            end = last + 1
        else:
            # In an associative array, offsets 0 and 1 both mean the first element.
            items = dict(enumerate(items.values(), 1))
            end = len(items) + 1
        start = offset + end if offset < 0 else offset
        if not 0 <= start < end + (self.name in _ALL):
            return ""
        length = yield from self._slice_length()
        if length is not None and length < 0:
            raise self._negative_length()
        if length == 0 and self.target and context.store.array_kind(self.target) == "associative":
            length = 1
        if length and start == 0 and self.name in _ALL and 0 not in items:
            length -= 1
        return self._join([text for key, text in items.items() if int(key) >= start][:length])

    def _substring(self, text: str, offset: int) -> Task[str]:
        start = offset + len(text) if offset < 0 else offset
        if not 0 <= start <= len(text):
            return ""
        length = yield from self._slice_length()
        if length is None or length >= 0:
            return text[start : None if length is None else start + length]
        if len(text) + length < start:
            raise self._negative_length()
        return text[start:length]

    def _slice_length(self) -> Task[int | None]:
        if len(self.node.operands) == 1:
            return None
        length: int = yield self._operand_value(1)
        return length

    def _operand_value(self, which: int) -> Task[int]:
        operand = self.node.operands[which]
        assert isinstance(operand, Formula)
        return self.context.arithmetic(operand, self.label)

    def _negative_length(self) -> ArithError:
        return self._error(self.node.operands[1].source, "substring expression < 0")
