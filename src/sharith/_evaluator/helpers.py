"""What the C evaluator leaves to Python. It calls one of these in place, and then goes on.

`HELPERS` in csrc/evaluator/state.h names them. It says which take a Context, with the call's budget
and depth, and then the variables and the Host. C also looks for each import here that has an `as`.
"""

from __future__ import annotations

from builtins import abs as abs
from builtins import max as max
from builtins import min as min
from collections import ChainMap as ChainMap
from collections.abc import Callable
from collections.abc import Mapping as Mapping
from os import environ as environ
from types import CoroutineType as CoroutineType
from types import FunctionType as FunctionType
from types import MethodType as MethodType
from typing import Any

from .._engine import _evaluator, codes
from .._engine.cache import Cache
from .._errors import faults
from .._errors.classes import ArithError as ArithError
from .._errors.frames import Filling as Filling
from .._errors.frames import Frame
from .._expansion import nodes, parameters, parsed, rule_defaults
from .._expansion.nested_subscripts import protect_subscripts
from .._expansion.shortcuts import shortcut_for
from .._runtime.context import Context
from .._runtime.options import Options
from .._runtime.requests import Subscript
from .._syntax import strict
from .._templates import ENVSUBST as ENVSUBST
from .._templates import HERE_DOCUMENT as HERE_DOCUMENT
from .._templates import Kind, here_document, pieces, template
from .._variables.assignment import assign_scalar
from .._variables.indexed_array import IndexedArray as IndexedArray
from .._variables.mappings import MappingStore
from .._variables.mappings import check_variables as check_variables
from .._variables.scope import Scope, Value, bad_subscript
from .._variables.store import Store as Store
from .._variables.store import refuse_coroutine as refuse_coroutine
from .evaluator import Evaluator
from .host import Host
from .lookups import lookup as lookup

# While a text is being prepared


def check_calls(text: str, flags: int, functions: dict[str, Callable[..., Any]]) -> None:
    strict.check_calls(text, strict.check_text(text, flags), functions)


check_rule = strict.check_text
default_at = strict.default_at


def _parameter_node(source: str, flags: int) -> Any:
    """Read as a strict index, a default would stay text."""
    return parsed.formula(source, flags & ~codes.STRICT, trusted=True).word.parts[0]


def shortcut(source: str, flags: int) -> nodes.Shortcut | None:
    """For an expansion that edits its value, if it has one."""
    node = _parameter_node(source, flags)
    is_whole = isinstance(node, nodes.Parameter) and node.source == source
    return shortcut_for(node, flags) if is_whole else None


# Errors


def failure(context: Context, op: int, arg: int, at: int, detail: int) -> ArithError:
    return context.failure((op, arg, at, detail))


def _refusal(fault: faults.Fault) -> Callable[[Context, str, str | None], ArithError]:
    return lambda context, subject, name: context.error(fault, subject, name)


readonly = _refusal(faults.READONLY)
unbound = _refusal(faults.UNBOUND)
whole_array = _refusal(faults.WHOLE_ARRAY)


def unbound_length(context: Context, name: str, subscript: str | None) -> ArithError:
    return parameters.unbound_length(context, name, subscript or "@")


def bad_length_subscript(context: Context, subscript: str) -> ArithError:
    return parameters.bad_length_subscript(context, subscript)


def too_deep(context: Context) -> ArithError:
    return context.recursion()


def _first_error(
    key: tuple[str, int, int, Callable[..., ArithError], tuple[Any, ...]],
) -> ArithError:
    text, at, flags, helper, arguments = key
    frame = Frame(text)
    frame.at = at
    return helper(Context(Options(flags), frame=frame), *arguments)


_first_errors = Cache(_first_error, lambda key, _: 1000 + 20 * len(key[0] + repr(key[4])))


def repeated_error(*key: Any) -> ArithError:
    """A rule that fails on one record tends to fail alike on many, and a copy is quicker made."""
    first = _first_errors[key]
    error = type(first).__new__(type(first), *first.args)
    error.__dict__ = first.__dict__.copy()
    return error


def too_much_work(context: Context) -> None:
    context.spend(0)


def too_long(context: Context, length: int, what: str) -> None:
    context.check_length(length, what)


# Text


def evaluate_text(context: Context, variables: Any, host: Host | None, text: str) -> int:
    evaluator = Evaluator(context, variables, host)
    return evaluator.finish(evaluator.text(text))


def evaluate_frame(
    context: Context, variables: Any, host: Host | None, frame: Frame, prefix: str | None
) -> int:
    """For a text that has been expanded, but needs escapes or a check, or may have a call."""
    evaluator = Evaluator(context, variables, host)
    if frame.filling:
        layout, is_whole = frame.layout(), frame.filling.is_whole
        cover = layout.own_text()
        frame.leave_skeleton(frame.text)
        frame.text, frame.own_text = layout.text, cover if frame.own_text else None
        if context.flags & codes.STRICT:
            strict.check_index(frame, evaluator.scope)  # so there are only numbers to protect
        elif is_whole:
            frame.subscripts, frame.cover = layout.subscripts, cover
        else:
            protect_subscripts(frame, cover)
    return evaluator.finish(evaluator.nested(frame, prefix))


def evaluate_value(
    context: Context, variables: Any, host: Host | None, name: str, text: str | None, value: Value
) -> int:
    """Under strict and in POSIX mode, which both limit what a value may be."""
    evaluator = Evaluator(context, variables, host)
    subscript = _subscript(evaluator, name, text)
    label = subscript.label(name) if subscript else name
    assert context.frame
    plain = evaluator.loaded_number(context.frame, name, label, value)
    return evaluator.finish(evaluator.value(str(value), label)) if plain is None else plain


def returned_number(context: Context, name: str, result: object) -> int:
    return Evaluator(context, None).returned_number(name, result)


# Variables


def _subscript(evaluator: Evaluator, name: str, text: str | None) -> Subscript | None:
    frame = evaluator.context.frame
    assert frame
    return None if text is None else evaluator.subscript(frame, name, text)


def read(
    context: Context, variables: Any, host: Host | None, name: str, text: str | None, letters: str
) -> tuple[Value, int]:
    """The value, and the index that a store to the same element is to use, or -1."""
    evaluator = Evaluator(context, variables, host)
    subscript = _subscript(evaluator, name, text)
    value = evaluator.finish(evaluator.scope.read(name, subscript, letters))
    return value, -1 if subscript is None or subscript.index is None else subscript.index


def read_or_default(
    context: Context, variables: Any, host: Host | None, name: str, text: str | None, letters: str
) -> int:
    evaluator = Evaluator(context, variables, host)
    assert context.frame
    return evaluator.finish(evaluator.value_or_default(context.frame, name, text, letters))


def check_index(context: Context, name: str, text: str, index: int) -> None:
    Evaluator(context, None).scope.check_negative_index(name, text, index)


def read_in_scalar(
    context: Context, variables: Any, host: Host | None, name: str, text: str, target: str
) -> tuple[Value, int]:
    """As `read`, under nounset, once the name has led to a target that is no array."""
    evaluator = Evaluator(context, variables, host)
    scope, subscript = evaluator.scope, _subscript(evaluator, name, text)
    assert subscript
    value = evaluator.finish(scope.read_element(target, subscript, scope.required_scalar(target)))
    return value, -1 if subscript.index is None else subscript.index


def write(
    context: Context,
    variables: Any,
    host: Host | None,
    name: str,
    text: str | None,
    letters: str,
    index: int,
    number: int,
) -> None:
    evaluator = Evaluator(context, variables, host)
    subscript = _subscript(evaluator, name, text)
    if subscript and index >= 0:
        subscript.index = index
    evaluator.finish(evaluator.store(name, subscript, letters, number))


def warn_of_unwritten(
    context: Context, variables: Any, host: Host | None, name: str, text: str
) -> None:
    evaluator = Evaluator(context, None)
    subscript = _subscript(evaluator, name, text)
    assert subscript
    evaluator.scope.warn_of_unwritten(name, bad_subscript(name, subscript))


def key(
    context: Context,
    variables: Any,
    host: Host | None,
    name: str,
    array: str,
    text: str,
    is_associative: bool,
) -> int | str:
    evaluator = Evaluator(context, variables, host)
    subscript = _subscript(evaluator, name, text)
    assert subscript
    return evaluator.finish(evaluator.key(array, subscript, is_associative))


def assign(
    context: Context,
    variables: Any,
    host: Host | None,
    name: str,
    value: int | str,
    letters: str,
    append: bool,
) -> None:
    evaluator = Evaluator(context, variables, host)
    evaluator.finish(assign_scalar(evaluator.scope, name, None, letters, value, append))


def _in_scope(method: Callable[..., object]) -> Callable[..., object]:
    def helper(context: Context, variables: Any, host: Host | None, *arguments: object) -> object:
        return method(Evaluator(context, variables, host).scope, *arguments)

    return helper


def _in_mapping(method: Callable[..., object]) -> Callable[..., object]:
    def helper(context: Context, variables: Any, host: Host | None, *arguments: object) -> object:
        return method(MappingStore(variables, context), *arguments)

    return helper


warn_of_subscript = _in_scope(Scope.warn_of_subscript)
checked = _in_scope(Scope.checked)
key_value = _in_scope(rule_defaults.key_value)
highest_key = _in_scope(Scope.highest_key)
count_keys = _in_scope(Scope.count_keys)
count_as_array = _in_scope(Scope.count_as_array)
element_of = _in_mapping(MappingStore.element_of)
set_element_of = _in_mapping(MappingStore.set_element_of)
element_count_of = _in_mapping(MappingStore.element_count_of)
last_index_of = _in_mapping(MappingStore.last_index_of)
bind = _in_mapping(MappingStore.bind)


# Expansions


def _expansion(evaluator: Evaluator, source: str, may_call: bool) -> parameters.ParameterExpansion:
    evaluator.may_call = may_call
    return evaluator.expander.parameter(_parameter_node(source, evaluator.context.flags))


def expand_nameref(
    context: Context, variables: Any, host: Host | None, source: str, may_call: bool, letters: str
) -> str:
    evaluator = Evaluator(context, variables, host)
    expansion = _expansion(evaluator, source, may_call)
    expansion.letters = letters
    return evaluator.finish(expansion.expand(None))


def operate(
    context: Context, variables: Any, host: Host | None, source: str, may_call: bool, value: Value
) -> str:
    """Finishes an expansion whose parameter has been fetched."""
    evaluator = Evaluator(context, variables, host)
    expansion = _expansion(evaluator, source, may_call)
    expansion.target = expansion.name if expansion.name.isidentifier() else None
    expansion.value = None if value is None else str(value)
    return evaluator.finish(expansion.operate(None))


def negative_length(context: Context, source: str) -> ArithError:
    return _expansion(Evaluator(context, None), source, False).negative_length()


# Templates


def _cut_for_c(key: tuple[str, int, Kind]) -> pieces.Cut | None:
    found = pieces.cut(*key)
    if found is None:
        return None
    programs = {}
    for word in {expansion for _, _, expansion in found[0]}:
        if isinstance(word, nodes.Word) and pieces.reads_as_in_arithmetic(word):
            programs[word] = _evaluator.prepare_word(word.source, key[1])
    ready = [(plain, work, programs.get(each) or each) for plain, work, each in found[0]]
    return tuple(ready), found[1]


# The programs have shortcuts of their own, beside those of the words.
templates = Cache(_cut_for_c, lambda key, _: 2 * pieces.weight_of(key))


def fill_document(context: Context, variables: Any, host: Host | None, text: str) -> str:
    evaluator = Evaluator(context, variables, host)
    return evaluator.finish(evaluator.filled(text))


def insert_word(context: Context, variables: Any, host: Host | None, word: nodes.Word) -> str:
    evaluator = Evaluator(context, variables, host)
    return evaluator.finish(here_document.word_insertion(evaluator.expander, word))


def insert_nameref(
    context: Context, variables: Any, host: Host | None, name: str, letters: str
) -> str:
    evaluator = Evaluator(context, variables, host)
    return evaluator.finish(here_document.nameref_insertion(evaluator.expander, name, letters))


def check_filled(context: Context, length: int) -> None:
    template.check_filled_length(length)


def breathe() -> None:
    """Running any Python code lets signal handlers and other threads have their turn."""
