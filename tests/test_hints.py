import pickle
import re

import pytest
from support.bash import run_bash
from support.outcomes import Case


def hint(sharith, text, **variables):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, variables)
    error = caught.value
    assert error.render().endswith(f"\nhint: {error.hint}")
    assert pickle.loads(pickle.dumps(error)).hint == error.hint
    return error.hint


# A value, words of the cause, and what bash gives for the fix that the hint spells out.
BAD_VALUES = [
    ("09", "octal", 9),
    ("-08", "octal", -8),
    ("7.25", "fraction", 7),
    ("51,091", "decimal comma", 51),
    ("22.10.1", "dotted version", 22),
    ("640K", "unit suffix", 640),
    ("50%", "unit suffix", 50),
    ("96\r", "carriage return", 96),
    ("3\n0", "more than one line", 3),
    ('"11"', "quotes", None),
    ("1e6", "scientific", None),
    ("08:30", "time", None),
    ("1f", "hexadecimal", None),
    ("1f3", "hexadecimal", None),
    ("no data", "several words", None),
]


@pytest.mark.parametrize(("value", "cause", "fixed"), BAD_VALUES)
@pytest.mark.parametrize("text", ["ok + field", "$ok + $field", ' $ok + "${field}" * 1'])
def test_a_bad_value_is_named_with_a_fix_that_works(sharith, text, value, cause, fixed):
    advice = hint(sharith, text, ok="1", field=value)
    assert re.match(r"\W*field", advice)
    assert cause in advice
    if fixed is not None:
        fix = re.findall(r"(?:-?10#)?\$\{field[^}]*\}", advice.partition("which is")[2])[0]
        (outcome,) = run_bash([Case([("evaluate", [fix], {})], {"field": value})])
        assert outcome.results == [str(fixed)] == [str(sharith.evaluate(fix, {"field": value}))]


@pytest.mark.parametrize(
    ("text", "variables", "words"),
    [
        ("10#$a + $b", {"a": "08", "b": "09"}, "write 10#${b}"),
        ("t[i + 1]", {"t": [1, "08"]}, "t[i + 1] holds '08'"),
        ("09 + 1", {}, "write 10#09"),
        ("price * 0.9", {}, "x * 9 / 10"),
        ("4K", {}, "4 * 1024"),
        ("$1 * 2", {}, "write ${1:-0}"),
        ("region == 'EU'", {}, "only numbers"),
        ("a and b", {}, "&&"),
        ("not a", {}, "&&"),
        ("a if c else b", {}, "? a : b"),
        ("min(a, b)", {}, "no functions"),
        ("7 // 2", {}, "whole number"),
        ("a => 1", {}, ">="),
        ("a <> 1", {}, "!="),
        ("a; b", {}, "comma"),
        ("1 # one", {}, "comment"),
        ("df.price", {}, "only letters"),
        ("'1' + 2", {}, "in quotes"),
        ("$x * 2", {}, "$x is empty"),
        ("$y + 2 * $x", {}, "$x is empty"),
        ("10#$n + 1", {"n": ""}, "10#${n:-0}"),
        ("10#$n", {"n": "-5"}, "${n%%[0-9]*}10#${n#[-+]}"),
        ("10#-5", {}, "-10#5"),
        ("ans != 0", {"ans": "ans"}, "ans holds 'ans'"),
        ("total / count", {}, "the divisor count is 0"),
        ("total % $count", {"count": "0"}, "the divisor $count is 0"),
        ("total /= 0", {}, "the divisor is zero"),
        ("a -gt 5", {}, "write >"),
        ("1 \N{MINUS SIGN} 2", {}, "MINUS SIGN"),
        ("$x = 3", {"x": 2}, "leave out any $"),
        ("v", {"v": "$y"}, "the value of v is not expanded"),
        ("2 ** -1", {}, "no fractions"),
    ],
)
def test_other_mistakes(sharith, text, variables, words):
    assert words in hint(sharith, text, **variables)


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
def test_a_huge_value_gives_a_short_message(sharith, value):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate("$v", {"v": value})
    assert len(caught.value.render()) < 1500
