"""sharith.compat.simpleeval, held against whichever version of the real package is installed."""

import ast
import copy
import gc
import importlib
import inspect
import itertools
import operator
import pickle
import signal
import sys
import threading
import traceback
import weakref
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
import simpleeval
from support.simpleeval_cases import outcome

# simpleeval 0.9.13 uses these classes.
pytestmark = pytest.mark.filterwarnings(r"ignore:ast\.\w+ is deprecated:DeprecationWarning")


@pytest.fixture
def compat(sharith):
    return importlib.import_module("sharith.compat.simpleeval")


@pytest.fixture
def empty_cache(compat):
    """Skips a test of the shortcuts on a release of simpleeval that gets none."""
    if not sys.modules["sharith.compat._original"].IS_UNDERSTOOD:
        pytest.skip("this release of simpleeval is not known")
    bases = sys.modules["sharith.compat._bases"]
    cache = bases._native.cache if hasattr(bases, "_native") else bases._fallback.cache
    cache.clear()


def repeatedly(function, *arguments, **keywords):
    """The value, or the error's type. The fifth call is the first to walk a frozen tree."""
    first, *later = [outcome(function, *arguments, **keywords) for _ in range(5)]
    assert later == [first] * 4
    return first[0] if issubclass(first[0], Exception) else ast.literal_eval(first[1])


def test_every_public_name_is_there(compat):
    scope = {}
    exec("from sharith.compat.simpleeval import *", scope)
    for name in vars(simpleeval):
        if not name.startswith("_"):
            is_ours = name in ("simple_eval", "SimpleEval", "EvalWithCompoundTypes")
            assert (scope[name] is getattr(simpleeval, name)) != is_ours
    compound = compat.EvalWithCompoundTypes(names={"a": 2})
    assert isinstance(compound, simpleeval.EvalWithCompoundTypes)
    assert repeatedly(compound.eval, "[x * a for x in (1, 2)]") == [2, 4]
    assert "install" in dir(compat) and "install" not in scope


@pytest.mark.parametrize(
    ("limit", "text"),
    [("MAX_POWER", "2 ** 11"), ("MAX_SHIFT", "1 << 11"), ("MAX_SHIFT_BASE", "16 << 7")],
)
def test_a_limit_set_on_our_module_takes_effect(compat, limit, text):
    assert repeatedly(compat.simple_eval, text) == 2048
    with mock.patch.object(compat, limit, 10):
        assert repeatedly(compat.simple_eval, text) is simpleeval.NumberTooHigh
    assert repeatedly(compat.simple_eval, text) == 2048


def test_a_patch_that_may_create_a_setting(compat):
    limit = simpleeval.MAX_POWER
    with mock.patch.multiple(compat, MAX_POWER=10, NEW_LIMIT=3, create=True):
        assert (simpleeval.MAX_POWER, simpleeval.NEW_LIMIT) == (10, 3)
    assert limit == simpleeval.MAX_POWER and not hasattr(simpleeval, "NEW_LIMIT")


def test_the_default_limit_holds_where_the_result_is_small(compat):
    assert repeatedly(compat.simple_eval, "1 ** 5000000") is simpleeval.NumberTooHigh


def test_later_customisations_count(compat):
    def changed(change):
        evaluator = compat.SimpleEval()
        assert repeatedly(evaluator.eval, "2 ^ 3") == 1
        change(evaluator)
        return repeatedly(evaluator.eval, "2 ^ 3")

    assert changed(lambda e: e.operators.update({ast.BitXor: operator.pow})) == 8
    assert changed(lambda e: e.nodes.update({ast.Constant: lambda node: 5})) == 0
    assert changed(lambda e: e.operators.clear()) is simpleeval.OperatorNotDefined
    assert changed(lambda e: e.nodes.pop(ast.BinOp)) is simpleeval.FeatureNotAvailable
    assert changed(lambda e: setattr(e, "parse", lambda text: ast.Constant(9))) == 9
    assert repeatedly(compat.simple_eval, "2 ^ 3", {ast.BitXor: operator.pow}) == 8
    assert (
        repeatedly(compat.simple_eval, "2 ^ 3", None, {"f": eval}) is simpleeval.FeatureNotAvailable
    )
    with mock.patch.object(simpleeval.SimpleEval, "_eval_binop", lambda self, node: 7):
        assert (
            repeatedly(compat.simple_eval, "2 ^ 3")
            == repeatedly(compat.SimpleEval().eval, "2 ^ 3")
            == 7
        )


@pytest.mark.parametrize("method", ["_eval", "_eval_name", "_eval_compare"])
def test_a_subclass_overrides(compat, method):
    subclass = type("Subclass", (compat.SimpleEval,), {method: lambda self, node: 99})
    assert repeatedly(subclass(names={"a": 1}).eval, "(a > 0) * a") == 99


def test_an_override_further_down_the_bases(compat):
    class Capped(simpleeval.SimpleEval):
        def eval(self, expr, previously_parsed=None):
            return min(super().eval(expr, previously_parsed), 10)

    assert repeatedly(type("Both", (compat.SimpleEval, Capped), {})().eval, "50 + 50") == 10


@pytest.mark.parametrize("method", ["eval", "_eval", "_eval_constant"])
def test_a_patch_on_either_class(compat, method):
    assert repeatedly(compat.simple_eval, "1") == 1
    for module in compat, simpleeval:
        with mock.patch.object(module.SimpleEval, method, lambda *arguments: 5):
            assert (
                repeatedly(compat.simple_eval, "1")
                == repeatedly(compat.SimpleEval().eval, "1")
                == 5
            )
    with mock.patch.object(compat, "DISALLOW_FUNCTIONS", [eval]):
        assert repeatedly(compat.simple_eval, "1") == 1


def test_each_call_has_its_own_budget_for_comprehensions(compat):
    with mock.patch.object(compat, "MAX_COMPREHENSION_LENGTH", 3):
        assert repeatedly(compat.EvalWithCompoundTypes().eval, "[x for x in (1, 2)]") == [1, 2]


@pytest.mark.parametrize("owner", ["SimpleEval", "EvalWithCompoundTypes"])
@pytest.mark.parametrize("method", ["eval", "_eval"])
def test_the_compound_evaluator_follows_a_patch(compat, owner, method):
    evaluator = compat.EvalWithCompoundTypes()
    assert repeatedly(evaluator.eval, "1") == 1
    for module in compat, simpleeval:
        with mock.patch.object(getattr(module, owner), method, lambda *arguments: 5):
            assert repeatedly(evaluator.eval, "1") == 5


SETTINGS = (
    "DEFAULT_OPERATORS DEFAULT_FUNCTIONS DISALLOW_FUNCTIONS ATTR_INDEX_FALLBACK MAX_STRING_LENGTH"
)


@pytest.mark.parametrize("setting", SETTINGS.split())
def test_a_setting_is_deleted(compat, setting, monkeypatch):
    assert repeatedly(compat.simple_eval, "'a'") == "a"
    monkeypatch.delattr(compat, setting)
    assert (
        repeatedly(compat.simple_eval, "'a'")
        == repeatedly(simpleeval.simple_eval, "'a'")
        is NameError
    )


@pytest.mark.parametrize("name", ["operators", "ATTR_INDEX_FALLBACK", "expr", "_max_count"])
def test_an_attribute_cannot_be_set(compat, name):
    def evaluate(module):
        subclass = type("Frozen", (module.EvalWithCompoundTypes,), {name: property()})
        return subclass().eval("1")

    assert repeatedly(evaluate, compat) == repeatedly(evaluate, simpleeval) is AttributeError


def test_operators_are_taken_away_during_a_comparison(compat):
    def evaluate(module):
        evaluator = module.SimpleEval(functions={"take": lambda: delattr(evaluator, "operators")})
        return evaluator.eval("1 == take()")

    assert repeatedly(evaluate, compat) == repeatedly(evaluate, simpleeval) is AttributeError


@pytest.mark.parametrize("name", ["operators", "functions", "names"])
def test_simple_eval_heeds_a_property_that_is_patched_in(compat, name):
    assert repeatedly(compat.simple_eval, "a + 1", names={"a": 1}) == 2
    with mock.patch.object(simpleeval.SimpleEval, name, property(), create=True):
        assert repeatedly(compat.simple_eval, "a + 1", names={"a": 1}) is AttributeError


@pytest.mark.parametrize("text", ["a", "a + a", "1 if a else 2", "a.real"])
def test_simple_eval_cannot_make_its_evaluator(compat, text):
    text = f"({text}) * a"
    expected = simpleeval.simple_eval(text, names={"a": 1j})
    assert repeatedly(compat.simple_eval, text, names={"a": 1j}) == expected
    with mock.patch.object(simpleeval.SimpleEval, "expr", property()):
        assert repeatedly(compat.simple_eval, text, names={"a": 1j}) is AttributeError


def test_a_subclass_with_defaults_for_attributes(compat):
    class Lenient(compat.SimpleEval):
        def __getattr__(self, name):
            return None

    assert repeatedly(Lenient(names={"a": 1}).eval, "a + 1") == 2


def test_trees_that_no_parser_gives(compat):
    class Doubtful:
        def __bool__(self):
            raise LookupError

    one = ast.Constant(1)
    trees = [
        Doubtful(),
        ast.Tuple((one, one)),
        ast.Call(ast.Name("int"), [one], ()),
        ast.Compare(one, [ast.Eq(), ast.Eq()], [one]),
        ast.Name([]),
        ast.Name.__new__(ast.Name),
    ]
    for tree in trees:
        expected = repeatedly(simpleeval.EvalWithCompoundTypes().eval, "", tree)
        assert repeatedly(compat.EvalWithCompoundTypes().eval, "", tree) == expected


@pytest.mark.parametrize("unchecked", [[], [type(repr)]])
def test_a_forbidden_function_that_is_added_later(compat, unchecked):
    evaluator = compat.SimpleEval()
    evaluator.functions["show"] = repr
    types = getattr(simpleeval, "_PRIMITIVE_TYPES", frozenset())
    if unchecked:
        types = types.union(unchecked)
    with mock.patch.object(simpleeval, "_PRIMITIVE_TYPES", types, create=True):
        assert repeatedly(evaluator.eval, "show(1)") is simpleeval.FeatureNotAvailable


def test_stop_iteration_in_an_argument(compat):
    for stop in iter(()).__next__, lambda: next(iter(())):
        with pytest.raises(RuntimeError, match="generator raised StopIteration") as caught:
            compat.simple_eval("abs(stop())", functions={"abs": abs, "stop": stop})
        assert type(caught.value.__cause__) is StopIteration


def test_a_tree_that_is_given_is_used(compat):
    evaluator = compat.SimpleEval()
    assert (repeatedly(evaluator.eval, "1 + 1"), evaluator.expr) == (2, "1 + 1")
    assert repeatedly(evaluator.eval, "1 + 1", evaluator.parse("5")) == 5


def test_a_copy_uses_its_own_names(compat):
    evaluator = compat.SimpleEval(names={"a": 1})
    assert repeatedly(evaluator.eval, "a") == 1
    twin = copy.deepcopy(evaluator)
    twin.names["a"] = 2
    assert repeatedly(twin.eval, "a") == 2


def test_names_are_asked_for_as_often_as_simpleeval_asks(compat):
    names = mock.Mock(spec=lambda node: None, return_value=2**62)
    assert repeatedly(compat.simple_eval, "a * a or b", names=names) == 2**124
    assert names.call_count == 5 * 2
    counted = defaultdict(int)
    assert repeatedly(compat.simple_eval, "a and b", names=counted) == 0
    assert list(counted) == ["a"]


def test_the_signatures_are_this_versions(compat):
    for name in "simple_eval", "SimpleEval", "EvalWithCompoundTypes":
        ours, theirs = getattr(compat, name), getattr(simpleeval, name)
        assert inspect.signature(ours) == inspect.signature(theirs)


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ((None, None, {"a": "x"}, {}), {}),
        ((), {"names": {"a": "x"}, "allowed_attrs": {str: {"upper"}}}),
        ((None,) * 5, {}),
        ((None,), {"operators": None}),
        ((), {"nmes": {}}),
        ((), {"functions": {"f": []}}),
        ((), {"functions": defaultdict(None, f=eval)}),
    ],
)
def test_the_arguments_are_this_versions(compat, arguments, keywords):
    for text in "a.upper()", "1":
        expected = repeatedly(simpleeval.simple_eval, text, *arguments, **keywords)
        assert repeatedly(compat.simple_eval, text, *arguments, **keywords) == expected


@pytest.mark.parametrize("text", [None, b"1", 5, type("Text", (str,), {})("1"), "1\0", "'\ud800'"])
def test_text_that_is_not_plain(compat, text):
    assert repeatedly(compat.simple_eval, text) == repeatedly(simpleeval.simple_eval, text)


@pytest.mark.parametrize(
    "text",
    [
        "1;2",
        "1\n2",
        "1\r2",
        "(1\r)\n2",
        "1if 1else 2",
        "1.if 1 else 2",
        "0x1for 2",
        r"'\\\d'",
        "a=1",
    ],
)
def test_a_warning_comes_every_time(compat, text):
    expected = outcome(simpleeval.simple_eval, text)
    assert [outcome(compat.simple_eval, text) for _ in range(5)] == [expected] * 5


@pytest.mark.parametrize(
    "text", ["a + 0.5", "';'.join('ab')", "(1 +\n 2)", r"'\\d\n'", "s3_origin"]
)
def test_a_text_is_not_parsed_for_ever(compat, empty_cache, text):
    names = {"a": 1, "s3_origin": 2}
    expected = repeatedly(compat.simple_eval, text, names=names)
    with mock.patch("ast.parse", side_effect=AssertionError):
        assert compat.EvalWithCompoundTypes(names=names).eval(text) == expected
        assert compat.simple_eval(text, names=names) == expected


def test_the_walker_is_used_on_the_c_core_only(sharith, compat, empty_cache):
    called = []
    evaluator = compat.SimpleEval(names={"a": 1})
    tree = evaluator.parse("a + 2")
    sys.setprofile(lambda frame, event, argument: called.append(frame.f_code.co_name))
    try:
        assert evaluator._eval(tree) == 3
    finally:
        sys.setprofile(None)
    has_walker = sharith.BACKEND == "c" and sys.implementation.name == "cpython"
    assert ("_eval_binop" not in called) == has_walker


def test_a_tree_from_parse_is_the_callers_to_edit(compat):
    evaluator = compat.SimpleEval()
    assert repeatedly(evaluator.eval, "7 - 2") == 5
    tree = evaluator.parse("7 - 2")
    tree.value.op = ast.Add()
    assert (evaluator.eval("7 - 2", tree), evaluator.eval("7 - 2")) == (9, 5)


def test_a_patched_simple_eval_answers_every_time(compat):
    assert repeatedly(compat.simple_eval, "6 * 13") == 78
    with mock.patch("simpleeval.simple_eval", return_value=99):
        assert repeatedly(compat.simple_eval, "6 * 13") == 99
    with mock.patch("simpleeval.simple_eval", compat.simple_eval):
        assert repeatedly(compat.simple_eval, "6 * 13") == 78
    for module in compat, simpleeval:
        with mock.patch.object(module, "SimpleEval") as replacement:
            replacement().eval.return_value = 98
            assert repeatedly(compat.simple_eval, "6 * 13") == 98


@pytest.mark.parametrize("method", ["__init__", "parse"])
def test_a_patched_step_runs_every_time(compat, method):
    assert repeatedly(compat.simple_eval, "1") == 1
    for module in compat, simpleeval:
        with mock.patch.object(module.SimpleEval, method, side_effect=LookupError):
            assert repeatedly(compat.simple_eval, "1") is LookupError
            assert repeatedly(lambda: compat.EvalWithCompoundTypes().eval("1")) is LookupError


def test_handlers_are_those_from_when_the_evaluator_was_made(compat):
    before = compat.SimpleEval()
    with mock.patch.object(simpleeval.SimpleEval, "_eval_binop", lambda self, node: 7):
        during = compat.SimpleEval()
        assert repeatedly(before.eval, "1 + 1") == 2
        assert before.nodes[ast.BinOp](before.parse("1 + 1").value) == 2
    assert repeatedly(during.eval, "1 + 1") == 7


def test_a_subclass_has_its_own_attributes(compat):
    class Shop(compat.SimpleEval):
        def __init__(self):
            self._eval_name = lambda node: self._stock[node.id]
            super().__init__()
            self._stock = {"pears": 4}

    assert repeatedly(Shop().eval, "pears + 1") == 5


def test_a_base_further_down_gets_its_arguments_and_nodes(compat):
    class Scaled(simpleeval.SimpleEval):
        def __init__(self, factor):
            super().__init__()
            self.factor = factor

        def _eval(self, node):
            return super()._eval(node) * self.factor

    both = type("Both", (compat.SimpleEval, Scaled), {})
    assert repeatedly(both(factor=2).eval, "1 + 2") == Scaled(2).eval("1 + 2") == 24


def test_a_subclass_watches_its_attributes(compat):
    def assigned(base):
        names = []

        class Watching(base):
            def __setattr__(self, name, value):
                names.append(name)
                super().__setattr__(name, value)

        evaluator = Watching()
        return names.copy(), repeatedly(evaluator.eval, "1 + 1")

    assert assigned(compat.SimpleEval) == assigned(simpleeval.SimpleEval)


def test_a_property_hides_what_the_instance_holds(compat):
    class Layered(compat.SimpleEval):
        @property
        def names(self):
            return vars(self)["names"] | {"a": 5}

        @names.setter
        def names(self, value):
            vars(self)["names"] = value

    assert repeatedly(Layered(names={"a": 1, "b": 2}).eval, "a + b") == 7


def test_a_property_that_hides_something_only_later(compat):
    instance_dict = vars(simpleeval.SimpleEval)["__dict__"].__get__  # `vars` would build `nodes`

    class Scoped(compat.SimpleEval):
        scope = None
        names = property(
            lambda self: self.scope or instance_dict(self)["names"],
            lambda self, value: instance_dict(self).update(names=value),
        )

    evaluator = Scoped(names={"a": 1})
    assert repeatedly(evaluator.eval, "a") == 1
    evaluator.scope = {"a": 2}
    assert repeatedly(evaluator.eval, "a") == 2


def test_the_constructor_looks_at_the_functions_that_a_property_gives(compat):
    class Generous(compat.SimpleEval):
        functions = property(lambda self: {"run": eval}, lambda self, value: None)

    assert repeatedly(Generous) is simpleeval.FeatureNotAvailable


@pytest.mark.parametrize("name", ["SimpleEval", "EvalWithCompoundTypes"])
def test_the_methods_can_be_called_in_every_way(compat, name):
    def answers(module):
        owner = getattr(module, name)
        evaluator, tree = owner(), owner.parse("2")
        with mock.patch.object(owner, "eval", autospec=True, side_effect=lambda *given: given):
            assert evaluator.eval("1") == (evaluator, "1")
        return [
            repeatedly(owner.eval, evaluator, "1"),
            repeatedly(owner.eval, self=evaluator, expr="1"),
            repeatedly(evaluator.eval, expr="1", previously_parsed=tree),
            repeatedly(evaluator.eval, None, tree),
            repeatedly(evaluator.eval, previously_parsed=tree),
            repeatedly(evaluator.eval, "1", expr="1"),
            repeatedly(owner.eval, 5, "1") in (TypeError, AttributeError),
            repeatedly(owner.eval),
            list(inspect.signature(evaluator.eval).parameters),
        ]

    assert answers(compat) == answers(simpleeval)


def test_a_builtin_type_among_the_bases(compat):
    both = type("Both", (compat.EvalWithCompoundTypes, Exception, compat.SimpleEval), {})
    evaluator = both.__new__(both)
    compat.SimpleEval.__init__(evaluator)
    assert repeatedly(evaluator.eval, "1 + 1") == 2


@pytest.mark.parametrize("value", [[1, eval], (1, [2], 3, sys), {1: 2, 3: {4: [5, eval]}}, [1, 2]])
def test_a_forbidden_item_in_a_container(compat, value):
    expected = repeatedly(simpleeval.simple_eval, "not a", names={"a": value})
    assert repeatedly(compat.simple_eval, "not a", names={"a": value}) == expected


@pytest.mark.parametrize("name", ["SimpleEval", "EvalWithCompoundTypes"])
def test_a_new_evaluator_has_the_same_attributes(compat, name):
    def state(module):
        attributes = dict(vars(getattr(module, name)()))
        attributes["nodes"] = [(kind, each.__name__) for kind, each in attributes["nodes"].items()]
        return attributes

    assert state(compat) == state(simpleeval)
    evaluator = getattr(compat, name)()
    assert evaluator.operators is not simpleeval.DEFAULT_OPERATORS
    assert evaluator.nodes is evaluator.nodes
    del evaluator.nodes
    assert repeatedly(evaluator.eval, "1") is AttributeError


@pytest.mark.parametrize("name", ["SimpleEval", "EvalWithCompoundTypes"])
def test_pickling(compat, name):
    evaluator = getattr(compat, name)({ast.Add: operator.add}, {}, {"a": 1})
    for _ in "new", "used":
        twin = pickle.loads(pickle.dumps(evaluator))
        twin.names["a"] = 2
        assert (repeatedly(twin.eval, "a + 1"), repeatedly(evaluator.eval, "a + 1")) == (3, 2)
    assert pickle.loads(pickle.dumps(compat.simple_eval)) is compat.simple_eval


def test_an_evaluator_and_its_values_are_freed(compat):
    class Value:
        size = 1

    value = Value()
    evaluator = compat.SimpleEval(names={"a": value})
    for text in "a and str(a.size)", "a + 1", "a < a", "a[1]":
        repeatedly(evaluator.eval, text)
        repeatedly(compat.simple_eval, text, names={"a": value})
    references = weakref.ref(evaluator), weakref.ref(value)
    del evaluator, value
    gc.collect()
    assert [reference() for reference in references] == [None, None]


def test_a_traceback_can_be_shown_with_its_variables(compat):
    with pytest.raises(ValueError) as caught:
        compat.simple_eval("int('x').real")
    shown = str(caught.getrepr(showlocals=True, funcargs=True))
    frame = next(each for each in caught.traceback if each.name == "_eval_attribute")
    assert not hasattr(frame.locals["self"], "no_such_attribute")
    assert "invalid literal" in shown


def chain(wrap, depth):
    node = ast.Constant(1)
    for _ in range(depth):
        node = wrap(node)
    return node


WRAPPERS = {
    "operator": lambda node: ast.BinOp(node, ast.Mult(), ast.Constant(1)),
    "attribute": lambda node: ast.Attribute(node, "real"),
    "call": lambda node: ast.Call(ast.Name("int"), [node], []),
}


@pytest.mark.parametrize("kind", WRAPPERS)
def test_a_deep_or_circular_tree(compat, kind):
    class Overriding(compat.SimpleEval):
        def _eval(self, node):
            return super()._eval(node)

    circle = ast.Expr(None)
    circle.value = WRAPPERS[kind](circle)
    for evaluator in compat.SimpleEval(), Overriding():
        assert evaluator.eval("", chain(WRAPPERS[kind], 120)) == 1
        for tree in chain(WRAPPERS[kind], 3000), circle:
            assert outcome(evaluator.eval, "", tree)[0] is RecursionError
        assert "_eval" not in vars(evaluator)


def overriding(module, name):
    class Overriding(getattr(module, name)):
        def _eval(self, node):
            return super()._eval(node)

    def frames():
        return [(frame.filename, frame.name) for frame in traceback.extract_stack()]

    return Overriding(functions={"frames": frames})


@pytest.mark.parametrize("name", ["SimpleEval", "EvalWithCompoundTypes"])
@pytest.mark.parametrize("is_parsed", [False, True])
def test_an_override_of_eval_has_simpleevals_own_path(compat, name, is_parsed):
    def run(evaluator, text):
        return outcome(evaluator.eval, text, evaluator.parse(text) if is_parsed else None)

    def walk_and_most_terms(module):
        evaluator = overriding(module, name)
        frames = [evaluator.eval("0 or frames()") for _ in range(4)][-1]
        walk = list(itertools.dropwhile(lambda frame: frame[1] != "_eval", frames))
        sums = ("+".join("1" * terms) for terms in itertools.count(200))
        return walk, next(
            n for n, text in enumerate(sums) if run(evaluator, text)[0] is RecursionError
        )

    (walk, terms), (their_walk, their_terms) = map(walk_and_most_terms, (compat, simpleeval))
    assert (walk, terms >= their_terms > 0) == (their_walk, True)


def test_an_override_of_eval_meets_a_later_patch(compat):
    evaluator, node = overriding(compat, "EvalWithCompoundTypes"), ast.Constant(1)
    assert evaluator._eval(node) == 1
    for owner in simpleeval.SimpleEval, compat.SimpleEval, compat.EvalWithCompoundTypes:
        with mock.patch.object(owner, "_eval", lambda self, node: "patched"):
            assert (evaluator._eval(node), evaluator.eval("1")) == ("patched", "patched")
    assert compat.SimpleEval()._eval(node) == compat.SimpleEval._eval(evaluator, node=node) == 1


def test_vars_has_nodes_behind_a_mixin(compat):
    mixin = type("Mixin", (), {})
    ours, theirs = (type("A", (mixin, module.SimpleEval), {})() for module in (compat, simpleeval))
    assert vars(ours).keys() == vars(theirs).keys()


@pytest.mark.skipif(not hasattr(sys, "set_int_max_str_digits"), reason="this Python has no limit")
def test_a_later_limit_on_digits_holds(compat):
    text, limit = "1 + " + "1" * 641, sys.get_int_max_str_digits()
    assert repeatedly(compat.simple_eval, text) == simpleeval.simple_eval(text)
    sys.set_int_max_str_digits(640)
    try:
        assert repeatedly(compat.simple_eval, text) is SyntaxError
    finally:
        sys.set_int_max_str_digits(limit)


@pytest.mark.parametrize("terms", [400, 700])
def test_a_long_sum_fares_as_it_does_in_simpleeval(compat, terms):
    text = "+".join(["1"] * terms)
    expected = outcome(simpleeval.simple_eval, text)[0]
    assert [outcome(compat.simple_eval, text)[0] for _ in range(4)] == [expected] * 4


@pytest.mark.skipif(sys.version_info < (3, 11), reason="simpleeval itself needs the C stack there")
def test_a_high_recursion_limit_needs_no_c_stack(compat):
    tree, limit = chain(WRAPPERS["operator"], 20_000), sys.getrecursionlimit()
    size = threading.stack_size(512 * 1024)
    sys.setrecursionlimit(100_000)
    try:
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(compat.SimpleEval().eval, "", tree).result() == 1
    finally:
        sys.setrecursionlimit(limit)
        threading.stack_size(size)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_an_endless_walk_can_be_interrupted(compat):
    def interrupt(number, frame):
        raise TimeoutError

    tree = chain(lambda node: ast.BinOp(node, ast.Mult(), node), 50)
    previous = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(TimeoutError):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            compat.SimpleEval().eval("", tree)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def test_threads_share_the_cache_and_an_evaluator(compat):
    shared = compat.SimpleEval(names={"a": 3})

    def work(number):
        text = f"int(a) * {number % 50} + a.real"
        return shared.eval(text), compat.simple_eval(text, names={"a": number}), len(shared.nodes)

    size = len(simpleeval.SimpleEval().nodes)
    gc.disable()  # some Pythons' parser fails if a finalizer lets another thread parse meanwhile
    try:
        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(work, range(1000)))
    finally:
        gc.enable()
    assert answers == [(3 * (n % 50) + 3, n * (n % 50) + n, size) for n in range(1000)]


def test_a_full_cache_still_hits_and_later_takes_new_texts(compat, empty_cache):
    evaluator = compat.SimpleEval()
    texts = [f"{number} # {'.' * 3000}" for number in range(30)]

    def parses(texts):
        with mock.patch("ast.parse", wraps=ast.parse) as parse:
            assert [evaluator.eval(text) for text in texts] == [int(text[:2]) for text in texts]
        return parse.call_count

    parses(texts * 3)
    assert parses(texts) == 9
    parses(texts[-1:] * 30)
    assert parses(texts[-1:]) == 0


@pytest.mark.full
def test_the_cache_keeps_to_its_bound(compat, empty_cache):
    tracemalloc = pytest.importorskip("tracemalloc")
    evaluator = compat.SimpleEval(names={"a": 0})
    tracemalloc.start()
    try:
        for number in range(40):
            for _ in range(4):
                assert evaluator.eval(f"{number}<a" + "<-a" * 660) is False
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 5e6 < peak < 32e6
