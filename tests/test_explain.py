import types

import pytest


def test_the_parts_of_an_explanation(sharith):
    variables = {"n": "2", "area": "w * 3", "w": 1, "t": [5]}
    explanation = sharith.explain("t[0] = w ? 1 << $n + area : y++", variables)
    assert isinstance(explanation, sharith.Explanation)
    assert explanation.expanded == "t[0] = w ? 1 << 2 + area : y++"
    assert explanation.grouping == "(t[0] = (w ? (1 << (2 + area)) : (y++)))"
    assert explanation.steps == (
        ("w", 1, 0),
        ("w", 1, 1),
        ("1 * 3", 3, 1),
        ("area", 3, 0),
        ("2 + 3", 5, 0),
        ("1 << 5", 32, 0),
        ("1 ? 32 : ...", 32, 0),
        ("t[0] = 32", 32, 0),
    )
    assert (explanation.skipped, explanation.changes) == (("y++",), {"t[0]": (5, 32)})
    assert (explanation.value, explanation.error) == (32, None)
    assert variables == {"n": "2", "area": "w * 3", "w": 1, "t": [5]}


def test_an_error_keeps_the_steps_before_it(sharith):
    explanation = sharith.explain("x = 2 * 3, x / 0")
    assert [step.text for step in explanation.steps] == ["2 * 3", "x = 6", "x"]
    assert (explanation.value, type(explanation.error)) == (None, sharith.DivisionByZeroError)
    assert "x: unset -> 6" in str(explanation)
    assert "division by 0" in str(explanation)


def test_options_and_read_only_mappings_count(sharith):
    assert isinstance(sharith.explain("x", nounset=True).error, sharith.UnboundVariableError)
    frozen = types.MappingProxyType({})
    assert isinstance(sharith.explain("x = 1", frozen).error, sharith.ReadonlyVariableError)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2^10", "exclusive or"),
        ("-2**2", "minus sign binds before **"),
        ("010", "octal"),
        ("padded", "010, in padded, is octal"),
        ("1,5", "comma"),
        ("1<<2+3", "bind before <<"),
        ("a&1==0", "comparison binds before &"),
        ("1<a<5", "second comparison"),
        ("a=10?1:2", "== compares"),
        ("~(a>1)", "logical not"),
        ("2**63", "wraps"),
        ("max++", "wraps"),
        ("max*=2", "wraps"),
        ("-(-max-1)", "wraps"),
        ("huge", "wraps"),
        ("99999999999999999999", "wraps"),
        ("1<<64", "modulo 64"),
        ("7/2", "truncated"),
        ("-7%3", "sign of the dividend"),
        ("typo+1", "typo is unset"),
        ("$typo+1", "$typo is empty"),
    ],
)
def test_surprises(sharith, text, words):
    variables = {"a": 2, "padded": "010", "max": 2**63 - 1, "huge": 2**64}
    (note,) = sharith.explain(text, variables).notes
    assert words in note


@pytest.mark.parametrize(
    "text", ["6/2", "07", "(1<<2)+3", "(a&1)==0", "-(2**2)", "a++, a", "0 && u"]
)
def test_ordinary_text_gets_no_note(sharith, text):
    assert sharith.explain(text, {"a": 2}).notes == ()


def test_negative_subscripts_after_many_assignments(sharith):
    text = ",".join(f"a[{i}]={i},a[-1]" for i in range(8000))
    assert sharith.explain(text).value == 7999


def test_a_long_text_is_shown_in_part(sharith):
    explanation = sharith.explain("+".join(["1"] * 20_000))
    assert (explanation.value, len(explanation.steps)) == (20_000, 19_999)
    assert len(str(explanation)) < 10_000
