"""The drop-in's C: its reference counts, and what it does when memory runs out."""

import ast
import collections
import contextlib
import gc
import importlib
import operator
import sys
import traceback
import warnings
from types import MethodType

import pytest
from support import backends

pytestmark = [
    pytest.mark.skipif(sys.implementation.name != "cpython", reason="only CPython has the walker"),
    pytest.mark.filterwarnings(r"ignore:ast\.\w+ is deprecated:DeprecationWarning"),
]

TEXTS = [
    "big + 1 < big * 2 <= big and -big or big",
    "same(big) if big else 0",
    "same(value=big).real",
    "(big, [big, 1.5], 'text'[0:big:1])[0]",
    "[each for each in (big, big)]",
    "big.conjugate() in [big]",
    "big + missing",
    "same(stop())",
    "big < big / 0",
    "f'{big}' + same",
]


@pytest.fixture
def compat():
    with backends.backend("c"):
        if not importlib.import_module("sharith.compat._original").IS_UNDERSTOOD:
            pytest.skip("this release of simpleeval is not known")
        importlib.import_module("sharith.compat._native").cache.clear()
        yield importlib.import_module("sharith.compat.simpleeval")


def ways_to_evaluate(compat, big):
    class Overriding(compat.EvalWithCompoundTypes):
        def _eval(self, node):
            return super()._eval(node)

    class Naming(compat.EvalWithCompoundTypes):
        def _eval_name(self, node):
            return self.names[node.id]

    functions = {"same": lambda value: value, "stop": iter(()).__next__}
    names = {"big": big}
    other_operators = collections.ChainMap(compat.DEFAULT_OPERATORS)
    return [
        lambda text: compat.simple_eval(text, None, functions, names),
        lambda text: compat.simple_eval(text, None, functions, lambda node: names[node.id]),
        lambda text: compat.EvalWithCompoundTypes(None, functions, names).eval(text),
        lambda text: compat.simple_eval(text, other_operators, functions, names),
        Overriding(None, functions, names).eval,
        Naming(None, functions, names).eval,
    ]


@pytest.mark.full
def test_no_reference_is_gained_or_lost(compat):
    big = 10**30
    ways = ways_to_evaluate(compat, big)

    watched = [big, compat.safe_add, compat.DEFAULT_OPERATORS, ast.Name]
    if sys.version_info < (3, 12):  # from when these are immortal
        watched += [None, True, False]

    def counts_after(rounds):
        for text in TEXTS * rounds:
            for evaluate in ways:
                is_all_simpleevals = (
                    type(getattr(evaluate, "__self__", None)).__name__ == "Overriding"
                )
                if is_all_simpleevals and "stop()" in text:
                    continue  # where CPython 3.11 loses the dict of a call's keywords
                with contextlib.suppress(Exception):
                    evaluate(text)
        gc.collect()
        return [len(gc.get_objects()), sys.getallocatedblocks(), *map(sys.getrefcount, watched)]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before, after = counts_after(300), counts_after(200)
    assert after == pytest.approx(before, abs=100)


def with_failing_allocation(number, function, *arguments, **keywords):
    """What the call gives if that allocation fails, or else MemoryError."""
    if sys.version_info >= (3, 12):
        pytest.skip("CPython itself crashes when it cannot allocate a function")
    testcapi = pytest.importorskip("_testcapi")
    testcapi.set_nomemory(number, number + 1)
    try:
        return function(*arguments, **keywords)
    except MemoryError:
        return MemoryError
    finally:
        testcapi.remove_mem_hooks()


def empty_free_lists():
    """Python reuses dead lists and dicts, so that making one seldom allocates."""
    return [([], {"key": 1}) for _ in range(200)]


@pytest.mark.full
@pytest.mark.parametrize(
    "text",
    [
        "big + 1 < big * 2",
        "same(big) < same(1)",
        "big.real",
        "1 if 'a'[0] else 2",
        "big and 1 < 2",
        "1j",
        "big | 1",
        "1 < big < same(big + 1)",
        "'ab'[same(0):]",
        "'ab'[same(same(0)) + same(0) : same(1) and same(1) and 1 : same(1) < 2 < 3]",
    ],
)
def test_any_allocation_may_fail(compat, text):
    answers = set()
    for evaluate in ways_to_evaluate(compat, 10**30):
        for _ in range(4):
            expected = evaluate(text)
        for number in range(80 + 3 * len(text)):
            _held = empty_free_lists()
            answers.add(with_failing_allocation(number, evaluate, text))
    assert answers == {expected, MemoryError}


@pytest.mark.full
def test_any_allocation_may_fail_in_a_comprehension(compat):
    def evaluate():
        return compat.EvalWithCompoundTypes().eval("[each for each in (1, 2)][1]")

    assert [evaluate() for _ in range(4)] == [2] * 4
    answers = set()
    for number in range(150):
        _held = empty_free_lists()
        answers.add(with_failing_allocation(number, evaluate))
    assert answers == {2, MemoryError}


@pytest.mark.full
def test_any_allocation_may_fail_as_a_tree_is_copied(compat):
    answers, evaluator = set(), compat.SimpleEval()
    evaluator.nodes[ast.IfExp] = lambda node: len(node.body.values)
    text = "1 < 2 and (a or b or c or d or -e if 1 else 0)"
    assert [evaluator.eval(text) for _ in range(5)] == [5] * 5
    for number in range(250):
        _held = empty_free_lists()
        answers.add(with_failing_allocation(number, evaluator.eval, text))
    assert answers == {5, MemoryError}


def test_rare_turns_end_as_in_simpleeval(compat):
    class Unsure:
        def __lt__(self, other):
            return self

        def __bool__(self):
            raise OSError("neither")

    def outcome(module, text):
        evaluator = module.EvalWithCompoundTypes(names={"unsure": Unsure(), "pair": (1, 2)})
        try:
            return evaluator.eval(text)
        except Exception as error:
            return type(error), str(error)

    original = importlib.import_module("simpleeval")
    for text in ["unsure < 1 < 2", "[*pair, 3]", "[1, missing]", "int(1, missing)"] * 4:
        assert outcome(compat, text) == outcome(original, text)


def test_a_class_that_is_like_no_other(compat):
    class Secretive(type):
        @property
        def __mro__(cls):
            raise AttributeError

    assert Secretive("Evaluator", (compat.SimpleEval,), {})().eval("1 + 1") == 2


@pytest.mark.full
def test_a_walker_needs_all_its_parts(compat):
    module = importlib.import_module("sharith.compat._walker")
    parts = {"ast": ast, "operator_module": operator}
    with pytest.raises(TypeError, match="needs shortcuts"):
        while True:
            try:
                module.Walker(**parts)
            except KeyError as error:
                parts[error.args[0]] = None
    for name in "ast", "operator_module":
        with pytest.raises(AttributeError):
            module.Walker(**parts | {name: sys})

    def new_shortcuts():
        names = "own_init", "own_eval", "own_walk", "own_compound_init", "own_compound_eval"
        return {name: module.Wrapper(len, MethodType) for name in names}

    for name in new_shortcuts():
        with pytest.raises(TypeError, match="needs shortcuts"):
            module.Walker(**parts | new_shortcuts() | {name: compat.SimpleEval.eval})
    outcomes = [
        with_failing_allocation(number, module.Walker, **parts | new_shortcuts())
        for number in range(300)
    ]
    assert outcomes[0] is MemoryError and type(outcomes[-1]) is module.Walker
    outcomes = [with_failing_allocation(n, module.Wrapper, len, MethodType) for n in range(9)]
    assert MemoryError in outcomes


def test_a_shortcut_without_a_walker_is_its_function(compat):
    wrapper = importlib.import_module("sharith.compat._walker").Wrapper
    assert wrapper(len, MethodType)("abc") == 3
    holder = type("Holder", (list,), {"size": wrapper(len, MethodType)})("abc")
    method = holder.size
    assert method() == holder.size() == 3
    with pytest.raises(TypeError):
        wrapper()


@pytest.mark.full
def test_freezing_may_fail(compat):
    evaluator = compat.SimpleEval()
    answers = set()
    for number in range(40):
        text = f"{number} < 50 or 1 + 2"
        for _ in range(3):
            evaluator.eval(text)
        _held = empty_free_lists()
        answers |= {with_failing_allocation(number, evaluator.eval, text), evaluator.eval(text)}
    assert answers - {MemoryError} == {True}


@pytest.mark.parametrize("text", ["keep(value=1)", "keep().real", "[keep() for _ in 'a']"])
def test_a_profiler_finds_the_evaluator_itself_in_each_frame(compat, text):
    """It may read `self` at any time, as while the frame's greenlet waits, or after the walk."""
    kept = []

    def keep(value=None):
        frames = [frame for frame, _ in traceback.walk_stack(sys._getframe())]
        handlers = [frame for frame in frames if frame.f_code.co_name.startswith("_eval_")]
        kept.extend(frame.f_locals["self"] for frame in handlers)
        return 1

    evaluator = compat.EvalWithCompoundTypes(functions={"keep": keep})
    for _ in range(3):
        evaluator.eval(text)
    assert len(kept) >= 3 and all(each is evaluator for each in kept)


def test_wrong_calls_are_refused(compat):
    walker = importlib.import_module("sharith.compat._native")._walker
    for call in walker.evaluate_once, compat.SimpleEval()._eval, type(walker):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(TypeError):
        compat.SimpleEval._eval(object(), ast.Constant(1))
