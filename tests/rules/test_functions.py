"""functions={name: callable}"""

import pickle

import pytest

FUNCTIONS = {"min": min, "max": max, "abs": abs, "total": lambda *numbers: sum(numbers)}
VARIABLES = {"a": 3, "b": -4, "t": [5, 6], "min": 9, "f": "1 + 1", "m": {"f(1)": 2}, "k": "a]"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("max(abs(b), a) * -min(a, b, 0)", 16),
        ("total() + total (1)\n+ total(1, (2, 3), a ? 4, 5 : 6)", 10),
        ("min(min, 10) + min", 18),
        ("t[min(a, 1)] + ${t[min(a, 0)]} + $((abs(b)))", 15),
        ("min($a, $f) + t[min($a, 1)] + t[abs($f - 2)]", 13),
        ("m[$k] + t[t[abs(0)] - abs(b)] + m[f(1)] + abs($f)", 10),
        ("total(a++, a++ * 10, a = 100)", 143),
        ("total(" + ",".join(["1"] * 70_000) + ")", 70_000),
    ],
    ids=lambda each: str(each)[:30],
)
def test_calls(sharith, text, value):
    assert sharith.evaluate(text, dict(VARIABLES), functions=FUNCTIONS) == value
    assert sharith.compile(text, functions=FUNCTIONS).evaluate(dict(VARIABLES)) == value


def test_calls_wherever_the_text_is_the_callers_own(sharith):
    shell = sharith.Shell(dict(VARIABLES), functions=FUNCTIONS)
    assert shell.let("x = t[min($a, 1)] + abs(b)")
    assert shell.expand("$x $((max(x, 11)))") == "10 11"
    assert sharith.evaluate("min(1,500)", strict=True, functions=FUNCTIONS) == 1


ROUTES = {
    "value": lambda shell: shell.evaluate("call"),
    "expansion": lambda shell: shell.evaluate("$call"),
    "name": lambda shell: shell.evaluate("$name(1)"),
    "part of a name": lambda shell: shell.evaluate("h${ook}(1)"),
    "parenthesis": lambda shell: shell.evaluate("hook$open 1)"),
    "default": lambda shell: shell.evaluate("${u:-hook(1)}"),
    "subscript": lambda shell: shell.evaluate("t[$call]"),
    "escaped subscript": lambda shell: shell.evaluate("t[t[0] + $call]"),
    "subscript in a value": lambda shell: shell.evaluate("element"),
    "expanded element": lambda shell: shell.evaluate("$element"),
    "expansion in a value": lambda shell: shell.evaluate("nested"),
    "indirection": lambda shell: shell.evaluate("${!element}"),
    "offset": lambda shell: shell.evaluate("${name:$call}"),
    "let": lambda shell: shell.let("t[$call]"),
    "integer": lambda shell: shell.declare("n", "hook(1)", integer=True),
    "target": lambda shell: shell.assign("t[hook(1)]", 1),
    "expansion in a target": lambda shell: shell.assign("t[$((hook(1)))]", 1),
    "nameref": lambda shell: (shell.declare("r", "t[hook(1)]", nameref=True), shell.test("r")),
}


@pytest.mark.parametrize("text", ["log1$zero(5)", "t[log1$zero(5)]", "${t[log1$zero(5)]}"])
def test_an_expansion_cannot_finish_the_name_of_a_function(sharith, text):
    with pytest.raises(sharith.ArithSyntaxError):
        sharith.evaluate(text, {"zero": 0, "t": [1]}, functions={"log10": abs})


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_else_can_make_a_call(sharith, route):
    called = []
    variables = {"call": "hook(1)", "name": "hook", "ook": "ook", "open": "(", "t": [0]}
    variables |= {"element": "t[hook(1)]", "nested": "t[$((hook(1)))]"}
    with pytest.raises(sharith.ArithSyntaxError):
        ROUTES[route](sharith.Shell(variables, functions={"hook": called.append}))
    assert called == []


@pytest.mark.parametrize("functions", [None, FUNCTIONS])
def test_any_other_name_is_the_error_that_it_is_in_bash(sharith, functions):
    for call in sharith.evaluate, sharith.compile, sharith.parse:
        with pytest.raises(sharith.ArithSyntaxError) as caught:
            call("0 && pow(2, 3)", functions=functions)
        assert str(caught.value) == (
            '0 && pow(2, 3): syntax error in expression (error token is "(2, 3)")'
        )


@pytest.mark.parametrize(
    "text", ["min(1,)", "min(,1)", "min(1", "min(1) = 2", "min(1)++", "++min(1)"]
)
def test_bad_syntax(sharith, text):
    with pytest.raises(sharith.ArithSyntaxError):
        sharith.compile(text, functions=FUNCTIONS)


def test_posix_mode_refuses_calls(sharith):
    with pytest.raises(sharith.ArithSyntaxError, match="a call is not in POSIX"):
        sharith.evaluate("abs(1)", dialect="posix", functions=FUNCTIONS)


def test_an_arm_that_is_not_taken_calls_nothing(sharith):
    assert sharith.evaluate("1 || f()", functions={"f": pytest.fail}) == 1


def test_results(sharith):
    def result(given, **options):
        return sharith.evaluate("f()", functions={"f": lambda: given}, **options)

    assert (result(True), result(2**64 + 5)) == (1, 5)
    with pytest.raises(sharith.ArithOverflowError):
        result(2**63, overflow="raise")
    for wrong in 1.0, "1", None:
        with pytest.raises(TypeError, match="'f' returned"):
            result(wrong)
    with pytest.raises(TypeError, match="abs"):
        sharith.evaluate("abs()", functions=FUNCTIONS)


def test_calls_count_toward_the_budget(sharith):
    cost = len("abs(1)") + 3 + 3
    assert sharith.evaluate("abs(1)", functions=FUNCTIONS, max_work=cost) == 1
    with pytest.raises(sharith.LimitError):
        sharith.evaluate("abs(1)", functions=FUNCTIONS, max_work=cost - 1)


def test_the_same_text_never_shares_an_answer(sharith):
    for _ in range(3):
        assert [sharith.evaluate("f(1, 2)", functions={"f": f}) for f in (min, max)] == [1, 2]
        with pytest.raises(sharith.ArithSyntaxError):
            sharith.evaluate("f(1, 2)", functions={"g": min})


def test_an_expression_keeps_and_pickles_its_functions(sharith):
    functions = {"min": min}
    rule, shell = (
        sharith.compile("min(a, t[i])", functions=functions),
        sharith.Shell(functions=functions),
    )
    functions.clear()
    twin = pickle.loads(pickle.dumps(rule))
    assert (twin.evaluate({"a": -1}), shell.evaluate("min(1, 2)"), rule.reads) == (-1, 1, {*"ati"})
    assert twin == rule != sharith.compile(rule.text, functions={"min": max})


@pytest.mark.parametrize("functions", [[min], {"min": 1}, {"a b": min}, {1: min}, {"é": min}])
def test_bad_functions_are_named(sharith, functions):
    for call in sharith.evaluate, sharith.compile:
        with pytest.raises((TypeError, ValueError), match="functions"):
            call("1", functions=functions)


def test_parse_and_explain(sharith):
    tree = sharith.tree
    call = tree.Call("min", (tree.Variable("a"), tree.Call("total", ())))
    assert sharith.parse("min(a, total())", functions=FUNCTIONS) == call
    explanation = sharith.explain("min(a, 2)", VARIABLES, functions=FUNCTIONS)
    assert (explanation.steps[-1].text, explanation.value) == ("min(3, 2)", 2)
