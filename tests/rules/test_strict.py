"""strict=True"""

import dataclasses
import pickle
import random
from collections import namedtuple

import pytest
from support import generator, listed_names
from support.recording import LAZY_METHODS, recording_store

REFUSED_TEXTS = {
    "empty-rule": ["", " \n"],
    "octal-literal": ["zip == 02134", "00", "0 && 07", "rate[010]"],
    "chained-comparison": ["1 < qty < 2", "a == b == c", "0 < a == 5", "a ? 1 : 0 <= b <= 9"],
    "bare-comparison": ["flags & 1 == 0", "a == 1 | b", "a < 1 & b < 2 ^ c", "(a > 1) + 1 & b > 1"],
    "stray-comma": ["total > 1,500", "x = 1,500", "a, b", "x = 1, a, b", "t[i, 2]"],
    "opaque-subscript": ["a[${!p}]", "a[x$n]", "a[$(cmd)]", "a[${n:-y}]", "a[$n$n]", 'a["x"$n]'],
    "operand-expected": ["$price", 'tier == "gold"', "x = 1, 1 +"],
}


@pytest.mark.parametrize(
    ("code", "text"), [(code, text) for code, texts in REFUSED_TEXTS.items() for text in texts]
)
def test_a_slip_is_refused_before_anything_runs(sharith, code, text):
    store = recording_store(sharith, {})
    calls = sharith.compile, sharith.parse, lambda *a, **k: sharith.evaluate(*a, store, **k)
    for call in (*calls, lambda text, strict: sharith.Shell(store, strict=strict).let(text)):
        with pytest.raises(sharith.ArithError) as caught:
            call(text, strict=True)
        assert caught.value.code == code
        assert caught.value.hint or text.endswith("+")
    assert store.log == []
    assert sharith.explain(text, strict=True).error.code == code


@pytest.mark.parametrize(
    "text",
    [
        *("0", "0x10", "10#08", "a >= 1 & a < 5 | a >= 9", "(a & 1) == 0", "(a > 1) & b", "a ^ b"),
        *("(a > 1) & b < 2", "(0 < a) < 2", "a < 1 == b < 1", "x = 1, x + 1", "x++, y = 2, x"),
        *("t[x++], 1", "t[a - 2]", "m[key]", "m[$name]", 'm["$name"]', "m['01']", "t[$x]", "low"),
    ],
)
def test_a_sound_rule_has_the_value_that_it_has_in_bash(sharith, text):
    def variables():
        arrays = {"t": [7, "8"], "m": {"key": 1, "01": 2}}
        return arrays | {"a": 3, "b": True, "x": "0", "name": "key", "low": str(-(2**63))}

    expected = sharith.evaluate(text, variables(), expanded=True)
    assert sharith.compile(text, strict=True, readonly=False).evaluate(variables()) == expected


@pytest.mark.parametrize("text", ["qty = 3", "0 && qty++", "t[qty += 1]"])
def test_readonly_refuses_any_assignment_at_once(sharith, text):
    with pytest.raises(sharith.ReadonlyVariableError) as caught:
        sharith.compile(text, strict=True, readonly=True)
    assert caught.value.name == "qty"


@pytest.mark.parametrize(
    ("text", "value", "code"),
    [
        *[
            ("v", text, "not-decimal")
            for text in ("", "02134", "2024-11-12", " 1", "+1", "-0", "x")
        ],
        *[("v", value, "wrong-type") for value in (1.5, b"1", (1,))],
        ("v[1]", {1: 5}, "wrong-type"),
        ("v[0]", [1.5], "wrong-type"),
        ("v[0]", ["x"], "not-decimal"),
        ("t[$v]", "x", "not-decimal"),
        ("v", "9" * 19, "overflow"),
        ("v", 2**63, "overflow"),
        ("v", None, "unbound-variable"),
        ("v", [1], "whole-array"),
        ("t[$v]", [0], "whole-array"),
        ("m[${v}]", {"0": "k"}, "whole-array"),
        ("v += 1", {"0": 1}, "whole-array"),
        ("v[1]", [1], "unset-element"),
        ("v[k]++", {"j": 1}, "unset-element"),
        ("v[1]", 5, "unset-element"),
        ("v[-2]", [1], "bad-subscript"),
        ("v[-2] = 1", [1], "bad-subscript"),
        ("v[] = 1", [1], "bad-subscript"),
        ("v[@]", [1], "bad-subscript"),
    ],
)
def test_a_bad_value_is_refused_by_name_when_it_is_read(sharith, text, value, code):
    variables = {"v": value, "x": 0, "t": [1], "m": {"k": 1}}
    assert sharith.evaluate(f"x && ({text})", variables, strict=True, readonly=False) == 0
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(
            text, variables, strict=True, readonly=False, nounset=False, overflow="wrap"
        )
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (error.code, error.name) == (code, "v")
        assert isinstance(error, TypeError) == (code == "wrong-type")
        assert "v" in str(error)
        assert error.hint


@pytest.mark.parametrize("text", ['t["010"]', 't["0 < 1 < 2"]', 't[""]', "t[$x +]"])
def test_what_is_refused_in_an_expanded_subscript_arose_there(sharith, text):
    with pytest.raises(sharith.ArithSyntaxError) as caught:
        sharith.evaluate(text, {"t": [1], "x": 0}, strict=True)
    assert caught.value.in_subscript


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("t[t[t[x\\$n]]]", "opaque-subscript"),
        ("t[t[t[\\$x\\0]]]", "opaque-subscript"),
        ("t[t[t[x-$neg]]]", "trailing-token"),
        ('t["t["x-$neg"]"]', "trailing-token"),
    ],
)
def test_an_expansion_makes_no_new_name_or_assignment(sharith, text, code):
    variables = {"t": [0], "n": 0, "neg": -1, "x": 0, "x0": 0}
    with pytest.raises(sharith.ArithError) as caught:
        sharith.compile(text, strict=True, readonly=False).evaluate(variables)
    assert (caught.value.code, caught.value.in_subscript, variables["x"]) == (code, True, 0)


def test_a_template_ignores_it(sharith):
    assert sharith.Shell({"v": "010"}, strict=True).expand("$unset$((v, 1 < 2 < 3)) $v") == "1 010"


def test_reads_and_writes_are_complete(sharith):
    source, accepted = generator.Expansions(seed=9), 0
    source.expansion = lambda depth: source.variable(depth)
    for _ in range(1500):
        try:
            rule = sharith.compile(source.text(2), strict=True, readonly=False)
        except sharith.ArithError:
            continue
        store = recording_store(sharith, source.variables())
        accepted += 1
        try:
            rule.evaluate(store)
        except sharith.ArithError:
            accepted -= 1
        for method, name, *_ in store.log:
            if method in LAZY_METHODS:
                assert name in (rule.writes if "set" in method else rule.reads | rule.writes), rule
    assert accepted > 200


@pytest.mark.parametrize("count", [1500, pytest.param(30_000, marks=pytest.mark.full)])
def test_hostile_text_reaches_only_the_names_that_it_lists(sharith, count):
    source, reached = random.Random(count), []
    for _ in range(count):
        options = source.choice([{}, {"readonly": True}, {"functions": listed_names.FUNCTIONS}])
        text = listed_names.hostile_text(source)
        reached += listed_names.check_listed_names(sharith, text, **options) or []
    assert reached.count("secret") > count / 100


@pytest.mark.parametrize(
    ("text", "reads", "writes"),
    [
        ("rate[$salary#]", "rate salary", ""),
        ("rate[$api_key@]", "rate api_key", ""),
        ("rate[api_key()]", "rate api_key", ""),
        ("rate[min(a, 1)] + min(b, t[min[0](1)])", "rate a b t min", ""),
        ("t[a[sal\\ary] + $x]", "t a salary x", ""),
        ("t[secret $neg]", "t secret neg", ""),
        ("order['qty'] * t[order['size']]", "order t", ""),
        ("m[${a:-1}$b#]", "m a b", ""),
        ("order[qty]", "order qty", ""),
        ("t[order['qty'] + $x]", "t order qty x", ""),  # bash takes these quotes out
        ("m['a~b'] + t[u[i-$n]]", "m t u i n", ""),
        ("m[']'] = t[n[']'] = 0x1f]", "t n", "m n"),
    ],
)
def test_the_names_of_a_strict_rule(sharith, text, reads, writes):
    rule = sharith.compile(text, strict=True, readonly=False, functions={"min": min})
    assert (rule.reads, rule.writes) == (set(reads.split()), set(writes.split()))


@pytest.mark.parametrize(
    ("text", "reads", "writes"),
    [
        ("${price:+secret}", "price secret", ""),
        ("${u:-y=5}", "u", "y"),
        ("${u:-${v:-y}}++", "u v y", "y"),
        ("${u/1/y} + ${u#z} + ${u:?oops}", "u y", ""),
        ("1 $op x", "op x", ""),
        ("x$n + 08 $op y.z", "n op y z", ""),
        ("--a[b[i]--] + m[k k]", "a b i m k", "a b"),
    ],
)
def test_visible_names(sharith, text, reads, writes):
    rule = sharith.compile(text)
    assert (rule.reads, rule.writes) == (set(reads.split()), set(writes.split()))


class Model:
    def model_dump(self):
        return {}


@pytest.mark.parametrize(
    ("record", "advice"),
    [
        (dataclasses.make_dataclass("Order", ["qty"])(1), r"dataclasses\.asdict"),
        (namedtuple("Order", "qty")(1), "_asdict"),
        (Model(), "model_dump"),
        (type("Order", (), {})(), "vars"),
    ],
)
def test_a_record_is_told_what_to_pass(sharith, record, advice):
    for call in sharith.compile("qty").evaluate, sharith.Shell:
        with pytest.raises(TypeError, match=advice):
            call(record)


def test_the_target_of_a_nameref_may_take_its_key_from_an_element(sharith):
    shell = sharith.Shell({"t": ["k"], "m": {"k": 7}}, strict=True)
    shell.declare("r", "m[${t[0]}]", nameref=True)
    assert shell.evaluate("r") == 7
