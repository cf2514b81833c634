"""Each kernel does each step as the NumPy plan does, in forms that the planner seldom gives it."""

import importlib
import itertools

import numpy as np
import pytest
from support import backends

ROWS = 400  # some whole tiles, and part of one
A, B, C, SHORT, TEMPORARY = range(1, 6)
COLUMNS = (("", "i8"), ("a", "i8"), ("b", "i8"), ("c", "i8"), ("short", "i4"))
RANGES = [(1, 9), (0, 2**31), (-(2**40), 2**40), (-(2**63), 2**63)]


def engine(name):
    return importlib.import_module(f"sharith._engine.{name}")


def every_step():
    """Each with whether its inputs have to be narrow."""
    steps, codes = engine("steps"), engine("codes")
    with_third = range(steps.STEP_TAKE_IF, steps.STEP_OR_FIELD + 1)
    fused = [*steps.MULTIPLICATIONS, *steps.COMPARISONS, steps.STEP_CHECK]
    narrow = [steps.STEP_MULTIPLY_NARROW, steps.STEP_ADD_FIELD]
    details = {steps.STEP_FIELD: [0], steps.STEP_CHECK: [codes.OP_MULTIPLY, codes.OP_DIVIDE]}
    details[steps.STEP_FITS] = details[steps.STEP_CHECK]
    details |= dict.fromkeys([steps.STEP_ADD_FIELD, steps.STEP_OR_FIELD], (56 * 64, 56 * 64 + 3))
    for op in *range(codes.OP_POWER, codes.OP_OR + 1), *range(steps.STEP_LOAD, steps.STEP_WIDEN):
        thirds = [C] if op in with_third else [0, C] if op in fused else [0]
        for detail, third in itertools.product(details.get(op, [0]), thirds):
            yield steps.PlanStep(op, detail, A, B, third), op in narrow
            yield steps.PlanStep(op + steps.STEP_NUMBER, detail, A, 0, third), op in narrow
    yield steps.PlanStep(steps.STEP_WIDEN, operand=SHORT), False
    yield steps.PlanStep(steps.STEP_LOOK_UP, loaded=A), False
    yield steps.PlanStep(steps.STEP_STATE, loaded=A), False


def plans_around(step):
    """Its value is saved or not, and the next step starts with a load or not."""
    steps, add = engine("steps"), engine("codes").OP_ADD
    only_checks = step.op % steps.STEP_NUMBER in (steps.STEP_CHECK, steps.STEP_REQUIRE)
    for saved, loaded in itertools.product([0] if only_checks else [0, TEMPORARY], [0, B]):
        following = steps.PlanStep(add, loaded=loaded, operand=saved or C)
        whole = step._replace(saved=saved), following, steps.PlanStep(steps.STEP_FINISH)
        yield steps.Blueprint(whole, COLUMNS, ("k",), (), TEMPORARY + 1, 1)


def outcome(plan, inputs):
    table = engine("steps").ArrayLayout(None, np.arange(12, 0, -1), np.zeros(12, "u1"), 10, 10)
    result = np.zeros(ROWS, np.int64)
    done, _ = plan.run((result, *inputs), (int(inputs[1][0]),), (table,))
    return result[:done].tolist()


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.full)])
def test_every_kernel_agrees_with_numpy_on_every_step(monkeypatch, seed):
    random, compared = np.random.default_rng(seed), 0
    with backends.backend("c"), np.errstate(all="ignore"):
        native = engine("native_columns")
        levels = range(native.level + 1)
        for step, is_narrow in every_step():
            for low, high in RANGES[:2] if is_narrow else RANGES:
                a, b, c = random.integers(low, high, (3, ROWS))
                inputs = a, b, c, c.astype("i4")
                for blueprint in plans_around(step):
                    expected = outcome(engine("python.columns").NumpyPlan(blueprint), inputs)
                    for level in levels:
                        monkeypatch.setattr(native, "level", level)
                        assert outcome(native.BindingPlan(blueprint), inputs) == expected, blueprint
                    compared += len(expected)
    assert compared > 1000 * ROWS
