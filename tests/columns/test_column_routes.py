"""How a call on columns gets to the kernels: the quick route, plans, threads and the binding."""

import gc
import importlib
import itertools
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
from support import backends
from support.arrow_stream import Stream


@pytest.fixture
def on_c():
    with backends.backend("c") as module:
        yield module


def python_calls(call):
    """The names of the Python functions that it calls."""
    names = []
    sys.setprofile(lambda frame, event, _: event == "call" and names.append(frame.f_code.co_name))
    try:
        call()
    finally:
        sys.setprofile(None)
    return names[1:]


@pytest.mark.parametrize("dtype", ["i8", "i4", "u1", "?"])
@pytest.mark.parametrize("keywords", [{}, {"threads": 1}, {"threads": 4}])
def test_a_dict_of_arrays_takes_the_quick_route(on_c, dtype, keywords):
    rule = on_c.compile("a * k + n", max_work=10_000)
    columns, out = {"a": np.ones(500, dtype), "n": 3}, np.zeros(500, np.int64)
    for call in (
        lambda: rule.evaluate_columns(columns, variables={"k": 2}, **keywords),
        lambda: rule.evaluate_columns(columns, variables={"k": -7}, out=out, **keywords),
        lambda: rule.mask(columns, variables={"k": 0}, **keywords),
    ):
        call()
        assert len(python_calls(call)) <= 3
    assert (out == -4).all()


def test_the_quick_route_minds_the_kind_of_a_column(on_c):
    rule = on_c.compile("a", overflow="raise")
    for dtype, expected in [("?", 1), ("u1", 255), ("i1", -1), ("?", 1)]:
        column = np.array([255], "u1").view(dtype)
        assert rule.evaluate_columns({"a": column}).tolist() == [expected]
    rule.evaluate_columns({"a": np.array([-1])})
    rule.evaluate_columns({"a": np.array([1], "u8")})
    with pytest.raises(ValueError, match="past int64"):
        rule.evaluate_columns({"a": np.array([2**63], "u8")})


def test_the_quick_route_takes_a_truth_value_and_misses_no_name(sharith):
    rule, columns = sharith.compile("a + k", nounset=True), {"a": np.array([1, 2])}
    for k in 1, True:
        assert rule.evaluate_columns(columns, variables={"k": k}).tolist() == [2, 3]
    with pytest.raises(sharith.UnboundVariableError):
        rule.evaluate_columns(columns, variables={"other": 1})


def test_changing_a_constant_plans_nothing_again(sharith):
    rule, a = sharith.compile("a * k / d + rate[a] + n ** k"), np.array([1, 2])
    rule.evaluate_columns({"a": a, "n": 1}, variables={"k": 1, "d": 1, "rate": [1]})

    def change_each():
        for k, d, rate in [(0, -1, [4, 5, 6]), (2, 2**40, sharith.IndexedArray({2**40: 1}))]:
            variables = {"k": k, "d": d, "rate": rate}
            expected = [rule.evaluate(variables | {"a": each, "n": d}) for each in (1, 2)]
            assert rule.evaluate_columns({"a": a, "n": d}, variables=variables).tolist() == expected

    assert "blueprint_of" not in python_calls(change_each)
    other_type = {"a": a.astype("i4"), "n": 1, "k": 1, "d": 1}
    calls = python_calls(lambda: rule.evaluate_columns(other_type, variables={"rate": []}))
    assert "blueprint_of" in calls


@pytest.mark.parametrize(
    ("text", "most_steps"),
    [
        ("3 * a - 2 * b + c * c", 4),
        ("(a >> 16 & 255) * 299 + (a >> 8 & 255) * 587 + (a & 255) * 114", 5),
        ("(a & 255) << 16 | (b & 255) << 8 | c & 255", 5),
        ("a > 5 && b < 7", 3),
    ],
)
def test_common_shapes_take_few_steps(on_c, monkeypatch, text, most_steps):
    plans, blueprints = importlib.import_module("sharith._columns.plans"), []
    compile_plan = plans.compile_plan
    monkeypatch.setattr(plans, "compile_plan", lambda b: blueprints.append(b) or compile_plan(b))
    on_c.compile(text).evaluate_columns(dict.fromkeys("abc", (1,)))
    assert len(blueprints[0].steps) <= most_steps


def test_no_call_keeps_its_inputs_alive(sharith):
    rule, a, rate = sharith.compile("rate[a]"), np.array([0]), sharith.IndexedArray({0: 1})
    quick = sharith.compile("a")
    for _ in range(2):
        results = [rule.evaluate_columns({"a": a}, variables={"rate": rate}), quick.mask({"a": a})]
    references = [weakref.ref(each) for each in (a, *results)]
    del a, results
    gc.collect()
    assert [reference() for reference in references] == [None] * 3


def test_without_the_binding_columns_run_on_numpy(on_c):
    code = """if True:
        import sys
        sys.modules["sharith._engine._plan"] = None
        import sharith
        rule = sharith.compile("rate[a] / k")
        print(rule.evaluate_columns({"a": [1, 0]}, variables={"rate": [4, 9], "k": 2}))
        print(sharith.BACKEND, sys.modules["sharith._columns.plans"].compile_plan.__name__)
    """
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.splitlines() == ["[4 2]", "c NumpyPlan"]


@pytest.mark.parametrize("is_after_start", [False, True])
def test_ctrl_c_while_threads_start_leaves_none_writing(on_c, monkeypatch, is_after_start):
    """The second helper's start is interrupted. Its thread either runs by then, or does later."""
    helpers, start = [], threading.Thread.start

    def interrupted_start(thread):
        helpers.append(thread)
        if len(helpers) == 1 or is_after_start:
            start(thread)
        if len(helpers) == 2:
            raise KeyboardInterrupt

    a, out = np.full(1_000_000, 2**20 + 1), np.zeros(1_000_000, np.int64)
    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    with pytest.raises(KeyboardInterrupt):
        on_c.compile("a ** a").evaluate_columns({"a": a}, out=out, threads=4)
    written = np.count_nonzero(out)
    if not is_after_start:
        start(helpers[1])
    for helper in helpers:
        helper.join()
    assert np.count_nonzero(out) == written


def test_an_error_in_a_helper_reaches_the_caller(sharith):
    blocks = importlib.import_module("sharith._columns.blocks")
    caller, has_helped = threading.current_thread(), threading.Event()

    def run(start, stop):
        if threading.current_thread() is not caller:
            has_helped.set()
            raise MemoryError
        has_helped.wait()
        return stop

    with pytest.raises(MemoryError):
        blocks.run_blocks(run, 100, 10, 2)
    assert "sharith" not in [thread.name for thread in threading.enumerate()]


def test_other_threads_run_meanwhile(on_c):
    def sees_part():
        out = np.zeros(400_000, np.int64)  # one block, so only the kernel can let go of the GIL
        watching = []

        def work():
            while not watching:  # on a busy machine, start() may not return before the work ends
                pass
            rule.evaluate_columns({"a": np.full(len(out), 2**63 - 1)}, out=out, threads=1)

        worker = threading.Thread(target=work)
        worker.start()
        watching.append(True)
        seen = False
        while worker.is_alive():
            seen |= bool(out[0] and not out[-1])
        return seen

    rule = on_c.compile("a ** a")
    assert any(sees_part() for _ in range(50))


class TestBinding:
    @pytest.fixture
    def make(self, on_c):
        """A plan for `rate[a] + k`, with the given arguments changed."""
        steps = importlib.import_module("sharith._engine.steps")
        add = importlib.import_module("sharith._engine.codes").OP_ADD + steps.STEP_NUMBER
        self.steps = (
            steps.PlanStep(steps.STEP_LOOK_UP, loaded=1, saved=2),
            steps.PlanStep(add),
            steps.PlanStep(steps.STEP_FINISH),
        )
        arguments = {
            "steps": self.steps,
            "columns": (("", "i", 0), ("a", "i", 0)),
            "parameters": ("k",),
            "literals": (),
            "slot_count": 3,
            "array_count": 1,
            "array_type": np.ndarray,
        }
        plan_type = importlib.import_module("sharith._engine._plan").Plan
        return lambda **changes: plan_type(**arguments | changes)

    def test_it_refuses_a_step_that_reaches_outside(self, make):
        fields = "op", "loaded", "operand", "third", "saved"
        for place, field, number in itertools.product(range(3), fields, [-1, 3, 2**31 - 1]):
            steps = list(self.steps)
            steps[place] = steps[place]._replace(**{field: number})
            with pytest.raises(ValueError, match="not valid"):
                make(steps=tuple(steps))

    def test_it_refuses_a_step_that_means_nothing(self, make):
        steps = importlib.import_module("sharith._engine.steps")
        negate = importlib.import_module("sharith._engine.codes").OP_NEGATE
        for step in [
            steps.PlanStep(steps.STEP_LOAD + 2 * steps.STEP_NUMBER),
            steps.PlanStep(steps.STEP_REQUIRE, operand=1, saved=2),
            steps.PlanStep(steps.STEP_TAKE_IF, operand=1),
            steps.PlanStep(steps.STEP_CHECK, negate, operand=1),
            steps.PlanStep(steps.STEP_CHECK, steps.STEP_LOAD, operand=1),
        ]:
            with pytest.raises(ValueError, match="not valid"):
                make(steps=(step, *self.steps))
        with pytest.raises(ValueError, match="not valid"):
            make(steps=self.steps[:-1])

    @pytest.mark.parametrize(
        "changes",
        [
            {"steps": ()},
            {"steps": ((1, 2),)},
            {"steps": []},
            {"columns": ()},
            {"columns": (1, 2)},
            {"columns": (("", "i"),)},
            {"array_count": -1},
            {"columns": (("", "i", 1), ("a", "i", 0))},
            {"columns": (("", "i", 0), ("a", "i", 1))},
            {"columns": (("", "i", 0), ("a", "i", 7))},
            {"parameters": ()},
            {"literals": (2**63,)},
            {"slot_count": 1},
            {"array_count": 0},
            {"array_type": None},
        ],
    )
    def test_it_refuses_a_bad_plan(self, make, changes):
        with pytest.raises((TypeError, ValueError, OverflowError)):
            make(**changes)

    def test_it_refuses_a_block_that_does_not_suit(self, make):
        out, a = np.zeros(2, np.int64), np.array([1, 0], np.int64)
        values, states = np.array([5, 6, 0, 0], np.int64), np.zeros(4, np.uint8)
        good = [0, (out, a), (10,), ((None, values, states, 2, 2),)]
        assert make().run(*good) == (2, (False,))
        assert out.tolist() == [16, 15]
        for place, bad in [
            *[(0, level) for level in (-1, 3, "0")],
            *[(1, each) for each in [(out,), (out, a[:1]), (out, a.astype("i4")), (out, [1, 0])]],
            *[(2, each) for each in [(), (2**63,), (1.0,)]],
            (2, [10]),
            (3, (None,)),
            (3, ((None, values),)),
            (3, ((None, states, states, 2, 2),)),
            (3, ((None, values, values, 2, 2),)),
            (3, ((states, values, states, 2, 2),)),
            (3, ((None, values, states, -1, 2),)),
            (3, ((None, values, states, 3, 2),)),
            (3, ((None, values, states[:3], 2, 2),)),
            (3, ((values, values, states, 0, 2),)),
            (3, ((None, values[:1], states[:1], 0, 0),)),
        ]:
            with pytest.raises((TypeError, ValueError)):
                make().run(*good[:place], bad, *good[place + 1 :])
        for arguments in (0,), (0, "9", {}, None, None, ()), ("0", -1, {}, None, None, ()):
            with pytest.raises(TypeError):
                make().fill(*arguments)

    def test_it_fills_from_arrow_streams(self, make):
        borrow = importlib.import_module("sharith._columns.arrow_interface").borrow
        of_arrow = importlib.import_module("sharith._columns.arrow_columns").of_arrow
        export = importlib.import_module("sharith._columns.quick")._Export
        rate = ((None, np.arange(100), np.full(2, 3, np.uint8), 100, 0),)
        for rows, skipped in itertools.product([9, 16, 17, 100], range(9)):
            a = np.ma.array(np.arange(rows), mask=np.arange(rows) % 3 == 2)
            stream = Stream([a], skipped)
            capsules = make().fill_arrow(0, (stream.__arrow_c_stream__(),), b"\2", (10,), rate)
            column = of_arrow(borrow(export(capsules)))
            assert [column.at(row) for row in range(column.rows)] == (a[skipped:] + 10).tolist()
            assert stream.lent == 0

    def test_it_leaves_any_other_stream_to_python(self, make):
        rate = ((None, np.arange(9), np.full(2, 3, np.uint8), 9, 0),)
        a, gaps = np.arange(3), np.ma.array([1, 2], mask=[0, 1])
        unaligned = np.frombuffer(bytes(9), "i8", offset=1)
        streams = [Stream([a], fails_at=call) for call in range(3)]
        streams += map(Stream, [[a, a], [a[:0]], [a.astype("i4")], [gaps], [unaligned], [a + 7]])
        for stream in streams:
            assert make().fill_arrow(0, (stream.__arrow_c_stream__(),), b"\0", (1,), rate) is None
            assert stream.lent == 0
        stream = Stream([a])
        for marks, k, arrays in [(b"", 1, rate), (b"\0", None, rate), (b"\0", 1, ())]:
            assert make().fill_arrow(0, (stream.__arrow_c_stream__(),), marks, (k,), arrays) is None
        for arguments in (0,), (9, (), b"", (), ()), (0, (5,), b"1", (), ()):
            with pytest.raises((TypeError, ValueError)):
                make().fill_arrow(*arguments)
