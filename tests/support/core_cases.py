"""Holds a build of native/run_cases.c against the Python engine.

python -m tests.support.core_cases COMMAND...
"""

import contextlib
import importlib
import itertools
import json
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from . import backends, generator, rows

DATA = Path(__file__).parent.parent / "data"
ROWS = 150


def recorded_texts():
    lines = [path.read_text(encoding="utf-8").splitlines() for path in sorted(DATA.glob("*.jsonl"))]
    return [json.loads(line)["expr"] for line in itertools.chain(*lines)]


def text_case(engine, text, flags, values):
    codes, program = (
        engine.codes,
        engine.compile_program(text, flags, len(text) if flags & engine.codes.CALLS else 0),
    )
    output = list(itertools.chain(*program.code))
    stack, answers, following, number = program.new_stack(), itertools.cycle(values), 0, 0
    while True:
        stop, following, number = program.resume(stack, following, number, {})
        output += stop
        if stop[0] in (codes.OP_LOAD, codes.OP_HOLE):
            number = next(answers)
        elif stop[0] == codes.OP_CALL:
            program.take(stack, number)
        elif stop[0] == codes.OP_FAIL or stop[0] > codes.OP_NOTE:
            break
        output.append(number)
        if stop[0] == codes.OP_RETURN:
            break
    return [1, flags, len(text), *(min(ord(char), 127) for char in text), *values], output


def _plan_numbers(blueprint, types):
    counts = [len(blueprint.steps), len(blueprint.columns), blueprint.slot_count]
    counts += [len(blueprint.parameters) + len(blueprint.literals), blueprint.array_count]
    formats = [types[format] for _, format in blueprint.columns]
    return [*counts, *itertools.chain(*blueprint.steps), *formats]


def _array_numbers(array):
    indexes = [0] if array.indexes is None else [1, *array.indexes]
    end = np.array(array.end, np.uint64).view(np.int64)
    count = array.element_count
    states = array.states[array.plain_count - count - 2 :]
    return [count, array.plain_count, end, *indexes, *array.values[:count], *states]


def plan_cases(sharith, count):
    plans = importlib.import_module("sharith._columns.plans")
    types = importlib.import_module("sharith._engine.steps").TYPES
    cases = []

    class Recorded(plans.compile_plan):
        def __init__(self, blueprint):
            super().__init__(blueprint)
            self.blueprint = blueprint

        def run(self, columns, parameters, arrays):
            given = [2, *_plan_numbers(self.blueprint, types), len(columns[0])]
            given += [*parameters, *self.blueprint.literals]
            given += itertools.chain(*map(_array_numbers, arrays))
            given += itertools.chain(*(column.astype(np.int64) for column in columns[1:]))
            done, warned = super().run(columns, parameters, arrays)
            output = [*columns[0][:done], *(warned if done == len(columns[0]) else [])]
            cases.append((list(map(int, given)), list(map(int, output))))
            return done, warned

    plans.compile_plan = Recorded
    sources = itertools.cycle([rows.Calls(seed=5), rows.Fusible(seed=5)])
    while len(cases) < count:
        source = next(sources)
        with contextlib.suppress(sharith.ArithError, TypeError), warnings.catch_warnings():
            warnings.simplefilter("ignore", sharith.ArithWarning)
            rule = sharith.compile(source.text(4), **source.options())
            method = source.pick([rule.evaluate_columns, rule.mask])
            errors = source.pick(["raise", "null"])
            method(source.table(ROWS), variables=source.constants(sharith), errors=errors)
    return cases


def main(*command):
    source = generator.Expansions(seed=4)
    plain = generator.Arithmetic(seed=4)
    texts = recorded_texts() + [source.text(2, 0.3) for _ in range(2000)]
    texts += [plain.text(4, 0.3) for _ in range(16_000)]
    calls = generator.Calls(seed=4)
    texts += [calls.text(3, 0.3) for _ in range(2000)]
    with backends.backend("python") as sharith:
        cases = [
            text_case(sharith._engine, text, flags, [source.integer() for _ in range(4)])
            for text in texts
            for flags in (
                0,
                source.random.randrange(16) | source.pick([0, sharith._engine.codes.CALLS]),
            )
        ]
        cases += plan_cases(sharith, 2000)
    given = "".join(" ".join(map(str, numbers)) + "\n" for numbers, _ in cases) + "0\n"
    lines = subprocess.check_output(command, input=given, text=True).splitlines()
    for (numbers, expected), line in zip(cases, lines, strict=True):
        assert list(map(int, line.split())) == expected, numbers
    print(f"{len(cases):,} cases agree")


if __name__ == "__main__":
    main(*sys.argv[1:])
