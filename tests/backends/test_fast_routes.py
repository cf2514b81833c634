"""Pins what is fast, without a clock: by counting the Python functions that a call enters."""

import collections
import enum
import inspect
import math
import os
import sys
import threading

import pytest
from support import backends
from support.recording import recording_store


@pytest.fixture
def sharith():
    with backends.backend("c") as module:
        if not backends.c_evaluator():
            pytest.skip("this Python has no C evaluator")
        yield module


def python_calls(function, *arguments, **keywords):
    for _ in range(2):  # a text is kept from its second sight
        function(*arguments, **keywords)
    return first_python_calls(function, *arguments, **keywords)


def first_python_calls(function, *arguments, **keywords):
    return [code.co_name for code in code_entered(function, *arguments, **keywords)]


def code_entered(function, *arguments, **keywords):
    entered = []
    sys.setprofile(lambda frame, event, _: event == "call" and entered.append(frame.f_code))
    try:
        function(*arguments, **keywords)
    finally:
        sys.setprofile(None)
    return entered


def variables_for(sharith):
    return {
        **{"x": 5, "s": "12", "pad": "08", "neg": "-3", "f": "x * s", "k": "key", "?": 0},
        **{"a": [1, "2", 3], "m": {"key": 1}, "sparse": sharith.IndexedArray({9: 1}), "i": 1},
        **{"flag": True, "size": enum.IntEnum("Size", "ONE").ONE, "h": "1f", "t": "3.75"},
        **{f"v{n}": f"v{n + 1}" for n in range(200)},
        "by_tier": {"1": 7},
    }


COMMON = """
    (x + s) / 2 % 7; n += x++; f * 2; v0; flag + size; $x + $s; "$x" * 2; x - $neg; $1 * $2 + $#; $?
    ${#s}; ${#a[@]}; ${#m[@]}; ${#sparse[@]}; ${#a[i]}; ${u:-1}; ${u:-$x}; ${x:+1}; 10#$pad; 0x$h
    ${s:0:1}; ${s:i}; a[i]; a[-1]; a[$i]; ${a[$i]}; ${a[i + 1]}; m[$k] += 1; m[new]++; m['key']
    sparse[9]++; sparse[x++] = 1; a[${#a[@]}] = 1; $((x + 1)) * 2; $f * 2; unset + 1
"""
TEXTS = [text.strip() for text in COMMON.replace("\n", ";").split(";") if text.strip()]


@pytest.mark.parametrize("mapping", [dict, collections.OrderedDict])
def test_common_shapes_stay_in_c(sharith, mapping):
    for text in [*TEXTS, "+".join(["$x"] * 30), "r + $r + list[i] + ${#list[@]}"]:
        shell = sharith.Shell(mapping(variables_for(sharith)), args=["6", "7"], max_work=10_000)
        shell.declare("r", "x", nameref=True)
        shell.declare("list", "a", nameref=True)
        shell.declare("unrelated", 1, readonly=True)
        assert first_python_calls(shell.evaluate, text) == [], text


def test_every_public_way_in_stays_in_c(sharith):
    variables = variables_for(sharith)
    shell = sharith.Shell(variables)
    options = {"strict": True, "readonly": True, "max_work": 500, "dialect": "bash5.3"}
    assert python_calls(sharith.evaluate, "x + 1", variables) == []
    assert python_calls(sharith.evaluate, "x + a[i]", variables=variables, **options) == []
    assert python_calls(sharith.evaluate, "min(x, $s)", variables, functions={"min": min}) == []
    assert python_calls(sharith.compile("x + 1", **options).evaluate, variables) == []
    assert python_calls(shell.test, "x > 1") == python_calls(shell.let, "m[$k]++") == []
    assert python_calls(sharith.Shell, variables, args=["1"], on_warning=print, **options) == []


RULES = """
    x * m[$k] / 100; max(x * m['key'], min(s, 50)); x * a[$i] + a[i]; abs(neg) + flag; m["key"]
    ${u:-1} + ${m[$k]:-0} + ${m[$h]:-0} + ${a[x]:--1} + ${m[$u]:-0}; a[m[$k]] + a[m['key']]
    a[$x / 4] + a[${u:-0}] + a[${m[$h]:-1}]; a[m[$k] + $i]; a[${u:-0} + $i]; a[min($x, 2)]
    a[$flag ? 1 : $i]; a[m['key'] * a[0] * a[0] + $i]; a[a[a[0] - 1] + $i]; a[$x + $neg]
    ${a[$i + 1]:-0} + ${m[$k-$h]:-0} + ${a[$i + $u]:-0}; by_tier[${u:-1}] + by_tier["${i:-0}"]
    a[${i:--1}]; a[${u:--1} + 2]
""".replace("\n", ";").split(";")[1:-1]
BUILTINS = {"min": min, "max": max, "abs": abs}


@pytest.mark.parametrize("mapping", [dict, collections.OrderedDict, collections.ChainMap])
@pytest.mark.parametrize("text", RULES)
def test_a_strict_rule_stays_in_c(sharith, mapping, text):
    variables, options = mapping(variables_for(sharith)), {"strict": True, "functions": BUILTINS}
    for calls in (
        python_calls(sharith.compile(text, **options).evaluate, variables),
        python_calls(sharith.evaluate, text, variables, **options),
    ):
        assert set(calls) <= {"__instancecheck__"}  # of Mapping


@pytest.mark.parametrize("text", [*RULES, f"max({'${u:-1}, ' * 30}a[$i])"])
def test_a_strict_rule_stays_in_c_beside_attributes_and_other_functions(sharith, text):
    variables, options = variables_for(sharith), {"strict": True, "functions": BUILTINS}
    shell = sharith.Shell(variables, **options)
    shell.declare("unrelated", 1, readonly=True)
    assert python_calls(shell.evaluate, text) == []
    rule = sharith.compile(text, strict=True, functions=BUILTINS | {"min": math.gcd})
    assert python_calls(rule.evaluate, variables) == []
    calls = python_calls(rule.evaluate, store := recording_store(sharith, variables))
    entered = code_entered(rule.evaluate, store)
    assert "attributes" in calls
    assert not [code for code in entered if code.co_filename.endswith("helpers.py")]


@pytest.mark.parametrize("text", RULES)
def test_a_strict_rule_needs_no_generator_on_the_fallback(text):
    with backends.backend("python") as sharith:
        rule = sharith.compile(text, strict=True, functions=BUILTINS | {"other": int})
        assert generators_entered(rule.evaluate, variables_for(sharith)) == []


@pytest.mark.parametrize("text", ["a[(1)-$neg - 2]", "a[-$neg - 1]", "a[$neg-$neg]"])
def test_a_negative_value_after_a_minus_stays_in_c(sharith, text):
    for options in {}, {"strict": True}:
        assert python_calls(sharith.evaluate, text, variables_for(sharith), **options) == []


@pytest.mark.parametrize(
    "text", ["by_tier[${m[$k]:-0}]", "by_tier[${m[$h]:-1}]", 'by_tier["${a[$i - 1]:-0}"]']
)
def test_a_key_from_another_table_is_looked_up_directly(sharith, text):
    rule = sharith.compile(text, strict=True)
    assert rule.evaluate(variables_for(sharith)) == 7
    assert python_calls(rule.evaluate, variables_for(sharith)) == []
    with backends.backend("python") as fallback:
        rule = fallback.compile(text, strict=True)
        assert generators_entered(rule.evaluate, variables_for(fallback)) == []


@pytest.mark.parametrize("text", ["twice(x) + 1", "a[twice($i)]"])
def test_a_strict_rule_enters_only_the_function_that_it_calls(sharith, text):
    def twice(number):
        return 2 * number

    options = {"strict": True, "functions": {"twice": twice}}
    assert python_calls(sharith.evaluate, text, variables_for(sharith), **options) == ["twice"]


def test_a_store_gets_direct_calls(sharith):
    class Host(sharith.Store):
        def get(self, name):
            return "3"

        def set(self, name, value):
            pass

    assert python_calls(sharith.evaluate, "x += $y", Host()) == ["get", "get", "set"]


@pytest.mark.parametrize("text", ["${t%.*}", "${t//./}", "${t%%[!0-9]*}", "${t#3.}", "${t%'.75'}"])
def test_a_plain_edit_is_one_small_function(sharith, text):
    assert 1 <= len(python_calls(sharith.evaluate, text, variables_for(sharith))) <= 2


def test_the_fallback_needs_no_generator_for_plain_numbers():
    with backends.backend("python") as sharith:
        entered = code_entered(sharith.compile("x += y * 2").evaluate, {"x": 1, "y": 2})
    assert [code for code in entered if code.co_flags & inspect.CO_GENERATOR] == []
    assert 1 <= len(entered) <= 4


def generators_entered(function, *arguments, **keywords):
    for _ in range(12):  # a text gets its function first, and then the values that it reads
        function(*arguments, **keywords)
    entered = code_entered(function, *arguments, **keywords)
    return [code.co_name for code in entered if code.co_flags & inspect.CO_GENERATOR]


def test_the_fallback_needs_no_generator_for_common_shapes():
    edits = ["${t%.*}", "${t//./}", "a[x++ % 2] = a[a[0] % 2]", 'm["$k"]++']
    with backends.backend("python") as sharith:
        for text in {*TEXTS, *edits} - {"v0"}:
            shell = sharith.Shell(variables_for(sharith), args=["6", "7"], max_work=1000)
            shell.declare("unrelated", 1, readonly=True)
            assert generators_entered(shell.evaluate, text) == [], text
        assert generators_entered(sharith.evaluate, "a[i]", shell.variables, strict=True) == []
        assert generators_entered(shell.test, "$x + $s") == []
        assert len(python_calls(shell.evaluate, "$x + $s")) == 2
        assert len(python_calls(shell.test, "$x + $s")) == 2


@pytest.mark.parametrize("text", ["$x + 1", "min($x, 1)", "min(x, a[i + 1])"])
def test_the_fallback_compiles_a_text_with_functions_once(text):
    with backends.backend("python") as sharith:
        calls = python_calls(sharith.evaluate, text, variables_for(sharith), functions={"min": min})
    assert "tokenize" not in calls


def test_the_fallback_needs_no_generator_for_the_scalars_of_a_store():
    with backends.backend("python") as sharith:
        shell = sharith.Shell(recording_store(sharith, {"x": 5, "s": "12", "f": "x * s", "?": 0}))
        for text in "x += s, x++", "$x + ${u:-$s} + ${#s} + $?", "f * 2":
            assert generators_entered(shell.evaluate, text) == [], text


TEMPLATE = "é $s:${x}/${u:-$k} $((x + ${u:-1})) '$t'"


def test_a_template_that_has_been_seen_stays_in_c(sharith):
    variables = variables_for(sharith)
    assert python_calls(sharith.expand, TEMPLATE, variables) == []
    assert python_calls(sharith.envsubst, TEMPLATE, variables) == []
    assert python_calls(sharith.envsubst, TEMPLATE, variables, nounset=False) == []
    for calls in (
        python_calls(sharith.Shell(variables).expand, TEMPLATE),
        python_calls(sharith.envsubst, TEMPLATE, variables, only=["x", "u", "k"]),
    ):
        assert len(calls) <= 8


def test_a_template_that_has_been_seen_needs_no_generator_on_the_fallback(monkeypatch):
    values = dict.fromkeys("sxkt", "5")
    for name, value in values.items():
        monkeypatch.setenv(name, value)
    with backends.backend("python") as sharith:
        for fill in sharith.expand, sharith.envsubst:
            for variables in variables_for(sharith), collections.OrderedDict(values), os.environ:
                assert generators_entered(fill, TEMPLATE, variables) == []


def test_an_assignment_stays_in_c(sharith):
    shell = sharith.Shell(variables_for(sharith))
    shell.declare("n", integer=True)
    for value in 5, "12", "x * a[i]":
        assert python_calls(shell.assign, "n", value) == []
        assert python_calls(shell.assign, "n", value, append=True) == []
        assert python_calls(shell.assign, "plain", value) == []


def test_a_changing_parameter_compiles_no_new_program(sharith):
    def size_after(values):
        assert [sharith.evaluate("$i + 1", {"i": i}) - 1 for i in values] == list(values)
        return backends.c_evaluator().cache_size()

    assert size_after(range(-2, 2)) == size_after([*range(-200, 200)] * 2)
    with backends.backend("python") as fallback:
        from sharith._engine.python.lexer import tokenize

        backends.clear_caches()
        assert tokenize.__code__ in code_entered(fallback.evaluate, "$i + 1", {"i": 1})
        assert tokenize.__code__ not in code_entered(fallback.evaluate, "$i + 1", {"i": -77})


def test_a_call_into_the_core_keeps_the_gil(sharith):
    """Beside a busy thread, getting it back would take a thousand times as long as the call."""
    if not getattr(sys, "_is_gil_enabled", lambda: True)():
        pytest.skip("there is no GIL")
    from sharith._engine import compile_program

    text, ticks, go = "1+" * 100_000 + "1", [], threading.Lock()
    go.acquire()
    waiter = threading.Thread(target=lambda: go.acquire() and ticks.append(1))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        waiter.start()
        go.release()
        for _ in range(20):
            compile_program(text, 0, 0)
        assert ticks == []
    finally:
        sys.setswitchinterval(interval)
        waiter.join()
