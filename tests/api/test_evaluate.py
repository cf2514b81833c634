"""evaluate, compile, their options and their errors."""

import contextlib
import copy
import gc
import pickle
import sys
import warnings

import pytest
from support import backends

MIN, MAX = -(2**63), 2**63 - 1


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(2**40 + 16#ff) % 1000", 31),
        ("9223372036854775807 + 1", MIN),
        ("-9223372036854775808 / -1", MIN),
        ("-9223372036854775808 % -1", 0),
        ("-7 / 2", -3),
        ("-7 % 3", -1),
        ("1 << 65", 2),
        ("3 ** 9223372036854775807", pow(3, MAX, 2**64) - 2**64),
        ("0 && 2 ** -1", 0),
        ("", 0),
    ],
)
def test_values(sharith, text, value):
    for result in sharith.evaluate(text), sharith.compile(text).evaluate():
        assert result == value
        assert type(result) is int


def test_assignments_before_an_error_stay(sharith):
    variables = {"i": 1}
    with pytest.raises(sharith.ArithSyntaxError):
        sharith.evaluate("i += 2, j = i, 1 +", variables)
    assert variables == {"i": 3, "j": 3}


def test_error_fields(sharith):
    with pytest.raises(sharith.DivisionByZeroError) as caught:
        sharith.evaluate("1 + v", {"v": "8 / 0 + 1"})
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert type(error) is sharith.DivisionByZeroError
        assert str(error) == '8 / 0 + 1: division by 0 (error token is "0 + 1")'
        assert (error.reason, error.expression) == ("division by 0", "8 / 0 + 1")
        assert (error.token, error.position) == ("0 + 1", 4)
        assert error.render().splitlines()[1:3] == ["  8 / 0 + 1", "      ^"]


def test_error_classes(sharith):
    assert {ValueError, ArithmeticError} <= set(sharith.ArithError.__mro__)
    assert issubclass(sharith.DivisionByZeroError, ZeroDivisionError)
    assert issubclass(sharith.ArithOverflowError, OverflowError)


@pytest.mark.parametrize("char", ["\0", "\ud800", "é", "\x0e", "\N{MINUS SIGN}", "\x1b"])
def test_illegal_characters(sharith, char):
    for text, variables in [(f"1 + {char}2", {}), ("v", {"v": f"1 + {char}2"})]:
        with pytest.raises(sharith.ArithSyntaxError, match="operand expected") as caught:
            sharith.evaluate(text, variables)
        assert (caught.value.position, caught.value.token) == (4, f"{char}2")
        assert all(line.isprintable() for line in caught.value.render().splitlines())


@pytest.mark.parametrize("text", [b"1", 1, None, ["1"]])
def test_text_must_be_a_str(sharith, text):
    for function in sharith.evaluate, sharith.compile, sharith.expand, sharith.Shell().evaluate:
        with pytest.raises(TypeError, match="must be a str"):
            function(text)


@pytest.mark.parametrize(
    "options", [{"dialect": "zsh"}, {"overflow": True}, {"max_work": 0}, {"max_work": 1.5}]
)
def test_a_bad_option_is_named(sharith, options):
    for function in sharith.evaluate, sharith.compile:
        with pytest.raises((ValueError, TypeError), match=next(iter(options))):
            function("1", **options)


def test_an_equal_option_of_another_type_is_not_served_from_the_cache(sharith):
    assert sharith.evaluate("1", max_work=500) == 1
    with pytest.raises(TypeError, match="max_work"):
        sharith.evaluate("1", max_work=500.0)


OVERFLOWS = "max+1 min-1 -min min/-1 max*2 2**63 1<<63 1<<64 1>>-1 1>>64 max++ --min max+=1 huge"


@pytest.mark.parametrize(
    "text", [*OVERFLOWS.split(), "9223372036854775808", "0xffffffffffffffff", "$huge", "text"]
)
def test_overflow_can_raise(sharith, text):
    variables = {"max": MAX, "min": MIN, "huge": 2**64, "text": str(2**64)}
    with pytest.raises(sharith.ArithOverflowError):
        sharith.evaluate(text, variables, overflow="raise")
    assert (variables["max"], variables["min"]) == (MAX, MIN)


@pytest.mark.parametrize(
    "text", ["-9223372036854775808", "min%-1", "(-2)**63", "-1<<63", "max-1+1", "0&&max+1", "$min"]
)
def test_what_fits_does_not_overflow(sharith, text):
    variables = {"max": MAX, "min": MIN}
    assert sharith.evaluate(text, variables, overflow="raise") == sharith.evaluate(text, variables)


def test_nounset(sharith):
    assert sharith.evaluate("0 && x, e", {"e": ""}, nounset=True) == 0
    for text in "x", "$x", "x += 1":
        with pytest.raises(sharith.UnboundVariableError, match=r"^x: unbound variable$"):
            sharith.evaluate(text, nounset=True)


@pytest.mark.parametrize("text", ["x = 1", "x++", "v", "a[0] = 2", "${n:=1}", "a[x++]", "$((x=1))"])
def test_readonly_changes_nothing(sharith, text):
    variables = {"x": 0, "v": "x = 5", "a": [1]}
    with pytest.raises(sharith.ReadonlyVariableError):
        sharith.evaluate(text, variables, readonly=True)
    assert variables == {"x": 0, "v": "x = 5", "a": [1]}


def test_expanded_text_is_not_expanded_again(sharith):
    with pytest.raises(sharith.ArithSyntaxError, match="operand expected"):
        sharith.evaluate("$x", {"x": 1}, expanded=True)


@pytest.mark.parametrize("text", ["1 +", "0 && (1", "08", "${x", "${x@P}", '"1" 2', "1 = 2"])
def test_compile_refuses_bad_syntax_at_once(sharith, text):
    with pytest.raises((sharith.ArithSyntaxError, sharith.ExpansionError)):
        sharith.compile(text)


def test_compile_leaves_the_rest_to_evaluate(sharith):
    assert sharith.compile("1 $op 2").evaluate({"op": "+"}) == 3
    rule = sharith.compile("1 / 0")
    with pytest.raises(ZeroDivisionError):
        rule.evaluate()


@pytest.mark.parametrize(
    ("text", "reads", "writes"),
    [
        ("total = price * qty", "price qty", "total"),
        ("a[i++] += b[j], --k", "a i b j k", "a i k"),
        ("a[0] = x == 16#ff", "x", "a"),
        ("${n:=$d} + $((m = 1)) + ${#s}", "n d s", "n m"),
    ],
)
def test_reads_and_writes(sharith, text, reads, writes):
    rule = sharith.compile(text)
    assert (rule.text, rule.reads, rule.writes) == (text, set(reads.split()), set(writes.split()))


def test_an_expression_pickles_with_its_options(sharith):
    rule = sharith.compile("x * 2", overflow="raise")
    for twin in pickle.loads(pickle.dumps(rule)), copy.deepcopy(rule):
        assert twin == rule != sharith.compile("x * 2")
        assert repr(twin) == "sharith.compile('x * 2', overflow='raise')"
        with pytest.raises(OverflowError):
            twin.evaluate({"x": MAX})


def test_a_warning_points_at_the_caller_and_is_not_remembered(sharith):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        assert sharith.evaluate("a[-9] + 1", {"a": [1]}) == 1
    (warning,) = caught
    assert (warning.category, warning.filename) == (sharith.ArithWarning, __file__)
    assert str(warning.message) == "a: bad array subscript"
    assert not any("subscript" in str(key) for key in globals().get("__warningregistry__", ()))


def test_calls_leak_no_objects(sharith):
    def calls(count):
        for i in range(count):
            variables = {"x": 10**9, "v": f"x + {i}", "a": [10**9], "m": {"k": str(i)}}
            assert sharith.evaluate("x++, new = v + a[0]++ + m[k]--, 7", variables) == 7
            with contextlib.suppress(ZeroDivisionError):
                sharith.evaluate("x++, other = a[0]++, " * 9 + "1 / 0", variables)
        backends.clear_caches()
        gc.collect()
        return sys.getallocatedblocks()

    before = calls(200)
    assert calls(1000) - before < 300
