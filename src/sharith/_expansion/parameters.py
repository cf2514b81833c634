"""Expands one parameter: fetches it, and hands it to its operator."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from .._engine import codes
from .._errors import faults
from .._errors.classes import ArithError
from .._limits import PATTERN_COST, reading_cost
from .._runtime.context import Context
from .._runtime.requests import Subscript, TextOf
from .._runtime.tasks import Task
from .._texts import is_name
from . import defaults, portability, slices
from .edits import PATTERN_QUOTING, REPLACEMENT_QUOTING, editor
from .fetching import ALL, Fetched
from .nodes import DEFAULT_OPERATORS, TRANSFORMS, TRIMS, UNKNOWN_TRANSFORM, Malformed, node_error
from .rule_defaults import value_unless_missing
from .shortcuts import shortcut_for
from .transforms import transformed

_ARRAY_LETTERS = {"indexed": "a", "associative": "A", None: ""}
_LETTER_ORDER = "aAfinrtxclu"  # in which bash lists attributes


def unbound_length(context: Context, name: str, subscript: str) -> ArithError:
    """For `${#name[subscript]}`, where the name is no array."""
    shows_subscript = context.flags & codes.BASH_5_3 and subscript not in ALL
    error = context.error(faults.UNBOUND, f"{name}[{subscript}]" if shows_subscript else name, name)
    error._sharith_outcome = "abort"  # the one unset name that does not end a script
    return error


def bad_length_subscript(context: Context, subscript: str) -> ArithError:
    bracket = "[" if context.flags & codes.BASH_5_3 else ""
    return context.error(faults.BAD_LENGTH_SUBSCRIPT, f"{bracket}{subscript}]")


class ParameterExpansion(Fetched):
    redo: Callable[[str], str] | None = None
    """After a replacement that has brackets: gives the result for another."""

    def expand(self, quoting: dict[int, str] | None) -> Task[str]:
        node = self.node
        if node.prefix == "#" and self.subscript:
            return str((yield from self._length_with_subscript(self.subscript)))
        if node.prefix == "!" and (listing := self._listing()) is not None:
            return listing
        if self.scope.flags & codes.STRICT and node.operator == ":-" and is_name(node.name):
            letters = self.letters_of(node.name)
            value = yield from value_unless_missing(self.scope, node.name, self.subscript, letters)
            return str((yield TextOf(node.operands[0], quoting)) if value is None else value)
        yield from self.fetch()
        return (yield from self.operate(quoting))

    def operate(self, quoting: dict[int, str] | None) -> Task[str]:
        """What the expansion gives, once the parameter has been fetched."""
        node = self.node
        if node.operator in DEFAULT_OPERATORS:
            return (yield from defaults.value_or_word(self, quoting))
        if node.operator == "@a":
            return (yield from self._attributes())
        if self.items is None and self.value is None:
            if not (node.prefix == "#" and self._is_gap_in_array()):
                self.check_bound()
            self._skip_operands()
            return "0" if node.prefix == "#" else ""
        if node.prefix == "#":
            return str(len(self.value or "") if self.items is None else len(self.items))
        if node.operator == ":":
            return (yield from slices.sliced(self))
        texts = [self.value or ""] if self.items is None else list(self.items.values())
        if not node.operator:
            return self.join(texts)
        # With nothing to edit, bash does not expand the pattern.
        is_empty = self.items is None and not self.value and node.operator in TRIMS
        if not texts or (is_empty and not shortcut_for(node, self.context.flags)):
            self._skip_operands()
            return ""
        return self.join((yield from self._changed(texts)))

    def _is_gap_in_array(self) -> bool:
        """Through a nameref too, the length of an unset element is 0 under nounset."""
        target = self.target
        return bool(self.is_nameref_to_element and target and self.scope.store.array_kind(target))

    def _skip_operands(self) -> None:
        for word in self.node.operands:
            portability.skip(word, self.context)

    def _changed(self, texts: list[str]) -> Task[Iterable[str]]:
        node, context = self.node, self.context
        if node.operator in TRANSFORMS:
            return (transformed(text, node.operator, context) for text in texts)
        if node.operator == UNKNOWN_TRANSFORM:
            raise self._unknown_transform()
        shortcut = shortcut_for(node, context.flags)
        if shortcut and all(map(shortcut.takes, texts)):
            context.spend(PATTERN_COST + sum(map(len, texts)) * shortcut.character_cost)
            return map(shortcut.edit, texts)
        pattern = yield TextOf(node.operands[0], PATTERN_QUOTING)
        replacement = ""
        if len(node.operands) > 1:
            replacement = yield TextOf(node.operands[1], REPLACEMENT_QUOTING)
        if context.flags & codes.POSIX:
            self._check_portable(pattern)
        extglob = bool(context.flags & codes.EXTGLOB)

        def edited(replacement: str) -> Iterable[str]:
            return map(editor(node.operator, pattern, replacement, extglob, context), texts)

        if "[" in replacement:
            self.redo = lambda other: self.join(edited(other))
        return edited(replacement)

    def _unknown_transform(self) -> ArithError:
        (malformed,) = self.node.operands[0].parts
        assert isinstance(malformed, Malformed)
        error = self.context.placed(node_error(malformed, malformed.fault, malformed.at))
        error._sharith_outcome = "exit"  # unlike any other bad substitution
        return error

    def _check_portable(self, pattern: str) -> None:
        context = self.context
        if extension := portability.pattern_extension(pattern, context.flags, context):
            raise context.placed(node_error(self.node, faults.NOT_POSIX.about(extension)))

    def _attributes(self) -> Task[str]:
        """`@a` gives the variable's letters, once for each element."""
        scope, target = self.scope, self.target
        kind = scope.store.array_kind(target) if target else None
        if self.items is None and self.value is None:
            is_whole = not self.subscript and not self.is_nameref_to_element
            is_bare_array = target and kind and is_whole and scope.element_count(target)
            if not is_bare_array:
                self.check_bound()
            if self.pointer and not self.subscript and not kind:
                return ""  # indirection does not find a name that was only declared
            if self.subscript and not self.node.prefix:
                self.context.spend(reading_cost(self.subscript.text))
                yield from self.fetch()  # bash evaluates the subscript again
        if self.is_nameref_to_element:
            return ""  # bash finds no variable there
        found = _ARRAY_LETTERS[kind] + scope.attributes(target) if target else ""
        letters = "".join(letter for letter in _LETTER_ORDER if letter in found)
        if self.items is None or (target and not kind):
            return letters
        return self.join([letters] * len(self.items))

    def negative_length(self) -> ArithError:
        return slices.negative_length(self)

    def _listing(self) -> str | None:
        """The forms of `${!...}` that give names or keys instead of following them."""
        scope, node = self.scope, self.node
        if node.operator in ALL:
            names = [str.__str__(name) for name in scope.store.names()]
            self.context.spend(len(names))
            self.sigil = node.operator
            start = node.label  # in ${!a[0]@} it has the brackets, so that no name starts with it
            return self.join(sorted(n for n in names if n.startswith(start) and is_name(n)))
        if self.subscript and self.subscript.text in ALL and not node.operator:
            target, _ = self.follow(node.name)
            takes_spaces = scope.get("IFS") == "" and self.may_ignore_ifs()
            self.sigil = "@" if takes_spaces else self.subscript.text
            return self.join(map(str, scope.keys(target) if target else ()))
        return None

    def _length_with_subscript(self, subscript: Subscript) -> Task[int]:
        scope = self.scope
        target, _ = self.follow(self.name)
        is_array = bool(target and scope.store.array_kind(target))
        if scope.flags & codes.NOUNSET and not is_array:
            raise unbound_length(self.context, self.name, subscript.text)
        if not target or (not is_array and scope.store.get(target) is None):
            return 0
        if subscript.text in ALL:
            return scope.element_count(target) if is_array else scope.count_as_array(target)
        key = yield from scope.locate(target, subscript, writing=False)
        if key is None:
            raise bad_length_subscript(self.context, subscript.text)
        value = scope.element(target, key)
        return 0 if value is None else len(str(value))
