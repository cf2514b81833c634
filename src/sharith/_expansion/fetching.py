"""Fetches the value or the elements that a parameter stands for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._engine import codes
from .._errors import faults
from .._int64 import MAX
from .._runtime.requests import Subscript
from .._runtime.tasks import Task
from .._texts import is_name
from .._variables.scope import Scope, split_reference
from .nodes import DEFAULT_OPERATORS, TRANSFORMS, TRIMS, Parameter

ALL = ("@", "*")
_COPIED_PER_UNIT = 16  # characters


def _is_special(name: str) -> bool:
    return (name.isascii() and name.isdigit()) or (len(name) == 1 and name in "@*#?-$!")


def _position(digits: str, prefix: str) -> int:
    """Of a number that is too large, bash reads only the first digit, except for a length."""
    number = int(digits.lstrip("0")[:20] or "0")
    return number if number <= MAX or prefix == "#" else int(digits[0])


class Fetched:
    """The parameter is a `value`, or else `items`: the positions and values of `$@` or `a[@]`."""

    def __init__(self, scope: Scope, args: Sequence[str], node: Parameter) -> None:
        self.scope, self.context, self.args, self.node = scope, scope.context, args, node
        self.name, self.label = node.name, node.label
        self.subscript = Subscript(node.key.source, parameter=node) if node.key else None
        self.target: str | None = None  # the variable, once namerefs have been followed
        self.value: str | None = None
        self.items: dict[int | str, str] | None = None
        self.sigil = ""
        self.is_nameref_to_element = False
        self.pointer: str | None = None  # the value of `name` in ${!name}
        self.letters: str | None = None  # the attributes of `name`, if the caller has asked already

    def letters_of(self, name: str) -> str:
        letters, self.letters = self.letters, None
        return self.scope.attributes(name) if letters is None else letters

    def follow(self, name: str) -> tuple[str | None, Subscript | None]:
        return self.scope.follow(name, self.subscript, self.letters_of(name))[:2]

    def fetch(self) -> Task[None]:
        scope, name = self.scope, self.name
        if self.node.prefix != "!":
            yield from self._fetch()
        elif not self.subscript and is_name(name) and "n" in scope.attributes(name):
            self._fetch_target_name()
        else:
            yield from self._fetch(is_pointer=True)
            yield from self._fetch_indirectly()

    def _fetch_target_name(self) -> None:
        """Of a nameref, ${!name} is the name that it refers to."""
        target, subscript = self.follow(self.name)
        if target is None:
            raise self.context.error(faults.INVALID_INDIRECTION, self.name, self.name)
        self.value = f"{target}[{subscript.text}]" if subscript else target
        operator = self.node.operator
        if operator == "@a":
            self.target = target
        is_edited = operator and operator not in DEFAULT_OPERATORS
        if is_edited and not subscript and self.scope.store.array_kind(target):
            first = self.scope.get(target)  # bash edits this in place of an array's name
            self.value = None if first is None else str(first)

    def _fetch(self, is_pointer: bool = False) -> Task[None]:
        scope, name = self.scope, self.name
        value: int | str | None = None
        self.items = self.target = None
        if name in ALL:
            self.context.spend(len(self.args))
            self.sigil, self.items = name, dict(enumerate(self.args, 1))
        elif name == "#":
            value = len(self.args)
        elif name.isdigit() and (position := _position(name, self.node.prefix)):
            value = self.args[position - 1] if position <= len(self.args) else None
        elif not is_name(name):
            value = scope.get(name[0])
        else:
            target, subscript = self.follow(name)
            self.target = target
            self.is_nameref_to_element = subscript is not self.subscript and bool(subscript)
            if subscript and subscript.text in ALL:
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

    def _fetch_indirectly(self) -> Task[None]:
        text = self.whole_value()
        if text is None:
            if is_name(self.name) and not (self.target and self.scope.exists(self.target)):
                raise self.context.error(faults.INVALID_INDIRECTION, self.label, self.name)
            self.label, self.items, self.target = "!" + self.label, None, None
            return
        self.pointer = text
        self.context.spend(len(text))
        reference = (text, None) if _is_special(text) else split_reference(text)
        if not reference:
            raise self.context.error(faults.INVALID_NAME, text)
        self.name, self.label = reference[0], "!" + self.label
        self.subscript = Subscript(reference[1]) if reference[1] else None
        yield from self._fetch()

    def may_ignore_ifs(self) -> bool:
        return self.node.in_document and not self.context.flags & codes.BASH_5_3

    def _joins_with_ifs(self) -> bool:
        node = self.node
        if self.sigil != "*":
            # In ${!a[@]:1} the elements make up a name, and are joined as by `*`.
            is_pointer = node.prefix == "!" and self.pointer is None and bool(node.operator)
            return is_pointer and node.key is not None and self.scope.get("IFS") != ""
        if not self.may_ignore_ifs():
            return True
        if node.prefix == "!" and self.pointer is None and node.operator != "*":
            lists_keys = node.key is not None and not node.operator
            return self.name != "*" and not lists_keys
        if node.operator[:1] in ("/", "^", ",", "~", "*"):
            return True
        if node.in_default and node.operator in TRANSFORMS and self.scope.get("IFS") == "":
            return True
        # In a here-document, bash 5.2 joins these other forms with spaces.
        trims = node.operator in TRIMS and (node.operands[0].parts or len(node.operator) == 2)
        is_slice_or_transform = node.operator == ":" or node.operator in TRANSFORMS
        return not (self.name == "*" or is_slice_or_transform or trims)

    def join(self, texts: Iterable[str]) -> str:
        separator = " "
        if self._joins_with_ifs() and (separators := self.scope.get("IFS")) is not None:
            separator = str(separators)[:1]
        kept, size = [], -len(separator)
        for text in texts:
            size += len(text) + len(separator)
            self.context.check_length(size, "the expanded text")
            kept.append(text)
        return separator.join(kept)

    def whole_value(self) -> str | None:
        if not self.items:
            return self.value
        text = self.join(self.items.values())
        self.context.spend(len(text) // _COPIED_PER_UNIT)
        return text

    def check_bound(self) -> None:
        if self.context.flags & codes.NOUNSET:
            is_short = not is_name(self.name) and self.node.text[self.node.start + 1] != "{"
            subject = "$" + self.label if is_short else self.label
            raise self.context.error(faults.UNBOUND, subject, self.name)
