import fractions
import types

import pytest
from support import generator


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
        ("10^a", "exclusive or"),
        ("a^2 + 1", "exclusive or"),
        ("1,5", "comma"),
        ("a > 1,500", "write 1500"),
        ("a > 1,500,000", "write 1500000"),
        ("listed", "the value of listed"),
        ("0 && a & 1 == 0", "write (a & 1) == 0"),
        ("1 || 2^10", "exclusive or"),
        ("1 ? 2 : 010", "octal"),
        ("~one && a", "logical not"),
        ("(~one) ? 1 : 2", "logical not"),
        ("RANDOM % 6", "the caller has to supply it"),
        ("word", "abc, in the value of word, is unset"),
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
    variables |= {"one": 1, "listed": "1,500", "word": "abc"}
    (note,) = sharith.explain(text, variables).notes
    assert words in note


@pytest.mark.parametrize(
    "text",
    [
        *["6/2", "07", "(1<<2)+3", "(a&1)==0", "-(2**2)", "a++, a", "0 && u"],
        *["a>0 & b==0", "a>=1 & a<5 | a>=9", "a<b == b<a"],
        *["a^b", "$a ^ $b", "a ^ 1", "a ^ 0xff", "(a ^ 2) & 7", "a ^= 2"],
        *["a &= ~MASK", "a & ~(b>1)", "a = ~MASK"],
        *["a + b >> 1", "a >> 32-b", "a & 0777", "$minus ** 2", "a = $b ? 1 : 2", "1 ${u:++1}"],
    ],
)
def test_ordinary_text_gets_no_note(sharith, text):
    assert sharith.explain(text, {"a": 2, "b": 10, "MASK": 1, "minus": -2}).notes == ()


def test_calls_are_steps(sharith):
    functions = {"min": min, "one": lambda: 1}
    explanation = sharith.explain("min (one(), -2 * 3) || min(4, 5)", functions=functions)
    assert explanation.grouping == "(min(one(), ((-2) * 3)) || min(4, 5))"
    steps = [step.text for step in explanation.steps]
    assert steps == ["one()", "(-2) * 3", "min(1, (-6))", "(-6) || ..."]
    assert explanation.skipped == ("min(4, 5)",)


def test_the_grouping_is_that_of_the_tree(sharith):
    source, compared = generator.Arithmetic(seed=3), 0
    for _ in range(500):
        text = source.text(4, damage=0.1)
        grouping = sharith.explain(text, expanded=True).grouping
        if grouping is not None:
            assert grouping == str(sharith.parse(text, expanded=True))
            compared += 1
    assert compared > 300


@pytest.mark.parametrize("text", ["v = 1", "v += v", "t[0] = $v", "q = 1", "v / 0", "f(v)"])
@pytest.mark.parametrize("options", [{}, {"overflow": "raise"}, {"strict": True}])
def test_huge_integers_can_be_shown(sharith, text, options):
    huge = 10**5000
    variables = {"v": huge, "t": [-huge], "q": fractions.Fraction(huge, 3)}
    explanation = sharith.explain(text, variables, functions={"f": lambda n: huge}, **options)
    assert len(str(explanation)) < 1000
    assert repr(explanation).startswith(f"Explanation(text={text!r}")
    assert all(old in (huge, -huge, variables["q"]) for old, _ in explanation.changes.values())


def test_a_long_sum_takes_little_more_memory_than_its_steps(sharith):
    text = "+".join(["1"] * 5000)
    sharith.explain(text)  # the program is cached
    tracemalloc = pytest.importorskip("tracemalloc", exc_type=ImportError)  # PyPy has none
    tracemalloc.start()
    try:
        sharith.explain(text)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200 * len(text)


@pytest.mark.full
def test_negative_subscripts_after_many_assignments(sharith):
    text = ",".join(f"a[{i}]={i},a[-1]" for i in range(8000))
    assert sharith.explain(text).value == 7999


def test_a_long_text_is_shown_in_part(sharith):
    explanation = sharith.explain("+".join(["1"] * 20_000))
    assert (explanation.value, len(explanation.steps)) == (20_000, 19_999)
    assert len(str(explanation)) < 10_000
