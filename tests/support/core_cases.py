"""Holds a build of native/run_cases.c against the Python engine.

python -m tests.support.core_cases COMMAND...
"""

import importlib
import itertools
import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from . import backends, generator, rows

DATA = Path(__file__).parent.parent / "data"
ROWS = 150


def recorded_texts():
    lines = [path.read_text(encoding="utf-8").splitlines() for path in sorted(DATA.glob("*.jsonl"))]
    return [json.loads(line)["expr"] for line in itertools.chain(*lines)]


def text_case(engine, text, flags, values):
    codes, program = engine.codes, engine.compile_program(text, flags)
    output = list(itertools.chain(*program.code))
    resume, answers, number = program.start(), itertools.cycle(values), 0
    while True:
        stop, number = resume(number)
        output += stop
        if stop[0] in (codes.OP_LOAD, codes.OP_HOLE):
            number = next(answers)
        elif stop[0] == codes.OP_FAIL or stop[0] > codes.OP_NOTE:
            break
        output.append(number)
        if stop[0] == codes.OP_RETURN:
            break
    return [1, flags, len(text), *(min(ord(char), 127) for char in text), *values], output


def plan_cases(sharith, count):
    evaluator = importlib.import_module("sharith._columns.evaluator")
    cases = []

    class Recorded(evaluator.compile_plan):
        def __init__(self, steps, *counts):
            super().__init__(steps, *counts)
            self.head = [2, len(steps), *counts, ROWS, *itertools.chain(*steps)]

        def run(self, columns):
            inputs = [int(number) for column in columns[1:] for number in column]
            done = super().run(columns)
            cases.append(([*self.head, *inputs], columns[0][:done].tolist()))
            return done

    evaluator.compile_plan = Recorded
    source = rows.Rows(seed=5)
    while len(cases) < count:
        table = {name: np.array(column) for name, column in source.table(ROWS).items()}
        try:
            sharith.compile(source.text(4), **source.options()).evaluate_columns(table)
        except sharith.ArithError:
            continue
    return cases


def main(*command):
    source = generator.Expansions(seed=4)
    plain = generator.Arithmetic(seed=4)
    texts = recorded_texts() + [source.text(2, 0.3) for _ in range(2000)]
    texts += [plain.text(4, 0.3) for _ in range(18_000)]
    with backends.backend("python") as sharith:
        cases = [
            text_case(sharith._engine, text, flags, [source.integer() for _ in range(4)])
            for text in texts
            for flags in (0, source.random.randrange(16))
        ]
        cases += plan_cases(sharith, 2000)
    given = "".join(" ".join(map(str, numbers)) + "\n" for numbers, _ in cases) + "0\n"
    lines = subprocess.check_output(command, input=given, text=True).splitlines()
    for (numbers, expected), line in zip(cases, lines, strict=True):
        assert list(map(int, line.split())) == expected, numbers
    print(f"{len(cases):,} cases agree")


if __name__ == "__main__":
    main(*sys.argv[1:])
