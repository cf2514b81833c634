"""`${name:-1}` in a strict rule."""

import pickle
import random

import pytest
from support.recording import LAZY_METHODS, recording_store

RECORD = {"qty": 4, "none": None, "empty": "", "text": "x + 1", "minus": -5, "city": "Ede", "z": 1}
RECORD |= {"fee": {"Ede": 3, "Oss": None, "Urk": "", "0": 8, "Ede-": 6}, "rate": [7, 9], "x": 1}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("${qty:-1}", 4),
        *[(f"${{{name}:-1}}", 1) for name in ("absent", "none", "empty")],
        ("${absent:--2} + ${absent:-+3} * ${absent:-0x10}", 46),
        ("${absent:--9223372036854775808}", -(2**63)),
        ("x-${minus:-0} - -${absent:--1}", 5),
        ("${fee[$city]:-0} + ${fee['Ede']:-0} + ${fee[Ede]:-0}", 9),
        *[(f"${{fee[{key}]:-2}}", 2) for key in ("Oss", "Urk", "Ams", "$absent", "$empty", "$qty")],
        ("${fee[$city-$empty]:-2} + ${fee[$city-$none]:-2}", 8),
        ("${rate[z]:-2} + ${rate[$z]:-2} + ${rate[-1]:-2}", 27),
        *[(f"${{rate[{index}]:-2}}", 2) for index in ("qty", "none", "$none", "empty", "-9")],
        ("rate[${none:-0}] + rate[1 - ${z:-0}] + rate[${rate[5]:-1}]", 23),
        ("fee[${city:-0}] + fee[${none:-0}] + fee[${fee[$absent]:-0}]", 19),
        ("max(${qty:-0}, ${rate[min(z, 0)]:-0})", 7),
        ("0 && ${text:-1}", 0),
    ],
)
def test_values(sharith, text, value):
    options = {"strict": True, "functions": {"min": min, "max": max}}
    rule = sharith.compile(text, **options)
    store = recording_store(sharith, RECORD)
    assert rule.evaluate(dict(RECORD)) == rule.evaluate(store) == value
    assert {name for method, name, *_ in store.log if method in LAZY_METHODS} <= rule.reads
    assert pickle.loads(pickle.dumps(rule)).evaluate(RECORD) == value
    assert sharith.evaluate(text, RECORD, **options) == value
    assert sharith.Shell(RECORD, **options).evaluate(text) == value
    assert sharith.explain(text, RECORD, **options).value == value


@pytest.mark.parametrize(
    ("text", "code", "name"),
    [
        ("${text:-1}", "not-decimal", "text"),
        ("${rate:-1}", "whole-array", "rate"),
        ("${rate[$rate]:-1}", "whole-array", "rate"),
        ("${absent[$city]:-1}", "unbound-variable", "absent"),
        ("fee[${absent[1]:-0}]", "unbound-variable", "absent"),
        ("${rate[absent + 1]:-1}", "unbound-variable", "absent"),
        ("${rate[$city]:-1}", "not-decimal", "city"),
        ("${rate[minus]:-1}", "bad-subscript", "rate"),
        ("${rate[@]:-1}", "bad-subscript", "rate"),
        ("${price:-1}", "wrong-type", "price"),
    ],
)
def test_any_other_value_is_checked(sharith, text, code, name):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, RECORD | {"price": 1.5}, strict=True)
    assert (caught.value.code, caught.value.name) == (code, name)


@pytest.mark.parametrize("around", ["{}", "rate[{}]"])
@pytest.mark.parametrize(
    "text",
    [
        "${x:-y}",
        "${x:-}",
        "${x-1}",
        "${x:=1}",
        "${x:+1}",
        "${x:-1+1}",
        "${x:-$y}",
        "${x:-010}",
        "${x:-08}",
        "${x:-1",
        "${1:-1}",
        "${#x:-1}",
        "${!x:-1}",
        "${x:-9223372036854775808}",
        "${rate[x$y]:-1}",
        "${rate[0<x<2]:-1}",
        "${rate[x=1]:-1}",
        "${x:---1}",
        "${rate[1]}",
        "${rate[1:-1}",
    ],
)
def test_no_other_expansion_is_allowed(sharith, around, text):
    with pytest.raises(sharith.ArithError):
        sharith.compile(around.format(text), strict=True)


@pytest.mark.parametrize("text", ["${x:-1} = 2", "${x:-1}++", "y${x:-1}", "10#${x:-1}"])
def test_a_default_is_a_whole_operand(sharith, text):
    with pytest.raises(sharith.ArithSyntaxError):
        sharith.compile(text, strict=True, readonly=False)


def test_names_tree_notes_and_hints(sharith):
    text = "${fee[$city]:-0} / 100 * ${qty:-1}"
    rule = sharith.compile(text, strict=True)
    assert (rule.reads, rule.writes) == ({"fee", "city", "qty"}, set())
    assert rule.notes[0].endswith("write ${fee[$city]:-0} * ${qty:-1} / 100")
    assert str(sharith.parse(text, strict=True)) == "((${fee[$city]:-0} / 100) * ${qty:-1})"
    assert sharith.explain("${qty:-1}", strict=True).steps == (("${qty:-1}", 1, 0),)
    assert "${qty:-1}" in sharith.explain("${qty:-x}", strict=True).error.hint
    fix = sharith.explain("fee[$text]", RECORD, strict=True).error.hint.partition("as in ")[2]
    assert sharith.evaluate(fix, RECORD, strict=True) == 0


def test_posix_mode_has_it_but_for_arrays(sharith):
    assert sharith.evaluate("${x:-3} * 2", strict=True, dialect="posix") == 6
    assert sharith.explain("${x[1]:-3}", strict=True, dialect="posix").error.code == "not-posix"


def test_it_gives_what_the_expansion_gives_without_strict(sharith):
    source = random.Random(3)
    operands = ["${qty:-1}", "${none:-12}", "${fee[$city]:-0}", "${fee[Oss]:--3}", "${rate[z]:-0}"]
    operands += ["${rate[qty]:-0x1f}", "rate[${none:-1}]", "x", "${empty:-+2}"]
    for _ in range(200):
        operators = source.choices(["+", "*", "-", "&&", "||"], k=3)
        text = " ".join(f"{source.choice(operands)} {each}" for each in operators) + " qty"
        assert sharith.evaluate(text, RECORD, strict=True) == sharith.evaluate(text, RECORD), text


@pytest.mark.parametrize(
    ("text", "value"),
    [("${m[$key]:-9}", 4), ("${m[$none]:-9}", 9), ("${number:-9}", 1), ("${t[$number]:-9}", 6)],
)
def test_a_default_follows_namerefs(by_route, text, value):
    shell = by_route.Shell({"m": {"a": 4}, "t": [5, 6], "k": "a", "n": 1}, strict=True)
    for name, target in ("key", "k"), ("none", "unset"), ("number", "n"):
        shell.declare(name, target, nameref=True)
    assert shell.evaluate(text) == value


@pytest.mark.parametrize(("target", "value"), [("n", 5), ("unset", 6), ("t[0]", 7), ("t[9]", 6)])
def test_a_default_in_a_key_follows_namerefs(by_route, target, value):
    shell = by_route.Shell({"m": {"1": 5, "2": 6, "3": 7}, "t": [3], "n": 1}, strict=True)
    shell.declare("r", target, nameref=True)
    assert shell.evaluate("m[${r:-2}]") == value
