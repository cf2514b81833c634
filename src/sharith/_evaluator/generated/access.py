"""The two ways in which a function gets at its variables."""

import _ast as ast
from contextlib import nullcontext
from typing import Any

from .body import (
    Body,
    Unusual,
    all_of,
    any_of,
    attribute,
    call,
    choice,
    compare,
    has_type,
    is_none,
    item,
    name,
    node,
    not_,
)
from .numbers import Number

VARIABLES, HOST, LOG = name("variables"), name("host"), name("log")
_STORE, _DECLARED = name("store"), name("declared")


class OnDict:
    """It writes only at its end, and so the Evaluator can start again from the same variables.

    An array that stands for a scalar is found out by its type, when its value is checked.
    """

    log = node(None)

    def __init__(self, body: Body) -> None:
        self._body = body
        self._names: dict[str, bool] = {}  # and whether each is written
        # The name or the array, the key, the value, and whether it may not be reached.
        self._writes: list[tuple[Any, ast.expr | None, ast.Name, bool]] = []

    @property
    def has_written(self) -> bool:
        return bool(self._writes)

    def open(self, variable: str, is_written: bool = False) -> None:
        """Where the Evaluator asks for attributes."""
        self._names[variable] = is_written or self._names.get(variable, False)

    def refuse_array(self, variable: str) -> None:
        pass

    def loaded(self, variable: str) -> Number | None:
        number: Number | None = self._body.fact(("number", variable))
        return number

    def note_loaded(self, variable: str, number: Number) -> None:
        self._body.facts[-1] |= {("number", variable): number, ("scalar", variable): True}

    def get(self, variable: str) -> ast.Name:
        value = self._body.let(call(attribute(VARIABLES, "get"), variable))
        for target, _, written, _ in self._writes:
            if target == variable:
                self._body.set(value, choice(is_none(written), value, written))
        return value

    def _defer(self, target: Any, key: ast.expr | None, number: ast.expr) -> ast.Name:
        body, is_conditional = self._body, self._body.is_conditional
        written = body.let(number)
        if is_conditional:
            with body.within(body.start):
                body.set(written, None)
        self._writes.append((target, key, written, is_conditional))
        for facts in body.facts:  # a number may have come from a formula that reads this
            for stale in [fact for fact in facts if fact[0] == "number"]:
                del facts[stale]
        return written

    def set(self, variable: str, number: ast.expr) -> ast.expr:
        if not self._body.fact(("scalar", variable)):
            old = call("type", call(attribute(VARIABLES, "get"), variable))
            self._body.give_up_if(compare(old, ast.NotIn, name("SCALARS")))
        written = self._defer(variable, None, number)
        self.note_loaded(variable, Number(written))
        return written

    def array(self, variable: str) -> ast.expr:
        """What the methods below know it by."""
        array = self._body.let(call(attribute(VARIABLES, "get"), variable))
        if self._writes:
            self._body.give_up_if(compare(array, ast.Is, VARIABLES))
        return array

    def require_array(self, array: ast.expr) -> None:
        pass

    def is_associative(self, array: ast.expr) -> ast.expr:
        return has_type(array, "dict")

    def _element_writes(self) -> list[tuple[ast.expr, ast.expr, ast.Name]]:
        return [(array, key, written) for array, key, written, _ in self._writes if key]

    def from_end(self, array: ast.expr, index: ast.expr) -> ast.expr:
        if self._element_writes():
            raise Unusual
        return call("from_end", array, index)

    def element(self, array: ast.expr, key: ast.expr, is_associative: bool) -> ast.expr:
        for other, other_key, written in self._element_writes():
            is_same = compare(array, ast.Is, other), compare(key, ast.Eq, other_key)
            self._body.give_up_if(all_of(not_(is_none(written)), *is_same))
        if is_associative:
            is_there = compare(key, ast.In, array)
            return choice(is_there, call(attribute(array, "get"), key), call("element", array, key))
        is_in_list = all_of(has_type(array, "list"), compare(key, ast.Lt, call("len", array)))
        return choice(is_in_list, item(array, key), call("element", array, key))

    def element_count(self, array: ast.expr, share: ast.expr) -> ast.expr:
        if self._element_writes():
            raise Unusual
        return call("element_count", array, share)

    def set_element(self, array: ast.expr, key: ast.expr, number: ast.expr) -> ast.expr:
        self._body.do(call("check_place", array, key, VARIABLES))
        return self._defer(array, key, number)

    def finish(self) -> None:
        body = self._body
        for target, key, written, is_conditional in self._writes:
            with body.when(not_(is_none(written))) if is_conditional else nullcontext():
                if key:
                    body.do(call("set_element", target, key, written))
                else:
                    body.set_item(VARIABLES, target, written)
        if self._names:
            declared, names = attribute(HOST, "declared"), tuple(self._names)
            is_any_declared = any_of(*[compare(each, ast.In, declared) for each in names])
            written_names = tuple(filter(self._names.get, names))
            with body.within(body.start), body.when(all_of(declared, is_any_declared)):
                body.do(call("check_declared", declared, names, written_names))


class OnStore:
    """It makes just the calls that the Evaluator would, and logs their answers for a Replay.

    The log starts with whether any name may have attributes. If none may, they are not asked for.
    """

    log = LOG
    has_written = False

    def __init__(self, body: Body, is_outermost: bool) -> None:
        self._body = body
        body.set(_DECLARED, attribute(HOST, "declared"))
        body.set(_STORE, call("store_of", VARIABLES, _DECLARED, LOG) if is_outermost else VARIABLES)

    def logged(self, question: ast.expr) -> ast.Name:
        answer = self._body.let(question)
        self._body.do(call(attribute(LOG, "append"), answer))
        return answer

    def _ask(self, method: str, *arguments: Any) -> ast.Name:
        return self.logged(call(attribute(_STORE, method), *arguments))

    def open(self, variable: str, is_written: bool = False) -> None:
        body = self._body
        with body.when(item(LOG, 0)):
            letters = self._ask("attributes", variable)
            with body.when(any_of(compare(letters, ast.NotEq, ""), _DECLARED)):
                body.do(call("check_letters", LOG, _DECLARED, variable, is_written))
        with body.otherwise():
            body.give_up_if(_DECLARED)  # the store has declared one meanwhile

    def refuse_array(self, variable: str) -> None:
        self._body.give_up_if(not_(is_none(self._ask("array_kind", variable))))

    def loaded(self, variable: str) -> Number | None:
        return None

    def note_loaded(self, variable: str, number: Number) -> None:
        pass

    def get(self, variable: str) -> ast.Name:
        return self._ask("get", variable)

    def _write(self, method: str, *arguments: Any) -> ast.expr:
        number = self._body.let(arguments[-1])
        answer = self._ask(method, *arguments[:-1], number)
        self._body.give_up_if(all_of(not_(is_none(answer)), has_type(answer, "CoroutineType")))
        return number

    def set(self, variable: str, number: ast.expr) -> ast.expr:
        return self._write("set", variable, number)

    def array(self, variable: str) -> ast.expr:
        return node(variable)

    def require_array(self, array: ast.expr) -> ast.Name:
        kind = self._ask("array_kind", array)
        self._body.give_up_if(compare(kind, ast.NotIn, ("indexed", "associative")))
        return kind

    def is_associative(self, array: ast.expr) -> ast.expr:
        return compare(self.require_array(array), ast.Eq, "associative")

    def from_end(self, array: ast.expr, index: ast.expr) -> ast.expr:
        raise Unusual

    def element(self, array: ast.expr, key: ast.expr, is_associative: bool) -> ast.expr:
        self.require_array(array)
        return self._ask("get_element", array, key)

    def element_count(self, array: ast.expr, share: ast.expr) -> ast.expr:
        raise Unusual

    def set_element(self, array: ast.expr, key: ast.expr, number: ast.expr) -> ast.expr:
        return self._write("set_element", array, key, number)

    def finish(self) -> None:
        pass
