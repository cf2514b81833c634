"""The quick path: a whole evaluation over a plain dict, without the driver.

It serves only the ordinary requests. At anything else (an error, a warning, an unusual value) it
changes nothing and returns None, and the driver starts afresh. Unlike csrc/quick.c it leaves
arrays and formulas to the driver, which in Python is hardly slower at them.
"""

from __future__ import annotations

from ..._int64 import MAX, MIN, parse_decimal
from ..codes import EVALUATION_COST, NOUNSET, OP_HOLE, OP_RETURN, OP_STORE, READONLY
from .compiler import Compiler
from .machine import run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from ..interface import Quick


def prepare(
    text: str,
    flags: int,
    max_work: int,
    values: Mapping[str, Quick],
    subscripts: Mapping[str, Quick],
) -> Quick | None:
    compiler = Compiler(text, flags)
    code = compiler.code
    if code[-1][0] != OP_RETURN or "[" in text or len(text) + EVALUATION_COST > max_work:
        return None
    names = list(compiler.numbers)
    numbered_names = list(enumerate(names))

    def evaluate(variables: object, holes: Sequence[int] = (), /) -> int | None:
        if variables is None:
            variables = {}
        if type(variables) is not dict:
            return None
        known = {}
        for which, name in numbered_names:
            value = variables.get(name)
            if type(value) is int and MIN <= value <= MAX:
                known[which] = value
            elif type(value) is str:
                if (value := parse_decimal(value)) is not None:
                    known[which] = value
            elif type(value) is bool:
                known[which] = int(value)
            elif value is not None:
                return None
            elif not flags & NOUNSET:
                known[which] = 0

        stack: list[int] = []
        changes: dict[str, int] = {}
        following = accumulator = 0
        while True:
            following, accumulator = run(code, following, accumulator, stack, known)
            op, which, _, _ = code[following - 1]
            if op == OP_RETURN:
                if changes:
                    variables.update(changes)
                return accumulator
            if op == OP_HOLE:
                accumulator = holes[which]
            elif op == OP_STORE and not flags & READONLY:
                known[which] = changes[names[which]] = accumulator
            else:
                return None

    return evaluate
