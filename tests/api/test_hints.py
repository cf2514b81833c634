import datetime
import gc
import pickle
import random
import weakref

import pytest
from support import generator


def hint(sharith, text, **variables):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, variables)
    error = caught.value
    assert error.render().endswith(f"\nhint: {error.hint}")
    assert pickle.loads(pickle.dumps(error)).hint == error.hint
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, variables, dialect="bash5.3")
    assert caught.value.hint == error.hint
    return error.hint


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("Error: not found", "text, not a number"),
        ("N/A", "text, not a number"),
        ("n/a", "text, not a number"),
        ("1h30m", "a time"),
        ("\\033[32m42", "colour codes"),
        ("no data", "text, not a number"),
        ("other is missing", "text, not a number"),
        ("/usr/bin", "text, not a number"),
        ("Europe/Paris", "text, not a number"),
        ("<html>", "text, not a number"),
        ("report.txt", "text, not a number"),
        ('{"n": 1}', "JSON"),
        ("10.0.0.1", "address"),
        ("12/08/2024", "date"),
        ("10-08", "several fields"),
        ("17000000123N", "has no %N"),
        ("1700000000.N", "has no %N"),
        ("\x1b[31mfail\x1b[0m", "colour codes"),
        ("\uff11\uff12", "FULLWIDTH DIGIT ONE"),
        ("w / h", "the divisor h is 0"),
        ("2 ** -1", "no fractions"),
        ("(5", "not a number"),
        ("@", "not a number"),
    ],
)
def test_a_value_at_fault_is_named_and_shown(sharith, value, words):
    for text, origin in [("ok + n", "n holds"), ("$ok + $n", "$n gives"), ("t[1]", "t[1] holds")]:
        advice = hint(sharith, text, ok="1", n=value, t=[0, value], other="1.5")
        assert advice.startswith(f"{origin} {value!r}")
        assert words in advice


EDITING_KEYS = ["\x08", "\x7f", "\x1b[3~", "\x1b[D", "\x1bOA", "\x1b[1;5C", "\x1b[H", "\x1b[200~"]


@pytest.mark.parametrize("key", EDITING_KEYS)
def test_an_editing_key(sharith, key):
    for value in f"{key}12", f"1{key}{key}2", f"12{key}", f"{key}12\x1b[201~":
        for text in "n * 2", "$n * 2", "10#$n", "t[0]", f"{value} * 2":
            advice = hint(sharith, text, n=value, t=[value])
            assert "an editing key got into" in advice and "read -e" in advice, advice
        for options in {"strict": True}, {"dialect": "posix"}:
            with pytest.raises(sharith.ArithError) as caught:
                sharith.evaluate("n * 2", {"n": value}, **options)
            assert "read -e" in caught.value.hint
    assert "read -e" in hint(sharith, "n * 2", n=f"08{key}")


@pytest.mark.parametrize("text", ["${s:0:${#s}-1}", "${s:0:-2} + 1", "${t:1:-3}"])
def test_a_value_too_short_for_a_length(sharith, text):
    assert "the value is too short for that length" in hint(sharith, text, s="", t="12")


@pytest.mark.parametrize(
    ("text", "value", "repeated"),
    [
        ("$t >= 0 && $t <= 2359", "0830", "$t"),
        ("t >= 0 && ${t} <= 2359", "0830", "t"),
        ("$t * $t", "1.5", "$t"),
        ("$t > 0 && ${t:-0} < 5", "0830", "$t"),
        ("t = $t + 1", "0830", None),
        ("$t * 2 + $t", "", "$t"),
        ("$t >= 0 && $tt + 10#$t + t[1]", "0830", None),
    ],
)
def test_a_fix_for_each_use(sharith, text, value, repeated):
    advice = hint(sharith, text, t=value)
    assert f"Each use of {repeated} needs that" in advice if repeated else "Each use" not in advice


def test_whatever_a_value_is_the_hint_names_it(sharith):
    source, failures = random.Random(5), 0
    bits = [*"0189aefxN#.,:-+*/%()[]?'\"$ \n\r=<!", "\x1b[m", "\xe9", "10#", "0x", "**"]
    for _ in range(500):
        value = "".join(source.choices(bits, k=source.randint(1, 6)))
        try:
            sharith.Shell({"field": value}, on_warning=len).evaluate("field + 1")
        except sharith.ArithError as error:
            assert f"field holds {value!r}" in error.hint
            failures += 1
    assert failures > 300


@pytest.mark.parametrize(
    ("text", "variables", "words"),
    [
        ("10#$a + $b", {"a": "08", "b": "09"}, "write 10#${b}"),
        ("t[i + 1]", {"t": [1, "08"]}, "t[i + 1] holds '08'"),
        ("v", {"v": "x + 1", "x": "08"}, "because v holds 'x + 1'"),
        ("10#$ns", {"ns": "N"}, "has no %N"),
        ("10#N", {}, "has no %N"),
        ("17000000123N - 5", {}, "has no %N"),
        ("$RANDOM % 6", {}, "the caller has to supply it"),
        ("$SECONDS / 60", {}, "the caller has to supply it"),
        ("$(true) / 512", {}, "sharith runs no commands"),
        ("seen[a.b]++", {}, "declare -A seen"),
        ("seen[$k]++", {"k": "08"}, "write 10#${k}"),
        ("b[y %= 10#$e]", {"e": "-1"}, "$e gives '-1'"),
        ("a[b[2 * $e]]", {"e": ""}, "$e is empty"),
        ("region == 'EU'", {}, "only numbers"),
        ("a and b", {}, "&&"),
        ("not a", {}, "&&"),
        ("a if c else b", {}, "? and :"),
        ("min(a, b)", {}, "a < b ? a : b, or allow it with the option functions="),
        ("sqrt(a)", {}, "?:"),
        ("7 // 2", {}, "whole number"),
        ("a => 1", {}, ">="),
        ("a <> 1", {}, "!="),
        ("a; b", {}, "comma"),
        ("1 # one", {}, "comment"),
        ("a * 50%", {}, "percentage"),
        ("2(a + 1)", {}, "needs a *"),
        ("order.qty", {}, "order[qty]"),
        ("$y + 2 * $x", {}, "$x is empty"),
        ("1 $op 2", {}, "$op is empty, where an operator"),
        ("ans != 0", {"ans": "ans"}, "ans holds 'ans'"),
        ("total / count", {}, "the divisor count is 0"),
        ("total % $count", {"count": "0"}, "the divisor $count is 0"),
        ("total /= 0", {}, "the divisor is zero"),
        ("a -gt 5", {}, "write >"),
        ("1 \N{MINUS SIGN} 2", {}, "(MINUS SIGN) is not ASCII: write -"),
        ("$x = 3", {"x": 2}, "write x without the $"),
        ("$i++", {"i": 2}, "write i without the $"),
        ("v", {"v": "$y"}, "the value of v is not expanded"),
        ("2 ** $n", {"n": -1}, "the exponent $n is negative"),
    ],
)
def test_other_mistakes(sharith, text, variables, words):
    assert words in hint(sharith, text, **variables)


RECORD = {
    "qty": 3,
    "tier": "silver",
    "day": "2024-11-12",
    "zip": "02134",
    "blank": "",
    "weight": 1.5,
    "due": datetime.date(2024, 1, 2),
    "thing": object(),
    "huge": 10**5000,
    "rate": {"eu": 1},
    "sizes": [1],
}


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (" ", "empty-rule", "write 1"),
        ("qty == 02134", "octal-literal", "write 2134"),
        ("1 < qty < 2", "chained-comparison", "write 1 < qty && qty < 2"),
        ("sizes[0 < qty <= 2]", "chained-comparison", "write (0 < qty && qty <= 2)"),
        ("qty & 1 == 0", "bare-comparison", "write (qty & 1) == 0"),
        ("0 != qty | 1", "bare-comparison", "write 0 != (qty | 1)"),
        ("qty > 1,500", "stray-comma", "write 1500"),
        ("qty > 1,5", "stray-comma", "no decimal mark"),
        ("qty > 1, qty < 5", "stray-comma", "&&"),
        ("qty = 3", "readonly-variable", "write qty == 3"),
        ("qty++", "readonly-variable", "qty cannot be assigned"),
        ("rate[${tier:-eu}]", "opaque-subscript", "a variable of its own"),
        ("rate[tier]", "unset-element", "write rate[$tier]"),
        ("sizes[5]", "unset-element", "sizes[5] is not set"),
        ("sizes[qty]", "unset-element", "test the subscript first"),
        ("sizes[-5]", "bad-subscript", "within the array"),
        ("sizes", "whole-array", "sizes is a list"),
        ("tier", "not-decimal", "tier holds 'silver', which is text"),
        ("sizes[$tier]", "not-decimal", "tier holds 'silver'"),
        ("day > 5", "not-decimal", "such as 20241112"),
        ("zip", "not-decimal", "zip holds '02134', which is padded"),
        ("blank", "not-decimal", "blank holds '', which is empty"),
        ("weight > 1", "wrong-type", "weight holds 1.5"),
        ("due", "wrong-type", "days or seconds"),
        ("thing", "wrong-type", "thing holds no integer"),
        ("huge", "overflow", "huge holds <an integer of 16,610 bits>"),
        ("qty ** 70", "overflow", "2**63"),
        ("1 << 64", "overflow", "shift count"),
        ("qyt", "unbound-variable", "qyt is not set"),
        ("qty == true", "unbound-variable", "write 1"),
        ("qty == gold", "unbound-variable", "compares only numbers"),
        ('tier == "gold"', "operand-expected", "compares only numbers"),
        ('qty == "3"', "operand-expected", "write 3"),
        ("$price > 1", "operand-expected", "write price without the $"),
        ("qty > 1.5", "invalid-operator", "write qty * 10 > 15"),
        ("qty > 1 AND qty < 5", "trailing-token", "&&"),
        ("qty >", "operand-expected", "is missing"),
        ("qty @ 2", "invalid-operator", "no operator"),
        ("unit cost", "trailing-token", "cannot hold a blank"),
        ("order.qty", "invalid-operator", "order[qty]"),
        ("min(qty, 1)", "trailing-token", "functions="),
        ("qty + 1 = 4", "not-a-variable", "=="),
    ],
)
def test_each_refusal_of_strict(sharith, text, code, words):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, RECORD, strict=True, readonly=True)
    assert (caught.value.code, words in caught.value.hint) == (code, True)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("qty = 3", {"readonly": True}, "write qty == 3"),
        ("1 && (t[0] = $n)", {"readonly": True}, "write t[0] == $n"),
        ("mn(1, 2)", {"functions": {"min": min, "abs": abs}}, "the functions are abs, min"),
        ("mn(1)", {"functions": {"min": min}, "strict": True}, "the functions are min"),
        ("call", {"functions": {"min": min}}, "cannot make a call"),
        ("min(1, 2)", {"nounset": True}, "bash has no functions"),
        ("1 and 2", {"nounset": True}, "&&"),
        ("word + 1", {"nounset": True}, "word holds 'abc', which is text"),
        ("RANDOM", {"nounset": True}, "the caller has to supply it"),
        ("word", {"dialect": "posix"}, "word holds 'abc'"),
        ("long", {"overflow": "raise"}, "long holds '99999999999999999999'"),
        ("$long", {"overflow": "raise"}, "$long gives '99999999999999999999'"),
        ("$n", {"expanded": True}, "write n without the $"),
    ],
)
def test_hints_that_depend_on_an_option(sharith, text, options, words):
    variables = {"n": 1, "call": "min(1, 2)", "word": "abc", "long": "9" * 20}
    for run in (sharith.evaluate, lambda text, v, **o: sharith.compile(text, **o).evaluate(v)):
        with pytest.raises(sharith.ArithError) as caught:
            run(text, variables, **options)
        assert words in caught.value.hint


def test_every_error_of_a_rule_has_a_hint(sharith):
    source, codes = generator.Arithmetic(seed=11), set()
    for _ in range(500):
        try:
            sharith.evaluate(source.text(3, damage=0.5), dict.fromkeys("xyz", 3), strict=True)
        except sharith.ArithError as error:
            assert error.hint, error
            codes.add(error.code)
    assert len(codes) > 10


def test_an_error_keeps_neither_variables_nor_functions_alive(sharith):
    class Thing:
        def __call__(self):
            return 1

    errors, thing = [], Thing()
    alive = weakref.ref(thing)
    for text in ("g()", "v"):
        try:
            sharith.evaluate(text, {"v": thing}, strict=True, functions={"f": thing})
        except sharith.ArithError as error:
            errors.append(error.with_traceback(None))
            error.__context__ = None
    del thing
    gc.collect()
    assert alive() is None
    assert [error.hint[:10] for error in errors] == ["there is n", "v holds no"]


def test_no_hint_is_made_up(sharith):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate("$x +", {"x": 1})
    assert caught.value.hint is None
    assert "hint" not in caught.value.render()


def test_a_hint_is_worked_out_late_but_from_the_values_of_then(sharith):
    variables = {"mon": "08"}
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate("$mon", variables)
    assert "hint" not in vars(caught.value)
    variables["mon"] = "1"
    assert "'08'" in caught.value.hint


@pytest.mark.parametrize(
    "value", ["1," * 400_000 + ".", "0" * 900_000 + "9", "a " * 400_000], ids=len
)
@pytest.mark.full
def test_a_huge_value_gives_a_short_message(sharith, value):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate("$v", {"v": value})
    assert len(caught.value.render()) < 1500


@pytest.mark.parametrize("text", ["unit cost * 2", "2nd + 1", "`unit cost` * 2"])
def test_a_column_with_no_valid_name(sharith, text):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.compile(text, strict=True)
    assert "rename a" in caught.value.hint


def test_thousands_in_a_call(sharith):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.compile("min(x, 5,000)", strict=True, functions={"min": min})
    assert caught.value.hint == "a comma does not mark thousands: leave it out"
