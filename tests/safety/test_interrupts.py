"""Ctrl-C, a fork or another thread may come between any two steps, and damages nothing."""

import contextlib
import functools
import importlib
import itertools
import os
import signal
import sys
import threading
import warnings

import pytest
from support import backends

SWEEP = [pytest.mark.full, pytest.mark.sweep]
NEW_NUMBERS = itertools.count()


def run_with(step, intrude, call):
    """Calls `intrude` before that instruction of ours. Tells whether the call got so far."""
    steps = itertools.count()

    def trace(frame, event, argument):
        if not frame.f_globals.get("__name__", "").startswith("sharith"):
            return None
        frame.f_trace_opcodes = True
        if event == "opcode" and next(steps) == step:
            intrude()
        return trace

    outer = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # without which Python 3.12 traces no instruction
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        pass
    finally:
        sys.settrace(outer)
    return next(steps) > step


def interrupt(subject):
    raise KeyboardInterrupt


def attempts(steps, prepare, intrude=interrupt):
    """Yields the subject after each one. `prepare` gives a subject and the call on it."""
    prepare()[1]()  # so that every attempt finds the same caches
    assert run_with(0, int, prepare()[1]), "no instruction was traced"
    for step in steps:
        subject, call = prepare()
        if not run_with(step, functools.partial(intrude, subject), call):
            return
        yield subject


@pytest.fixture(params=[41, pytest.param(1, marks=SWEEP)])
def each_step(request, sampled):
    """The light set takes only a sample of the steps."""
    return lambda *arguments: attempts(sampled(itertools.count(0, request.param)), *arguments)


def assert_whole(sharith, array):
    indexes = sorted(array.keys())
    assert len(set(indexes)) == len(indexes) == len(array)
    values = [str(array[index]) for index in indexes]
    text = "${!a[@]}|${a[@]:0}|${a[@]: -1}|${#a[@]}"
    expected = [
        " ".join(map(str, indexes)),
        " ".join(values),
        "".join(values[-1:]),
        str(len(array)),
    ]
    assert sharith.expand(text, {"a": array}).split("|") == expected


ARRAY_USES = {
    "append": lambda sharith, a: sharith.evaluate("a[50]=1, a[52]=2, a[51]=3, a[-1]", {"a": a}),
    "slice": lambda sharith, a: sharith.evaluate("a[3]=1, $((${a[@]:2:1}))", {"a": a}),
    "delete": lambda sharith, a: (a.pop(40), a.popitem(), a.update({41: 1, 42: 2})),
    "clear": lambda sharith, a: (a.clear(), a.update({1: 1})),
}


def array_use(sharith, name):
    def prepare():
        array = sharith.IndexedArray({index: index for index in range(0, 41, 4)})
        sharith.evaluate("a[-1], a[7]=7, a[-1], a[9]=9", {"a": array})
        return array, lambda: ARRAY_USES[name](sharith, array)

    return prepare


@pytest.mark.parametrize("name", ARRAY_USES)
def test_an_interrupt_leaves_an_array_whole(sharith, each_step, name):
    for array in each_step(array_use(sharith, name)):
        assert_whole(sharith, array)
        array.update({60: 1, 2: 2})  # as many as may have been deleted
        assert_whole(sharith, array)


@pytest.mark.parametrize("name", ["append", "delete"])
@pytest.mark.parametrize("change", ["write", "delete", "read"])
def test_a_thread_or_a_signal_handler_may_use_an_array_at_any_step(
    sharith, each_step, name, change
):
    def intrude(array):
        sharith.evaluate("a[-1]", {"a": array})
        if change == "delete":
            del array[8]
        if change != "read":
            array[99] = 99

    for array in each_step(array_use(sharith, name), intrude):
        assert_whole(sharith, array)


@pytest.mark.parametrize("text", ["${m[@]}", "${#m[@]}", "${m[none]}", "${!x*}"])
def test_a_dict_may_be_written_at_any_step_of_a_reader(sharith, each_step, text):
    def prepare():
        variables = {"m": {"k": 1, "j": 2}, "x1": 1}
        too_long_to_keep = text + " " * 20_000  # which Python fills in on either back end
        return variables, lambda: [sharith.expand(t, variables) for t in (text, too_long_to_keep)]

    def write(variables):
        variables["m"]["new"] = variables["x2"] = 3

    assert all("x2" in variables for variables in each_step(prepare, write))


def is_cached(sharith, text, variables):
    """Whether a call of a text that has been seen neither compiles nor parses in Python."""
    entered = []
    for _ in range(2):
        sharith.evaluate(text, dict(variables))
    sys.setprofile(lambda frame, event, _: entered.append(frame.f_code))
    try:
        sharith.evaluate(text, dict(variables))
    finally:
        sys.setprofile(None)
    return sharith._engine.cache.Cache.__missing__.__code__ not in entered


@pytest.mark.parametrize("is_full", [False, True])
def test_after_an_interrupt_the_next_call_is_right_and_cached(
    sharith, monkeypatch, is_full, each_step
):
    text, start = "y = x = ${!p} + ${s#*.}", {"p": "n", "n": 2, "s": "1.5"}
    cache = importlib.import_module("sharith._engine.cache")
    monkeypatch.setattr(cache, "_ONE_IN", 2)
    monkeypatch.setattr(cache, "_CAPACITY", 60_000)

    def prepare():
        backends.clear_caches()
        if is_full:
            sharith.evaluate("${s#?.} + ${s%.?} + ${s/?.}", dict(start))
        variables = dict(start)
        return variables, lambda: sharith.evaluate(text, variables)

    for variables in each_step(prepare):
        assert variables in [start, start | {"x": 7}, start | {"x": 7, "y": 7}]
        assert sharith.evaluate(text, variables) == 7
        assert is_cached(sharith, "${!p} + 1", start)
        held = [each.weigh(key, each[key]) for each in cache._caches for key in each]
        assert sum(held) <= 60_000
    backends.clear_caches()


def test_an_interrupt_leaves_a_shell_and_a_rule_usable(sharith, each_step):
    def prepare():
        shell = sharith.Shell({"n": 1}, args=[2])
        rule = sharith.Expression.__new__(sharith.Expression)
        rule.__setstate__({"text": "n * 2"})

        def call():
            shell.declare("n", "n + 1", integer=True)
            shell.args = [3]
            rule.evaluate(shell.variables)

        return (shell, rule), call

    for shell, rule in each_step(prepare):
        assert (shell.evaluate("n"), shell.evaluate("$1")) in [(1, 2), (2, 2), (2, 3)]
        assert rule.evaluate({"n": 4}) == 8


def test_an_interrupt_leaves_the_drop_in_usable(sharith, each_step):
    compat = importlib.import_module("sharith.compat.simpleeval")

    def prepare():
        evaluator, text = compat.SimpleEval(names={"x": 2}), f"x.real + 0 * {next(NEW_NUMBERS)}"
        return (evaluator, text), lambda: [evaluator.eval(text) for _ in range(4)]

    for evaluator, text in each_step(prepare):
        assert [evaluator.eval(text) for _ in range(4)] == [2] * 4


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("stride", [997, pytest.param(31, marks=SWEEP)])
def test_a_child_that_is_forked_at_any_step_of_another_thread_works(sharith, stride, sampled):
    text = "a[50] = 5, a[-1] + ${s##+(0)}"

    def fork(variables, statuses):
        if child := os.fork():
            statuses.append(os.waitpid(child, 0)[1])
            return
        status = 1
        with contextlib.suppress(BaseException):
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(20)
            assert sharith.evaluate(text + "+${s##*(1|0)}", variables, extglob=True) == 23
            assert is_cached(sharith, "${!p}", {"p": "n"})
            status = 0
        os._exit(status)

    def fork_from_another_thread(variables):
        thread = threading.Thread(target=fork, args=[variables, statuses])
        thread.start()
        thread.join()

    def prepare():
        backends.clear_caches()
        variables = {"a": sharith.IndexedArray({1: 1}), "s": "009"}
        return variables, lambda: sharith.evaluate(text + "+${s##*(0|1)}", variables, extglob=True)

    statuses = []
    assert is_cached(sharith, "${!p}", {"p": "n"})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # that of a fork beside threads
        for _ in attempts(sampled(itertools.count(0, stride)), prepare, fork_from_another_thread):
            assert statuses.pop() == 0
