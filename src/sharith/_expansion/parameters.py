"""Expands one parameter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from .. import _faults as faults
from .._engine import codes
from .._options import is_name
from .._requests import NumberOf, ResultOf, Subscript, TextOf
from .._variables.scope import Scope, split_reference
from .edits import PATTERN_QUOTING, REPLACEMENT_QUOTING, editor
from .nodes import Parameter
from .parser import DEFAULT_OPERATORS, TRIMS

if TYPE_CHECKING:
    from .._errors import ArithError
    from .._tasks import Task

_ALL = ("@", "*")
_COPIED_PER_UNIT = 16  # characters


def _is_special(name: str) -> bool:
    return (name.isascii() and name.isdigit()) or (len(name) == 1 and name in "@*#?-$!")


class ParameterExpansion:
    """The parameter is a `value`, or else `items`: the positions and values of `$@` or `a[@]`."""

    def __init__(self, scope: Scope, args: Sequence[str], node: Parameter) -> None:
        self.scope, self.context, self.args, self.node = scope, scope.context, args, node
        self.name, self.label = node.name, node.label
        self.subscript = Subscript(node.key.source, parameter=node) if node.key else None
        self.target: str | None = None  # the variable, once namerefs have been followed
        self.value: str | None = None
        self.items: dict[int | str, str] | None = None
        self.sigil = ""
        self.pointer: str | None = None  # the value of `name` in ${!name}
        self.letters: str | None = None  # the attributes of `name`, if the caller has asked already

    def _follow(self, name: str) -> tuple[str | None, Subscript | None]:
        letters = self.scope.attributes(name) if self.letters is None else self.letters
        self.letters = None
        return self.scope.follow(name, self.subscript, letters)[:2]

    def expand(self, quoting: dict[int, str] | None) -> Task[str]:
        node = self.node
        if node.prefix == "#" and self.subscript:
            return str((yield from self._length_with_subscript(self.subscript)))
        if node.prefix == "!" and (listing := self._listing()) is not None:
            return listing
        yield from self.fetch()
        return (yield from self.operate(quoting))

    def operate(self, quoting: dict[int, str] | None) -> Task[str]:
        """What the expansion gives, once the parameter has been fetched."""
        node = self.node
        if node.operator in DEFAULT_OPERATORS:
            return (yield from self._default(quoting))
        if self.items is None and self.value is None:
            self._check_bound()
            return "0" if node.prefix == "#" else ""
        if node.prefix == "#":
            return str(len(self.value or "") if self.items is None else len(self.items))
        if node.operator == ":":
            return (yield from self._slice())
        texts: Iterable[str] = [self.value or ""] if self.items is None else self.items.values()
        # With nothing to edit, bash does not expand the pattern.
        has_text = self.items or (self.items is None and (self.value or node.operator not in TRIMS))
        if node.operator and has_text:
            texts = yield from self._edited(list(texts))
        return self._join(texts)

    def _edited(self, texts: list[str]) -> Task[Iterable[str]]:
        node, shortcut = self.node, self.node.shortcut
        if shortcut and all(map(str.isascii, texts)):
            self.context.spend(sum(map(len, texts)))
            return map(shortcut, texts)
        pattern = yield TextOf(node.operands[0], PATTERN_QUOTING)
        replacement = ""
        if len(node.operands) > 1:
            replacement = yield TextOf(node.operands[1], REPLACEMENT_QUOTING)
        return map(editor(node.operator, pattern, replacement, self.context.spend), texts)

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
        if self._joins_with_ifs() and (separators := self.scope.get("IFS")) is not None:
            separator = str(separators)[:1]
        kept, size = [], -len(separator)
        for text in texts:
            size += len(text) + len(separator)
            self.context.check_length(size, "the expanded text")
            kept.append(text)
        return separator.join(kept)

    def _whole_value(self) -> str | None:
        if not self.items:
            return self.value
        text = self._join(self.items.values())
        self.context.spend(len(text) // _COPIED_PER_UNIT)
        return text

    def _check_bound(self) -> None:
        if self.context.flags & codes.NOUNSET:
            is_short = not is_name(self.name) and self.node.text[self.node.start + 1] != "{"
            subject = "$" + self.label if is_short else self.label
            raise self.context.error(faults.UNBOUND, subject, self.name)

    def fetch(self) -> Task[None]:
        scope, name = self.scope, self.name
        if self.node.prefix != "!":
            yield from self._fetch()
        elif not self.subscript and is_name(name) and "n" in scope.attributes(name):
            # Of a nameref, ${!name} is the name that it refers to.
            target, subscript = self._follow(name)
            if target is None:
                raise self.context.error(faults.INVALID_INDIRECTION, name, name)
            self.value = f"{target}[{subscript.text}]" if subscript else target
            is_edited = self.node.operator and self.node.operator not in DEFAULT_OPERATORS
            if is_edited and not subscript and scope.store.array_kind(target):
                first = scope.get(target)  # bash edits this in place of an array's name
                self.value = None if first is None else str(first)
        else:
            yield from self._fetch(is_pointer=True)
            yield from self._fetch_indirectly()

    def _fetch(self, is_pointer: bool = False) -> Task[None]:
        scope, name = self.scope, self.name
        value: int | str | None = None
        self.items = self.target = None
        if name in _ALL:
            self.context.spend(len(self.args))
            self.sigil, self.items = name, dict(enumerate(self.args, 1))
        elif name == "#":
            value = len(self.args)
        elif name.isdigit() and (digits := name.lstrip("0")):
            position = int(digits[:19])
            value = self.args[position - 1] if position <= len(self.args) else None
        elif not is_name(name):
            value = scope.get(name[0])
        else:
            target, subscript = self._follow(name)
            self.target = target
            if subscript and subscript.text in _ALL:
                self.sigil, self.items = subscript.text, {}
                if target and (is_pointer or not self._slices_indexed_array()):
                    self.items = scope.items(target)
            elif target and subscript:
                value = yield from scope.read_element(target, subscript)
            elif target:
                value = scope.get(target)
        self.value = None if value is None else str(value)

    def _slices_indexed_array(self) -> bool:
        """Such a slice fetches only its own elements."""
        if self.node.operator != ":" or not self.target or self.items is None:
            return False
        return self.scope.store.array_kind(self.target) == "indexed"

    def _listing(self) -> str | None:
        """The forms of `${!...}` that give names or keys instead of following them."""
        scope, node = self.scope, self.node
        if node.operator in _ALL:
            names = [str.__str__(name) for name in scope.store.names()]
            self.context.spend(len(names))
            self.sigil = node.operator
            return self._join(sorted(n for n in names if n.startswith(node.name) and is_name(n)))
        if self.subscript and self.subscript.text in _ALL and not node.operator:
            target, _ = self._follow(node.name)
            self.sigil = self.subscript.text if scope.get("IFS") != "" else "@"
            return self._join(map(str, scope.keys(target) if target else ()))
        return None

    def _fetch_indirectly(self) -> Task[None]:
        text = self._whole_value()
        if text is None:
            if is_name(self.name) and not (self.target and self.scope.exists(self.target)):
                raise self.context.error(faults.INVALID_INDIRECTION, self.label, self.name)
            self.label, self.items = "!" + self.label, None
            return
        self.pointer = text
        self.context.spend(len(text))
        reference = (text, None) if _is_special(text) else split_reference(text)
        if not reference:
            raise self.context.error(faults.INVALID_NAME, text)
        self.name, self.label = reference[0], "!" + self.label
        self.subscript = Subscript(reference[1]) if reference[1] else None
        yield from self._fetch()

    def _length_with_subscript(self, subscript: Subscript) -> Task[int]:
        scope = self.scope
        target, _ = self._follow(self.name)
        is_array = bool(target and scope.store.array_kind(target))
        if scope.flags & codes.NOUNSET and not is_array:
            raise scope.unbound(self.name)
        if not target or (not is_array and scope.store.get(target) is None):
            return 0
        if subscript.text in _ALL:
            return scope.element_count(target) if is_array else scope.count_as_array(target)
        key = yield from scope.locate(target, subscript, writing=False)
        if key is None:
            raise self.context.error(faults.BAD_LENGTH_SUBSCRIPT, subscript.text + "]")
        value = scope.element(target, key)
        return 0 if value is None else len(str(value))

    def _default(self, quoting: dict[int, str] | None) -> Task[str]:
        operator, (word,) = self.node.operator, self.node.operands
        value = self._whole_value()
        is_missing = value is None or (not value and operator[0] == ":")
        if self.pointer and self.items:
            is_missing = False
        if is_missing == (operator[-1] == "+"):
            return value or ""
        if operator[-1] == "=" and not is_name(self.name) and not self.node.prefix:
            raise self._cannot_assign("$" + self.name)
        text: str = yield TextOf(word, quoting if operator[-1] in "-+" else None)
        if operator[-1] == "?":
            standard = "parameter null or not set" if operator[0] == ":" else "parameter not set"
            fault = faults.PARAMETER_NOT_SET.about(text if word.parts else standard)
            raise self.context.error(fault, self.label, self.name)
        return (yield from self._assign(text)) if operator[-1] == "=" else text

    def _cannot_assign(self, subject: str, reason: str = "cannot assign in this way") -> ArithError:
        return self.context.error(faults.CANNOT_ASSIGN.about(reason), subject)

    def _assign(self, text: str) -> Task[str]:
        scope = self.scope
        if self.node.prefix and not is_name(self.pointer or ""):
            if self.pointer is not None:
                raise self.context.error(faults.INVALID_NAME, self.pointer)
            if self.name in _ALL:
                raise self._cannot_assign("$" + self.label)
            raise self.context.error(faults.INVALID_INDIRECTION, self.label)
        value: int | str = text
        if self.target and not self.sigil and "i" in (letters := scope.attributes(self.target)):
            scope.check_writable(self.target, letters)
            value = yield NumberOf(text)
        if self.subscript:
            self.subscript.index = None  # bash evaluates the subscript again
        letters = scope.attributes(self.name)
        complaint = yield from scope.write(self.name, self.subscript, letters, value)
        if complaint is not None:
            subject, _, reason = (complaint or f"{self.name}: cannot assign").rpartition(": ")
            raise self._cannot_assign(subject, reason)
        return str(value)

    def _slice(self) -> Task[str]:
        items = self.items
        if items is not None and self.target:
            kind = self.scope.store.array_kind(self.target)
            if kind == "indexed":
                return (yield from self._slice_of_indexed_array(self.target))
            if kind is None:
                self.value, items = items.get(0), None  # ${scalar[@]:1} is a substring
        if not items and self.value is None and self.name not in _ALL:
            return ""
        offset: int = yield self._operand(0)
        if items is None:
            return (yield from self._substring(self.value or "", offset))
        # Arguments count from 1, and so do the elements of an associative array.
        numbered = dict(enumerate(items.values(), 1))
        end, are_arguments = len(numbered) + 1, self.name in _ALL
        if are_arguments and (zero := self.scope.get("0")) is not None:
            numbered = {0: str(zero), **numbered}
        start = offset + end if offset < 0 else offset
        if not 0 <= start < end + are_arguments:
            return ""
        count = yield from self._slice_count()
        if count == 0 and not are_arguments:
            count = 1
        if count and start == 0 and are_arguments and 0 not in numbered:
            count -= 1
        return self._join([text for place, text in numbered.items() if place >= start][:count])

    def _slice_of_indexed_array(self, name: str) -> Task[str]:
        last = self.scope.last_index(name)
        if last < 0:
            return ""
        offset: int = yield self._operand(0)
        start = offset + last + 1 if offset < 0 else offset
        if not 0 <= start <= last:
            return ""
        count = yield from self._slice_count()
        return self._join(self.scope.elements_from(name, start, last, count))

    def _slice_count(self) -> Task[int | None]:
        count = yield from self._slice_length()
        if count is not None and count < 0:
            raise self.negative_length()
        return count

    def _substring(self, text: str, offset: int) -> Task[str]:
        start = offset + len(text) if offset < 0 else offset
        if not 0 <= start <= len(text):
            return ""
        length = yield from self._slice_length()
        if length is None or length >= 0:
            return text[start : None if length is None else start + length]
        if len(text) + length < start:
            raise self.negative_length()
        return text[start:length]

    def _slice_length(self) -> Task[int | None]:
        if len(self.node.operands) == 1:
            return None
        length: int = yield self._operand(1)
        return length

    def _operand(self, which: int) -> ResultOf:
        return ResultOf(self.node.operands[which], self.label)

    def negative_length(self) -> ArithError:
        return self.context.error(faults.NEGATIVE_LENGTH, self.node.operands[1].source)
